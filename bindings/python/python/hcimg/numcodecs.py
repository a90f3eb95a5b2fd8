"""The numcodecs codec `hcimg`, which is a compressor for zarr's format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ndarray_copy
from numpy.typing import ArrayLike

from ._chunks import encode_chunk
from ._document import only_page
from ._encoding import Level, booleans, checked_level
from ._reader import Data

__all__ = ["HcimgCodec"]

# Callers take a decoded chunk in memory order, so one in Fortran order is stored as it lies, and
# marked with this orientation.
TRANSPOSED = 5


class HcimgCodec(Codec):  # type: ignore[misc]
    """Stores each chunk of a bool array as an `.hci` file. Use it with no filters."""

    codec_id = "hcimg"

    def __init__(self, level: Level = "default") -> None:
        self.level = checked_level(level)

    def encode(self, buf: ArrayLike) -> bytes:
        chunk = booleans(buf)
        if np.isfortran(chunk):
            return encode_chunk(chunk.T, self.level, TRANSPOSED)
        return encode_chunk(chunk, self.level)

    def decode(self, buf: Data, out: Any = None) -> Any:
        page = only_page(buf, max_pixels=None)
        chunk = page.read()
        if page.orientation == TRANSPOSED:
            chunk = np.asfortranarray(chunk)
        return ndarray_copy(chunk, out)
