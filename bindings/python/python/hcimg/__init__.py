"""Lossless compression of black-and-white bitmaps, in the `.hci` format.

Importing this package also teaches Pillow, if it is installed, to open and save `.hci` files.
"""

import importlib
import importlib.util

from _hcimg.native import VERSION, Error, LimitError

from ._document import Document, Page, decode
from ._encoding import Level, encode
from ._files import FileWarning, Packed, Restored, pack, restore

__version__ = VERSION
__all__ = [
    "Document",
    "Error",
    "FileWarning",
    "Level",
    "LimitError",
    "Packed",
    "Page",
    "Restored",
    "decode",
    "encode",
    "pack",
    "restore",
]

if importlib.util.find_spec("PIL"):
    importlib.import_module("._pillow", __name__)
