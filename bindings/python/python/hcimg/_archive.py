"""Whole files in memory: packing, listing, restoring and repairing."""

import os

from _hcimg import native

from ._contents import Contents
from ._encoding import Level, checked_level
from ._messages import warn
from ._reader import Data, Input, Reader, as_bytes
from ._records import Entry, text_of


def compress(
    data: Data,
    *,
    name: str | os.PathLike[str] = "",
    level: Level = "default",
    max_pixels: int | None = None,
) -> bytes:
    """Pack the bytes of any file into an `.hci`, and check that they come back exactly.

    The last part of `name` is stored. Black-and-white images of up to `max_pixels` pixels become
    pages, and everything else is carried along.
    """
    name = os.fsdecode(name)
    packed, warnings = native.compress(as_bytes(data), name, checked_level(level), max_pixels)
    for warning in warnings:
        warn(f"{name}: {warning}" if name else warning)
    return packed


def decompress(
    packed: Data, *, max_pixels: int | None = None, max_bytes: int | None = None
) -> bytes:
    """Give back the very bytes of the one source in an `.hci`.

    A source of more than `max_bytes` bytes raises `LimitError`.
    """
    archive = Archive(as_bytes(packed), max_pixels=max_pixels)
    if len(archive) != 1:
        raise native.Error(f"the file has {len(archive)} sources; read it with hcimg.Archive")
    size = archive[0].size
    if size is not None and max_bytes is not None and size > max_bytes:
        raise native.LimitError(f"a source of {size} bytes is past max_bytes, which is {max_bytes}")
    return archive[0].read()


def repair(packed: Data, *, copy: Data | None = None, max_pixels: int | None = None) -> bytes:
    """Give back exactly the bytes that a damaged `.hci` once had, or raise `Error`.

    Scattered wrong bytes are mended from the file's own checksums. Wider damage needs a `copy` of
    the same file, which may be damaged elsewhere. A sound file comes back as it is.
    """
    return native.repair(as_bytes(packed), None if copy is None else as_bytes(copy), max_pixels)


class Source:
    """A file that was packed into an `Archive`, or a run of pages that came from none."""

    def __init__(self, reader: Reader, index: int, entry: Entry) -> None:
        self._reader = reader
        self._index = index
        self._entry = entry

    @property
    def name(self) -> str:
        """In a bundle, its relative path. It may be anything: never use it as a path unchecked."""
        return text_of(self._entry.name)

    @property
    def format(self) -> str | None:
        """Such as "PDF" or "TIFF"; None if it is unknown, or is no image."""
        return self._entry.format

    @property
    def metadata(self) -> list[tuple[str, bytes]]:
        """In a bundle, its date and permissions."""
        return list(self._entry.metadata)

    @property
    def pages(self) -> range:
        """The indices of its pages in a `Document` of the same file."""
        return range(*self._entry.pages)

    @property
    def exact(self) -> bool:
        """Whether `read` can give its very bytes."""
        return self._entry.exact

    @property
    def damaged(self) -> bool:
        """Whether an `Archive` with `salvage=True` found it damaged."""
        return self._entry.damaged

    @property
    def size(self) -> int | None:
        """Its length in bytes, if those were kept."""
        return self._entry.size

    @property
    def sha256(self) -> str | None:
        """The hash of its bytes in hexadecimal, if those were kept."""
        return self._entry.sha256.hex() if self._entry.sha256 else None

    def read(self) -> bytes:
        """Restore its very bytes, and check them against its hash."""
        if self.damaged:
            raise native.Error(f"{self!r} is damaged; hcimg.repair may mend the file")
        if not self.exact:
            raise native.Error(f"only the pages of {self!r} were kept; hcimg.Document reads them")
        return self._reader.archive().restore(self._index)

    def __repr__(self) -> str:
        return f"<hcimg.Source {self._index}: {self.name!r}>"


class Archive(Contents[Source]):
    """The sources of an `.hci` file, each restored only when it is read.

    The file and `max_pixels` are given as for a `Document`. With `salvage`, a damaged file opens
    too, and every checksum is checked to tell which sources can still be read.
    """

    _noun = "source"

    def __init__(
        self, source: Input, *, max_pixels: int | None = None, salvage: bool = False
    ) -> None:
        reader = Reader(source, max_pixels, salvage)
        entries = enumerate(reader.entries())
        super().__init__(reader, [Source(reader, *numbered) for numbered in entries])
