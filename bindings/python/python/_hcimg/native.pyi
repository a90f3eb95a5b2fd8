from collections.abc import Iterable
from typing import Any, Self, final

from hcimg._encoding import NewPage
from hcimg._records import Region

__all__ = [
    "VERSION",
    "Archive",
    "Error",
    "File",
    "LimitError",
    "Pages",
    "compress",
    "encode",
    "repair",
    "run_command_line",
    "stored_region",
]

VERSION: str

class Error(ValueError): ...
class LimitError(Error): ...

@final
class Archive:
    def entries(self) -> list[dict[str, Any]]: ...
    def restore(self, index: int) -> bytes: ...

@final
class Pages:
    def next_rows(self) -> bytes: ...

@final
class File:
    def __new__(cls, source: bytes | str, max_pixels: int | None) -> Self: ...
    def archive(self, salvages: bool) -> Archive: ...
    def headers(self) -> list[dict[str, Any]]: ...
    def pages(self, start: int, stop: int, region: Region | None) -> Pages: ...

def compress(
    data: bytes, name: str, level: str, max_pixels: int | None
) -> tuple[bytes, list[str]]: ...
def encode(pages: Iterable[NewPage], level: str) -> bytes: ...
def repair(data: bytes, copy: bytes | None, max_pixels: int | None) -> bytes: ...
def run_command_line(words: list[str]) -> int: ...
def stored_region(
    orientation: int, upright: Region, stored_size: tuple[int, int]
) -> Region | None: ...
