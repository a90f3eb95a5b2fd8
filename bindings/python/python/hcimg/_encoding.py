"""Arrays to `.hci` bytes."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, SupportsFloat, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _hcimg import native

Level = Literal["fast", "default", "best"]
Color = tuple[int, int, int, int]
Dpi = SupportsFloat | tuple[SupportsFloat, SupportsFloat]
Ratio = tuple[int, int]

WHITE: Color = (255, 255, 255, 255)
BLACK: Color = (0, 0, 0, 255)
# Sides, and both parts of a ratio, are stored in 32 bits.
LARGEST_NUMBER = 2**32 - 1


@dataclass(frozen=True)
class NewPage:
    """A page of packed rows, as `native.encode` reads it."""

    width: int
    height: int
    rows: bytes
    dpi: tuple[Ratio, Ratio] | None = None
    orientation: int = 1
    paper: Color = WHITE
    ink: Color = BLACK


def encode(array: ArrayLike, level: Level = "default", *, dpi: Dpi | None = None) -> bytes:
    """Compress a 2-D bool array, in which True is ink, into a whole `.hci` file.

    `dpi` is one number, or a pair: across and down.
    """
    return native.encode([page_of(booleans(array), dpi=dpi)], checked_level(level))


def booleans(array: ArrayLike) -> NDArray[np.bool_]:
    if np.ma.is_masked(array):
        raise TypeError("hcimg cannot store masked elements; fill them first")
    # Pillow's True is white, so an image would silently come back as its negative.
    if hasattr(array, "getpixel"):
        raise TypeError("save a Pillow image with its own save(), or pass ~numpy.asarray(image)")
    array = np.asarray(array)
    if array.dtype != np.bool_:
        raise TypeError(f"hcimg stores bool arrays, not {array.dtype}; say which values are ink")
    return array


def page_of(array: NDArray[np.bool_], *, dpi: Dpi | None = None, orientation: int = 1) -> NewPage:
    if array.ndim != 2 or not all(1 <= side <= LARGEST_NUMBER for side in array.shape):
        raise ValueError(f"a page is a 2-D array with some pixels, not one of shape {array.shape}")
    height, width = array.shape
    return NewPage(width, height, np.packbits(array, axis=1).tobytes(), ratios(dpi), orientation)


def checked_level(level: Level) -> Level:
    if level not in get_args(Level):
        raise ValueError(f"the level is 'fast', 'default' or 'best', not {level!r}")
    return level


def ratios(dpi: Dpi | None) -> tuple[Ratio, Ratio] | None:
    if dpi is None:
        return None
    across, down = dpi if isinstance(dpi, tuple | list) else (dpi, dpi)
    return ratio(float(across)), ratio(float(down))


def ratio(dpi: float) -> Ratio:
    if not 1 / LARGEST_NUMBER <= dpi <= LARGEST_NUMBER:
        raise ValueError(f"{dpi} dpi is out of range")
    return Fraction(dpi).limit_denominator(LARGEST_NUMBER // math.ceil(dpi)).as_integer_ratio()
