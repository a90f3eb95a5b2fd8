"""What a file says of its pages and sources, as the compiled module gives it."""

from dataclasses import dataclass

from ._encoding import Color

Region = tuple[int, int, int, int]
Metadata = list[tuple[str, bytes]]


@dataclass(frozen=True, slots=True)
class Header:
    """A page. Its size and resolution are the upright page's."""

    size: tuple[int, int]
    stored_size: tuple[int, int]
    dpi: tuple[float, float] | None
    orientation: int
    paper: Color
    ink: Color
    name: bytes
    metadata: Metadata


@dataclass(frozen=True, slots=True)
class Entry:
    """A source."""

    name: bytes
    format: str | None
    metadata: Metadata
    pages: tuple[int, int]
    exact: bool
    damaged: bool
    size: int | None
    sha256: bytes | None
    carried_images: int


def text_of(name: bytes) -> str:
    return name.decode(errors="surrogateescape")
