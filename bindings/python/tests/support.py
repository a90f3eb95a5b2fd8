"""Pages for the tests."""

import io
import subprocess
import sys
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import hcimg

Pixels = NDArray[np.bool_]
LEVELS = get_args(hcimg.Level)
ROOT = Path(__file__).resolve().parents[3]
COMMAND = str(Path(sys.executable).with_name("hcimg"))


def ink(seed: int = 0, width: int = 83, height: int = 45) -> Pixels:
    """Blocks with no symmetry, so that any wrong turn shows."""
    blocks = np.random.default_rng(seed).random((height // 5 + 1, width // 5 + 1)) < 0.3
    return blocks.repeat(5, 0).repeat(5, 1)[:height, :width].copy()


def image_of(pixels: Pixels) -> Image.Image:
    return Image.fromarray(~pixels)


def ink_of(image: Image.Image) -> Pixels:
    return np.asarray(image.convert("L")) < 128


def same(a: Pixels, b: Pixels) -> bool:
    return a.dtype == b.dtype and np.array_equal(a, b)


def write_book(path: Path, pages: list[Pixels], **options: object) -> Path:
    first, *rest = map(image_of, pages)
    first.save(path, None, save_all=True, append_images=rest, **options)
    return path


def file_of(images: list[Image.Image], format: str, **options: object) -> bytes:
    file = io.BytesIO()
    first, *rest = (image.copy() for image in images)
    first.save(file, format, save_all=bool(rest), append_images=rest, **options)
    return file.getvalue()


def command(*words: str | Path) -> bytes:
    return subprocess.run([COMMAND, *words], check=True, capture_output=True).stdout


def names_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
