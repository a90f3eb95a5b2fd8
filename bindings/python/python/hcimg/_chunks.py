"""An array's chunk as a page: its last axis is a row, and all the others are stacked."""

import numpy as np
from numpy.typing import NDArray

from _hcimg import native

from ._encoding import Level, page_of


def encode_chunk(chunk: NDArray[np.bool_], level: Level, orientation: int = 1) -> bytes:
    rows = chunk.reshape(-1, np.atleast_1d(chunk).shape[-1]) if chunk.size else chunk
    return native.encode([page_of(rows, orientation=orientation)], level)
