"""Packed rows by page and region, without decoding a shared model over and over."""

import threading

from _hcimg import native

from ._orientation import Region


class Reader:
    """A stream of pages decodes whole groups ahead, so one starts only after two pages in order."""

    def __init__(self, source: bytes | str, max_pixels: int | None) -> None:
        file = native.File(source, max_pixels)
        self.headers = file.headers()
        self.file: native.File | None = file
        self.place = Place()

    def close(self) -> None:
        self.file, self.place = None, Place()

    def rows(self, index: int, region: Region) -> bytes:
        file, place = self.file, self.place
        if file is None:
            raise ValueError("the document is closed")
        header = self.headers[index]
        part = None if region == (0, 0, header.width, header.height) else region
        is_in_order = place.latest == (index - 1, part)
        place.latest = (index, part)

        if place.stream and place.stream[:2] == (index, part):
            pages = place.stream[2]
        elif is_in_order:
            pages = file.pages(index, len(self.headers), part)
        else:
            return file.pages(index, index + 1, part).next_rows()
        # A stream gives nothing after an error.
        place.stream = None
        rows = pages.next_rows()
        place.stream = (index + 1, part, pages)
        return rows


class Place(threading.local):
    """How far a thread has read. A region of None is the whole page."""

    latest: tuple[int, Region | None] | None = None
    stream: tuple[int, Region | None, native.Pages] | None = None
