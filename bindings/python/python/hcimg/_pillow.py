"""The Pillow plugin."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, cast

from PIL import ExifTags, Image, ImageFile, ImagePalette, ImageSequence

from _hcimg import native

from ._document import Document, Page
from ._encoding import BLACK, WHITE, Color, Dpi, NewPage, checked_level, ratios

FORMAT = "HCI"
MAGIC = b"\x89HCI"
# Pillow's own guard decides what is too large, page by page.
NO_LIMIT = 2**64 - 1
# The modes whose every colour survives conversion to RGBA.
SAVED_MODES = {"1", "L", "LA", "P", "PA", "RGB", "RGBA"}
# Packed rows in which a set bit is black, or the palette's second colour.
RAW_MODES = {"1": "1;I", "P": "P;1"}
TRANSPOSITIONS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


@contextmanager
def as_os_error() -> Iterator[None]:
    """Pillow's users expect OSError for a bad file."""
    try:
        yield
    except native.Error as error:
        raise OSError(str(error)) from error


class HciImageFile(ImageFile.ImageFile):
    format = FORMAT
    format_description = "hcimg black-and-white bitmap"
    # What an unpickled image has: its pixels alone.
    _pages: Document | None = None
    _unloaded: Page | None = None
    _frame = _min_frame = 0
    n_frames = 1
    is_animated = False

    def _open(self) -> None:
        assert self.fp is not None
        # Read whole, so that saving over the same file loses no page.
        with as_os_error():
            self._pages = Document(self.fp, max_pixels=NO_LIMIT)
        if not self._pages:
            raise OSError("the file holds no page; hcimg.restore gives back its source")
        self.n_frames = len(self._pages)
        self.is_animated = self.n_frames > 1
        self._select(self._pages[0])

    def _select(self, page: Page) -> None:
        self._unloaded = page
        self._size = (page.width, page.height)
        self._mode = "1" if (page.paper, page.ink) == (WHITE, BLACK) else "P"
        self.palette = None
        self.info = {"dpi": page.dpi} if page.dpi else {}
        if self.mode == "P":
            self.palette = ImagePalette.raw("RGB", bytes(page.paper[:3] + page.ink[:3]))
            if min(page.paper[3], page.ink[3]) < 255:
                self.info["transparency"] = bytes([page.paper[3], page.ink[3]])

    def _release_file(self) -> None:
        """Only after `_open` does Pillow say whose the file is."""
        if self._pages and self.fp and self._exclusive_fp:
            self.fp.close()

    def tell(self) -> int:
        return self._frame

    def seek(self, frame: int) -> None:
        if self._seek_check(frame) and self._pages:
            page = self._pages[frame]
            Image._decompression_bomb_check((page.width, page.height))
            self._select(page)
            self._frame = frame

    def load(self) -> Any:
        self._release_file()
        if page := self._unloaded:
            with as_os_error():
                size, rows = page._stored_rows()
            image = Image.frombytes(self.mode, size, rows, "raw", RAW_MODES[self.mode])
            if page.orientation in TRANSPOSITIONS:
                image = image.transpose(TRANSPOSITIONS[page.orientation])
            self.im, self._unloaded, self.readonly = image.im, None, 0
        return Image.Image.load(self)

    def verify(self) -> None:
        """Decodes every page, and so checks every checksum."""
        self._release_file()
        for page in self._pages or ():
            Image._decompression_bomb_check((page.width, page.height))
            with as_os_error():
                page._stored_rows()

    def close(self) -> None:
        self._pages = self._unloaded = None
        super().close()


def save(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    write([image], image.encoderinfo, file)


def save_all(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    options = image.encoderinfo
    write(frames([image, *options.get("append_images", [])]), options, file)


def frames(images: Iterable[Image.Image]) -> Iterator[Image.Image]:
    for image in images:
        start = image.tell()
        yield from ImageSequence.Iterator(image)
        image.seek(start)


def write(images: Iterable[Image.Image], options: dict[str, Any], file: IO[bytes]) -> None:
    level = checked_level(options.get("level", "default"))
    data = native.encode((new_page(image, options) for image in images), level)
    # Files joined end to end are one file.
    if options.get("append"):
        file.seek(0)
        if file.read(len(MAGIC)) not in (MAGIC, b""):
            raise OSError("pages can be appended only to an .hci file")
        file.seek(0, io.SEEK_END)
    file.write(data)


def new_page(image: Image.Image, options: dict[str, Any]) -> NewPage:
    # Loading a TIFF turns it upright, and drops its orientation.
    image.load()
    own: Any = image.getexif().get(ExifTags.Base.Orientation)
    rows, paper, ink = two_tones(image)
    return NewPage(
        image.width,
        image.height,
        rows,
        dpi=ratios(options.get("dpi", own_dpi(image))),
        orientation=options.get("orientation", own if own in TRANSPOSITIONS else 1),
        paper=paper,
        ink=ink,
    )


def own_dpi(image: Image.Image) -> Dpi | None:
    """Pillow gives 1, 0 or NaN where a file has no resolution."""
    dpi: tuple[float, float] | None = image.info.get("dpi")
    return dpi if dpi and all(one > 1 for one in dpi) else None


def two_tones(image: Image.Image) -> tuple[bytes, Color, Color]:
    """Packed rows, the paper and the ink, which is the darker."""
    if image.mode == "1" and "transparency" not in image.info:
        return image.tobytes("raw", RAW_MODES["1"]), WHITE, BLACK
    if image.mode not in SAVED_MODES:
        raise OSError(f"cannot write mode {image.mode} as {FORMAT}")
    rgba = image.convert("RGBA")
    counted = rgba.getcolors(2)
    if not counted:
        raise OSError(f"{FORMAT} holds at most two colours a page; convert the image first")
    colors = [cast(Color, color) for _, color in counted]
    if len(colors) == 1:
        colors.append(WHITE if lightness(colors[0]) < 128 else BLACK)
    ink, paper = sorted(colors, key=lambda color: (lightness(color), -color[3], color))
    band = next(band for band in range(4) if ink[band] != paper[band])
    mask = rgba.getchannel(band).point([255 * (value == ink[band]) for value in range(256)], "1")
    return mask.tobytes(), paper, ink


def lightness(color: Color) -> float:
    """On white paper, by the weights of Rec. 601."""
    red, green, blue, alpha = color
    return 255 - (255 - (299 * red + 587 * green + 114 * blue) / 1000) * alpha / 255


Image.register_open(FORMAT, HciImageFile, lambda start: start.startswith(MAGIC))
Image.register_save(FORMAT, save)
Image.register_save_all(FORMAT, save_all)
Image.register_extension(FORMAT, ".hci")
