"""`.hci` files to arrays."""

import operator
import os
from collections.abc import Sequence
from typing import IO, Self, overload

import numpy as np
from numpy.typing import NDArray

from ._encoding import Color
from ._orientation import TURNS, Region
from ._reader import Reader

Data = bytes | bytearray | memoryview


def decode(data: Data, *, max_pixels: int | None = None) -> NDArray[np.bool_]:
    """Decompress a file of exactly one page into an upright 2-D bool array, with True as ink."""
    return only_page(data, max_pixels).read()


def only_page(data: Data, max_pixels: int | None) -> "Page":
    document = Document(as_bytes(data), max_pixels=max_pixels)
    if len(document) != 1:
        raise ValueError(f"the file has {len(document)} pages; read it with hcimg.Document")
    return document[0]


def as_bytes(data: Data) -> bytes:
    """Copies what another thread could change while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


class Page:
    """A page of a `Document`. Its sizes, resolution, regions and pixels are the upright page's."""

    def __init__(self, reader: Reader, index: int) -> None:
        self._reader, self._index = reader, index
        self._header = reader.headers[index]
        self._turn = TURNS[self._header.orientation]

    @property
    def width(self) -> int:
        return self._header.height if self._turn.transposes else self._header.width

    @property
    def height(self) -> int:
        return self._header.width if self._turn.transposes else self._header.height

    @property
    def dpi(self) -> tuple[float, float] | None:
        """Dots per inch across and down, if known."""
        dpi = self._header.dpi
        return dpi[::-1] if dpi and self._turn.transposes else dpi

    @property
    def orientation(self) -> int:
        """How the page is stored, from 1 to 8 as in TIFF. It has been applied already."""
        return self._header.orientation

    @property
    def paper(self) -> Color:
        """The colour of False, as 8-bit RGBA."""
        return self._header.paper

    @property
    def ink(self) -> Color:
        """The colour of True, as 8-bit RGBA."""
        return self._header.ink

    @property
    def name(self) -> str:
        """In a bundle, the source's name. It may be anything: never use it as a path unchecked."""
        return self._header.name.decode(errors="surrogateescape")

    @property
    def metadata(self) -> list[tuple[str, bytes]]:
        """Keys and values, in order. A key may repeat."""
        return self._header.metadata

    def read(self, region: Region | None = None) -> NDArray[np.bool_]:
        """Decode the page into a new bool array, with True as ink.

        A region is (x, y, width, height), and is cut down to fit. Only its tiles are decoded.
        """
        stored = self._stored_region((0, 0, self.width, self.height) if region is None else region)
        _, _, width, height = stored
        rows = np.frombuffer(self._reader.rows(self._index, stored), np.uint8)
        pixels = np.unpackbits(rows.reshape(height, -1), axis=1, count=width).view(np.bool_)
        return np.ascontiguousarray(self._turn.upright(pixels))

    def _stored_rows(self) -> tuple[tuple[int, int], bytes]:
        """The bitmap's size and packed rows, before it is turned."""
        size = (self._header.width, self._header.height)
        return size, self._reader.rows(self._index, (0, 0, *size))

    def _stored_region(self, region: Region) -> Region:
        x, y, width, height = map(operator.index, region)
        width, height = min(width, self.width - x), min(height, self.height - y)
        if min(x, y) < 0 or min(width, height) < 1:
            raise ValueError(f"{region} is not a region of a {self.width}x{self.height} page")
        return self._turn.stored_region((x, y, width, height), self.width, self.height)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Page) and self._header is other._header

    def __hash__(self) -> int:
        return hash(self._header)

    def __repr__(self) -> str:
        return f"<hcimg.Page {self._index}: {self.width}x{self.height}>"


class Document(Sequence[Page]):
    """The pages of an `.hci` file, each decoded only when it is read.

    The source is a path, the file's bytes, or a binary file object, which is read to its end.
    A page of more than `max_pixels` pixels (by default 2**32) raises `LimitError`.
    """

    def __init__(
        self, source: str | os.PathLike[str] | Data | IO[bytes], *, max_pixels: int | None = None
    ) -> None:
        if isinstance(source, str | os.PathLike):
            self._reader = Reader(os.fsdecode(source), max_pixels)
        else:
            data = source.read() if hasattr(source, "read") else source
            self._reader = Reader(as_bytes(data), max_pixels)

    def __len__(self) -> int:
        return len(self._reader.headers)

    @overload
    def __getitem__(self, index: int) -> Page: ...
    @overload
    def __getitem__(self, index: slice) -> list[Page]: ...
    def __getitem__(self, index: int | slice) -> Page | list[Page]:
        if isinstance(index, slice):
            return [self[one] for one in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"no page has index {index}; there are {len(self)}")
        return Page(self._reader, operator.index(index) % len(self))

    def close(self) -> None:
        """Let go of the file. Its pages can no longer be read."""
        self._reader.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
