"""`.hci` files to arrays."""

import operator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from _hcimg import native

from ._contents import Contents
from ._encoding import Color
from ._messages import warn
from ._reader import Data, Input, Reader, as_bytes
from ._records import Entry, Header, Region, text_of

# The key that marks a stored image of a PDF that is not a whole sheet.
PART_OF_SHEET = "pdf:part"


def decode(data: Data, *, max_pixels: int | None = None) -> NDArray[np.bool_]:
    """Decompress a file of exactly one page into an upright 2-D bool array, with True as ink."""
    return only_page(data, max_pixels).read()


def only_page(data: Data, max_pixels: int | None) -> "Page":
    document = Document(as_bytes(data), max_pixels=max_pixels)
    if len(document) != 1:
        raise ValueError(f"the file has {len(document)} pages; read it with hcimg.Document")
    return document[0]


class Page:
    """A page of a `Document`. Its sizes, resolution, regions and pixels are the upright page's."""

    def __init__(self, reader: Reader, index: int, header: Header) -> None:
        self._reader = reader
        self._index = index
        self._header = header

    @property
    def width(self) -> int:
        return self._header.size[0]

    @property
    def height(self) -> int:
        return self._header.size[1]

    @property
    def dpi(self) -> tuple[float, float] | None:
        """Dots per inch across and down, if known."""
        return self._header.dpi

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
        return text_of(self._header.name)

    @property
    def metadata(self) -> list[tuple[str, bytes]]:
        """Keys and values, in order. A key may repeat."""
        return list(self._header.metadata)

    def read(self, region: Region | None = None) -> NDArray[np.bool_]:
        """Decode the page into a new bool array, with True as ink.

        A region is (x, y, width, height), and is cut down to fit. Only its tiles are decoded.
        """
        whole = (0, 0, self.width, self.height)
        part = whole if region is None else self._clipped(region)
        _, _, width, height = part
        rows = np.frombuffer(self._rows(None if part == whole else part), np.uint8)
        return np.unpackbits(rows.reshape(height, -1), axis=1, count=width).view(np.bool_)

    def _rows(self, part: Region | None = None) -> bytes:
        """The packed rows of the upright page, or of a part of it."""
        header = self._header
        stored = part and native.stored_region(header.orientation, part, header.stored_size)
        return self._reader.rows(self._index, stored)

    def _clipped(self, region: Region) -> Region:
        x, y, width, height = map(operator.index, region)
        width = min(width, self.width - x)
        height = min(height, self.height - y)
        if min(x, y) < 0 or min(width, height) < 1:
            raise ValueError(f"{region} is not a region of a {self.width}x{self.height} page")
        return x, y, width, height

    def __repr__(self) -> str:
        return f"<hcimg.Page {self._index}: {self.width}x{self.height}>"


class Document(Contents[Page]):
    """The pages of an `.hci` file, each decoded only when it is read.

    The source is a path, the file's bytes, or a binary file object, which is read to its end.
    A page of more than `max_pixels` pixels (by default 2**32) raises `LimitError`.

    Of a PDF, the pages are the images that were stored. A `FileWarning` says when those are not
    its sheets.
    """

    _noun = "page"

    def __init__(self, source: Input, *, max_pixels: int | None = None) -> None:
        reader = Reader(source, max_pixels)
        headers = reader.headers()
        super().__init__(reader, [Page(reader, *numbered) for numbered in enumerate(headers)])
        # Pages can be read even where their source's records cannot.
        with suppress(native.Error):
            warn_of_other_pages(reader.entries(), headers)


def warn_of_other_pages(entries: list[Entry], headers: list[Header]) -> None:
    """One warning serves for a whole bundle."""

    def has_parts(entry: Entry) -> bool:
        stored = headers[slice(*entry.pages)]
        return any(key == PART_OF_SHEET for header in stored for key, _ in header.metadata)

    differing = [one for one in entries if one.exact and (one.carried_images or has_parts(one))]
    if not differing:
        return
    first, *others = differing
    name = text_of(first.name) or "the source"
    lack = "are not its sheets" if first.format == "PDF" else "leave out some of its pages"
    more = f", and likewise for {len(others)} more of the sources" if others else ""
    warn(f"the stored images of {name} {lack}{more}; hcimg.Archive reads the original")
