"""Lossless compression of black-and-white bitmaps, in the `.hci` format.

Importing this package also teaches Pillow, if it is installed, to open and save `.hci` files.
"""

import importlib
import importlib.util

from _hcimg.native import VERSION, Error, LimitError

from ._archive import Archive, Source, compress, decompress, repair
from ._document import Document, Page, decode
from ._encoding import Level, encode
from ._files import Packed, Restored, pack, restore
from ._messages import FileWarning

__version__ = VERSION
__all__ = [
    "Archive",
    "Document",
    "Error",
    "FileWarning",
    "Level",
    "LimitError",
    "Packed",
    "Page",
    "Restored",
    "Source",
    "compress",
    "decode",
    "decompress",
    "encode",
    "pack",
    "repair",
    "restore",
]

if importlib.util.find_spec("PIL"):
    importlib.import_module("._pillow", __name__)
