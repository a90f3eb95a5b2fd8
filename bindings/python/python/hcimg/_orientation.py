"""How a stored bitmap is turned upright."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Region = tuple[int, int, int, int]


class Turn(NamedTuple):
    """The steps, in this order."""

    transposes: bool
    mirrors: bool
    flips: bool

    def upright(self, stored: NDArray[np.bool_]) -> NDArray[np.bool_]:
        array = stored.T if self.transposes else stored
        return array[:: -1 if self.flips else 1, :: -1 if self.mirrors else 1]

    def stored_region(self, region: Region, page_width: int, page_height: int) -> Region:
        """Where a region of the upright page lies in the stored bitmap."""
        x, y, width, height = region
        if self.mirrors:
            x = page_width - x - width
        if self.flips:
            y = page_height - y - height
        return (y, x, height, width) if self.transposes else (x, y, width, height)


# By the orientation's number in TIFF and Exif.
TURNS = {
    1: Turn(transposes=False, mirrors=False, flips=False),
    2: Turn(transposes=False, mirrors=True, flips=False),
    3: Turn(transposes=False, mirrors=True, flips=True),
    4: Turn(transposes=False, mirrors=False, flips=True),
    5: Turn(transposes=True, mirrors=False, flips=False),
    6: Turn(transposes=True, mirrors=True, flips=False),
    7: Turn(transposes=True, mirrors=True, flips=True),
    8: Turn(transposes=True, mirrors=False, flips=True),
}
