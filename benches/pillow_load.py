#!/usr/bin/env python3
"""Times Pillow's loading of the same pages from Group 4 TIFF and from .hci.

    pip install ./bindings/python pillow && benches/pillow_load.py [PAGES]

PAGES is a folder of black-and-white PNGs, by default samples/. Exits 1 if the default level loads
more slowly than TIFF. Set RAYON_NUM_THREADS=1 to give hcimg one thread, as libtiff has.
"""

import argparse
import importlib
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
# The options that each kind of file is saved with. TIFF gets one strip, as scanners write it.
KINDS: dict[str, dict[str, object]] = {
    "group4.tif": {"compression": "group4", "strip_size": 2**30},
    "default.hci": {"level": "default"},
    "fast.hci": {"level": "fast"},
}


def load(path: Path) -> Image.Image:
    with Image.open(path) as image:
        image.load()
        return image


def timed(path: Path) -> float:
    start = time.perf_counter()
    load(path)
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path, nargs="?", default=ROOT / "samples")
    parser.add_argument("--runs", type=int, default=15, help="the best time of these counts")
    args = parser.parse_args()
    importlib.import_module("hcimg")
    Image.MAX_IMAGE_PIXELS = None
    sources = sorted(args.pages.glob("*.png"))
    if not sources:
        parser.error(f"{args.pages} holds no PNG")

    seconds, sizes = dict.fromkeys(KINDS, 0.0), dict.fromkeys(KINDS, 0)
    with tempfile.TemporaryDirectory() as scratch:
        for source in sources:
            page = load(source).convert("1")
            for kind, options in KINDS.items():
                page.save(Path(scratch, kind), None, **options)
                if load(Path(scratch, kind)).tobytes() != page.tobytes():
                    sys.exit(f"{source} has changed as {kind}")
                sizes[kind] += Path(scratch, kind).stat().st_size
            # The kinds take turns, so that a busy moment falls on all alike.
            runs = [[timed(Path(scratch, kind)) for kind in KINDS] for _ in range(args.runs)]
            for kind, times in zip(KINDS, zip(*runs, strict=True), strict=True):
                seconds[kind] += min(times)

    print(f"{len(sources)} pages\n\n| file | bytes | load | against TIFF |\n|---|---|---|---|")
    for kind in KINDS:
        ratio = seconds[kind] / seconds["group4.tif"]
        print(f"| {kind} | {sizes[kind]:,} | {seconds[kind] * 1000:.0f} ms | {ratio:.2f} |")
    return int(seconds["default.hci"] > seconds["group4.tif"])


if __name__ == "__main__":
    sys.exit(main())
