"""The Pillow plugin."""

import functools
import io
import itertools
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, cast

from PIL import ExifTags, Image, ImageFile, ImagePalette, ImageSequence

from _hcimg import native

from ._document import Document, Page
from ._encoding import BLACK, WHITE, Color, Dpi, NewPage, checked_level, ratios
from ._replacing import replacing

FORMAT = "HCI"
MAGIC = b"\x89HCI"
# Pillow's own guard decides what is too large, page by page.
NO_LIMIT = 2**64 - 1
# The modes whose every colour survives conversion to RGBA.
SAVED_MODES = {"1", "L", "LA", "P", "PA", "RGB", "RGBA"}
# Packed rows in which a set bit is black, or the palette's second colour.
RAW_MODES = {"1": "1;I", "P": "P;1"}
ORIENTATIONS = range(1, 9)

Options = dict[str, Any]
Frame = tuple[Image.Image, Options]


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
            raise OSError("the file holds no page; hcimg.decompress gives back its source")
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
                rows = page._rows()
            size = (page.width, page.height)
            image = Image.frombytes(self.mode, size, rows, "raw", RAW_MODES[self.mode])
            self.im = image.im
            self._unloaded = None
            self.readonly = 0
        return Image.Image.load(self)

    def verify(self) -> None:
        """Decodes every page, and so checks every checksum."""
        self._release_file()
        for page in self._pages or ():
            Image._decompression_bomb_check((page.width, page.height))
            with as_os_error():
                page._rows()

    def close(self) -> None:
        self._pages = self._unloaded = None
        super().close()


PILLOWS_SAVE = Image.Image.save


@functools.wraps(PILLOWS_SAVE)
def save_safely(self: Image.Image, fp: Any, format: str | None = None, **params: Any) -> None:
    """Pillow empties a file before it calls a plugin, so only here can an `.hci` be kept."""
    if not replaces_hci(fp, format) or params.get("append"):
        return PILLOWS_SAVE(self, fp, format, **params)
    with replacing(os.fsdecode(fp)) as file:
        return PILLOWS_SAVE(self, file, FORMAT, **params)


def replaces_hci(target: object, format: str | None) -> bool:
    if not isinstance(target, str | bytes | os.PathLike):
        return False
    _, extension = os.path.splitext(os.fsdecode(target))
    format = format or Image.EXTENSION.get(extension.lower(), "")
    return format.upper() == FORMAT and os.path.isfile(target)


def save(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    write([(image, image.encoderinfo)], image.encoderinfo, file)


def save_all(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    write(all_frames(image), image.encoderinfo, file)


def all_frames(first: Image.Image) -> Iterator[Frame]:
    """An image's own `encoderinfo` goes before the options that `save` was given."""
    given = getattr(first, "_default_encoderinfo", first.encoderinfo)
    for image in [first, *first.encoderinfo.get("append_images", [])]:
        options = given | getattr(image, "encoderinfo", {})
        start = image.tell()
        yield from ((frame, options) for frame in ImageSequence.Iterator(image))
        image.seek(start)


def write(frames: Iterable[Frame], options: Options, file: IO[bytes]) -> None:
    """Files joined end to end are one file. That lets it have several levels, and grow."""
    runs = itertools.groupby(frames, lambda frame: checked_level(frame[1].get("level", "default")))
    data = b"".join(native.encode(itertools.starmap(new_page, run), level) for level, run in runs)
    if options.get("append"):
        file.seek(0)
        if file.read(len(MAGIC)) not in (MAGIC, b""):
            raise OSError("pages can be appended only to an .hci file")
        file.seek(0, io.SEEK_END)
    file.write(data)


def new_page(image: Image.Image, options: Options) -> NewPage:
    # Loading a TIFF turns it upright, and drops its orientation.
    image.load()
    own: Any = image.getexif().get(ExifTags.Base.Orientation)
    rows, paper, ink = two_tones(image)
    return NewPage(
        image.width,
        image.height,
        rows,
        dpi=ratios(options.get("dpi", own_dpi(image))),
        orientation=options.get("orientation", own if own in ORIENTATIONS else 1),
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
Image.Image.save = save_safely  # type: ignore[method-assign]
