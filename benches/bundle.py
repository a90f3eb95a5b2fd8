#!/usr/bin/env python3
"""Times listing a large bundle, restoring one file from it and appending one, beside packing it.

    cargo build --release && benches/bundle.py [PAGES]

PAGES is a folder of black-and-white scans, by default samples/. The bundle's files are strips of them,
as Group 4 TIFF and PNG in turn. Needs Linux, GNU time and Pillow. Exits 1 if a figure misses its bound.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
STRIP = (0, 300, 1728, 700)
FILES_A_FOLDER = 500
MOST_SHARE = 0.1
BUDGET_MEGABYTES = 256


def make_folder(pages: Path, folder: Path, count: int) -> None:
    models = []
    for scan in sorted(pages.glob("*.png")):
        strip = Image.open(scan).convert("1").crop(STRIP)
        models += [folder.with_name(f"{scan.stem}.{ending}") for ending in ("tif", "png")]
        strip.save(models[-2], compression="group4")
        strip.save(models[-1])
    for number in range(count):
        model = models[number % len(models)]
        name = folder / str(number // FILES_A_FOLDER) / f"{number}{model.suffix}"
        name.parent.mkdir(parents=True, exist_ok=True)
        os.link(model, name)


def cost(scratch: Path, *command: object) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    peak = scratch / "peak"
    words = [str(word) for word in ("time", "-f", "%M", "-o", peak, *command)]
    start = time.perf_counter()
    subprocess.run(words, check=True, cwd=scratch, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, int(peak.read_text()) * 1024 / 1e6


def measure(hcimg: Path, scratch: Path, runs: int) -> bool:
    packing, megabytes = cost(scratch, hcimg, "pack", "-q", "--bundle", "in", "-o", "packed.hci")
    size = (scratch / "packed.hci").stat().st_size / 1e6
    print(f"pack: {packing:.2f} s, {megabytes:.0f} MB, for a bundle of {size:.0f} MB")
    is_met = megabytes <= BUDGET_MEGABYTES
    last = max((scratch / "in").rglob("*.tif"), key=lambda file: int(file.stem))
    shutil.copy(last, scratch / "in/new.tif")
    commands = {
        "list": ["list", "in.hci"],
        "restore one": ["restore", "in.hci", "--only", str(last.relative_to(scratch / "in")), "-c"],
        "append one file": ["pack", "--bundle", "-f", "in/new.tif", "-o", "in.hci"],
        "append by naming the whole folder": ["pack", "--bundle", "-f", "in"],
    }
    for label, command in commands.items():
        costs = []
        for _ in range(runs):
            shutil.copy(scratch / "packed.hci", scratch / "in.hci")
            costs.append(cost(scratch, hcimg, *command, "-q"))
        seconds, megabytes = (statistics.median(figures) for figures in zip(*costs))
        is_within = seconds <= MOST_SHARE * packing and megabytes <= BUDGET_MEGABYTES
        verdict = "ok  " if is_within else "MISS"
        print(
            f"{verdict} {label}: {seconds:.2f} s, {seconds / packing:.3f} of packing, {megabytes:.0f} MB"
        )
        is_met &= is_within
    return is_met


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("pages", type=Path, nargs="?", default=ROOT / "samples")
    parser.add_argument("--hcimg", type=Path, default=ROOT / "target/release/hcimg")
    parser.add_argument("--files", type=int, default=20_000)
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        make_folder(args.pages, scratch / "in", args.files)
        return int(not measure(args.hcimg.resolve(), scratch, args.runs))


if __name__ == "__main__":
    raise SystemExit(main())
