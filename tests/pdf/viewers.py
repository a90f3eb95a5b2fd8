"""Checks that Poppler, MuPDF and PDFium show every pixel of the PDFs that hcimg writes.

    python3 tests/pdf/viewers.py target/release/hcimg

Needs pdftoppm, and `pip install numpy pillow pymupdf pypdfium2`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pymupdf
import pypdfium2  # type: ignore[import-untyped]
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]

# Width, height and dots per inch. The long ones are cut into several images.
PAGES = [
    (75, 37, 72),
    (1728, 1100, 200),
    (2480, 3508, 300),
    (64, 65_535, 576),
    (64, 70_001, 400),
    (70_001, 64, 600),
]
# Viewers add a row to an image that ends exactly on a pixel's edge, so pages are drawn smaller by
# this much of a pixel.
MARGIN = 0.02


def picture(width: int, height: int) -> Pixels:
    """Blank paper, solid ink and noise, which shows a shift of one pixel anywhere."""
    random = np.random.default_rng(width)
    blocks = random.choice([0, 0.05, 0.5, 1], (height // 24 + 1, width // 24 + 1))
    density = blocks.repeat(24, 0).repeat(24, 1)[:height, :width]
    return np.where(random.random((height, width)) < density, 0, 255).astype(np.uint8)


def scales(width: int, height: int, dpi: int) -> list[float]:
    """Pixels for each point, across and down."""
    return [dpi / 72 * (1 - MARGIN / side) for side in (width, height)]


def poppler(path: Path, width: int, height: int, dpi: int) -> Pixels:
    across, down = (str(72 * scale) for scale in scales(width, height, dpi))
    options = ["-gray", "-singlefile", "-rx", across, "-ry", down]
    shown = path.with_name("shown")
    subprocess.run(["pdftoppm", *options, path, shown], check=True)
    return np.asarray(Image.open(shown.with_suffix(".pgm")))


def mupdf(path: Path, width: int, height: int, dpi: int) -> Pixels:
    across, down = scales(width, height, dpi)
    matrix = pymupdf.Matrix(across, 0, 0, down, MARGIN / 2, MARGIN / 2)
    shown = pymupdf.open(path)[0].get_pixmap(matrix=matrix, colorspace=pymupdf.csGRAY)
    return np.frombuffer(shown.samples, np.uint8).reshape(shown.height, shown.width)


def pdfium(path: Path, width: int, height: int, dpi: int) -> Pixels:
    raw = pypdfium2.raw
    page = pypdfium2.PdfDocument(path)[0]
    shown = pypdfium2.PdfBitmap.new_native(width, height, raw.FPDFBitmap_Gray)
    shown.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    across, down = scales(width, height, dpi)
    matrix = raw.FS_MATRIX(across, 0, 0, down, MARGIN / 2, MARGIN / 2)
    raw.FPDF_RenderPageBitmapWithMatrix(shown, page, matrix, raw.FS_RECTF(0, 0, width, height), 0)
    return np.array(shown.to_numpy()).reshape(height, width)


def main(hcimg: str) -> int:
    failures = 0
    for width, height, dpi in PAGES:
        wanted = picture(width, height)
        for coding, flags in [("Group 4", []), ("JBIG2", ["--jbig2"])]:
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, "page.tif")
                pdf = Path(folder, "page.pdf")
                Image.fromarray(wanted).convert("1").save(source, dpi=(dpi, dpi))
                subprocess.run([hcimg, "convert", "-q", *flags, source, "-o", pdf], check=True)
                for viewer in (poppler, mupdf, pdfium):
                    is_same = np.array_equal(viewer(pdf, width, height, dpi), wanted)
                    verdict = "ok" if is_same else "FAIL"
                    print(f"{verdict:5}{width}x{height}, {coding}, {viewer.__name__}")
                    failures += not is_same
    return failures


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) > 0)
