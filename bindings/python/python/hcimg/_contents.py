"""What a `Document` and an `Archive` have in common."""

import operator
from collections.abc import Sequence
from typing import ClassVar, Self, TypeVar, overload

from ._reader import Reader

Item = TypeVar("Item")


class Contents(Sequence[Item]):
    """The pages or sources of an open file."""

    _noun: ClassVar[str]

    def __init__(self, reader: Reader, items: list[Item]) -> None:
        self._reader = reader
        self._items = items

    def __len__(self) -> int:
        return len(self._items)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        if not isinstance(index, slice) and not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"no {self._noun} has index {index}; there are {len(self)}")
        return self._items[index]

    def close(self) -> None:
        """Let go of the file. Nothing more can be read from it."""
        self._reader.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
