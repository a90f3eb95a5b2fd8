"""An open file's pages and sources, without decoding a shared model over and over."""

import os
import threading
from dataclasses import dataclass
from typing import IO, Any, Self

from _hcimg import native

from ._records import Entry, Header, Region

Data = bytes | bytearray | memoryview
Input = str | os.PathLike[str] | Data | IO[bytes]


def as_bytes(data: Data) -> bytes:
    """Copies what another thread could change while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


@dataclass(frozen=True)
class FileVersion:
    """Enough for another process to open the same file, and to see if it has changed."""

    path: str
    size: int
    modified_ns: int

    @classmethod
    def of(cls, path: str) -> Self:
        status = os.stat(path)
        return cls(os.path.realpath(path), status.st_size, status.st_mtime_ns)


class Place(threading.local):
    """How far a thread has read. A region of None is the whole page."""

    latest: tuple[int, Region | None] | None = None
    stream: tuple[int, Region | None, native.Pages] | None = None
    archive: native.Archive | None = None


class Reader:
    """It pickles as its path or its bytes.

    A copy opens the file only when it is read, since a process pool hangs if unpickling fails.
    """

    def __init__(self, source: Input, max_pixels: int | None, salvages: bool = False) -> None:
        given: str | bytes
        if isinstance(source, str | os.PathLike):
            given = os.fsdecode(source)
        else:
            given = as_bytes(source.read() if hasattr(source, "read") else source)
        # None once it is closed.
        self.source: FileVersion | bytes | None
        self.source = FileVersion.of(given) if isinstance(given, str) else given
        self.max_pixels = max_pixels
        self.salvages = salvages
        self.page_count = 0
        self.opened: native.File | None = native.File(given, max_pixels)
        self.place = Place()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"opened": None, "place": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, place=Place())

    def close(self) -> None:
        self.source = self.opened = None
        self.place = Place()

    def file(self) -> native.File:
        self.opened = file = self.opened or self.reopened()
        return file

    def reopened(self) -> native.File:
        source = self.source
        if source is None:
            raise ValueError("the file is closed")
        if isinstance(source, bytes):
            return native.File(source, self.max_pixels)
        file = native.File(source.path, self.max_pixels)
        if FileVersion.of(source.path) != source:
            raise native.Error(f"{source.path} has changed since it was opened")
        return file

    def headers(self) -> list[Header]:
        headers = [Header(**fields) for fields in self.file().headers()]
        self.page_count = len(headers)
        return headers

    def rows(self, index: int, part: Region | None) -> bytes:
        """A stream decodes whole groups ahead, so one starts only after two pages in order."""
        file = self.file()
        place = self.place
        is_in_order = place.latest == (index - 1, part)
        place.latest = (index, part)

        if place.stream and place.stream[:2] == (index, part):
            pages = place.stream[2]
        elif is_in_order:
            pages = file.pages(index, self.page_count, part)
        else:
            return file.pages(index, index + 1, part).next_rows()
        # A stream gives nothing after an error.
        place.stream = None
        rows = pages.next_rows()
        place.stream = (index + 1, part, pages)
        return rows

    def archive(self) -> native.Archive:
        place = self.place
        place.archive = place.archive or self.file().archive(self.salvages)
        return place.archive

    def entries(self) -> list[Entry]:
        return [Entry(**fields) for fields in self.archive().entries()]
