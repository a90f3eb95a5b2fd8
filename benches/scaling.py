#!/usr/bin/env python3
"""Measures whole hcimg processes: memory and time as the work grows, threads, regions, and tiffcp.

    cargo build --release && benches/scaling.py [PAGES]

PAGES is a folder of black-and-white scans, by default samples/, from which the larger inputs are
made. Needs Linux, GNU time, prlimit, Pillow, and libtiff's tiffcp. Exits 1 if a figure misses its bound.
"""

import argparse
import itertools
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parent.parent
A4 = (2480, 3508)
HUGE = 24000
Command = list[object]


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.1f} MB"


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


class Bench:
    def __init__(self, hcimg: Path, pages: Path, scratch: Path, runs: int) -> None:
        self.hcimg = hcimg
        self.pages = pages
        self.scratch = scratch
        self.runs = runs
        self.out = scratch / "out"
        self.missed = False

    @cached_property
    def scans(self) -> list[Image.Image]:
        files = sorted(
            f for f in self.pages.iterdir() if f.suffix.lower() in Image.registered_extensions()
        )
        return [Image.open(f).convert("1") for f in files]

    def made(self, name: str, make: Callable[[Path], object]) -> Path:
        """An input, made unless a kept scratch folder already has it."""
        path = self.scratch / name
        if not path.exists():
            make(path)
        return path

    def packed(self, source: Path, *flags: str) -> Path:
        path = self.scratch / f"{source.name}.packed"
        run(self.hcimg, "pack", "-qf", "--no-backup", *flags, source, "-o", path)
        return path

    def clear(self) -> None:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()

    def race(self, *commands: Command) -> list[float]:
        """The best time of each command. They take turns, so that noise falls on all alike."""
        best = [float("inf")] * len(commands)
        for _, (i, command) in itertools.product(range(self.runs), enumerate(commands)):
            self.clear()
            start = time.perf_counter()
            run(*command)
            best[i] = min(best[i], time.perf_counter() - start)
        return best

    def costs(self, *commands: Command) -> list[Cost]:
        # A direct child's peak would include this program's memory, inherited at the fork.
        notes = [self.scratch / f"peak{i}" for i in range(len(commands))]
        seconds = self.race(*(["time", "-f", "%M", "-o", n, *c] for n, c in zip(notes, commands)))
        return [Cost(s, int(n.read_text()) * 1024 / 1e6) for s, n in zip(seconds, notes)]

    def command(self, verb: str, source: Path, *flags: str) -> Command:
        return [self.hcimg, verb, "-q", source, "-o", f"{self.out}/", *flags]

    def report(self, text: str, met: bool) -> None:
        print(f"{'ok  ' if met else 'MISS'} {text}", flush=True)
        self.missed |= not met

    def growth(self, label: str, small: Path, large: Path, *unpack_flags: str) -> None:
        """Ten times the work may take at most 1.25 times the memory, and 13 times the time."""
        packed = [self.packed(small), self.packed(large)]
        for verb, sources, flags in ("pack", [small, large], ()), ("unpack", packed, unpack_flags):
            a, b = self.costs(*(self.command(verb, source, *flags) for source in sources))
            met = b.megabytes <= min(1.25 * a.megabytes, 200) and b.seconds <= 13 * a.seconds
            self.report(f"{verb} {label}: {a}; then {b}", met)

    def folder(self, count: int) -> Path:
        """One flat folder of small PNG pages, hard links for the most part."""

        def make(folder: Path) -> None:
            folder.mkdir()
            for n in range(count):
                if n < len(self.scans):
                    self.scans[n].crop((0, 0, 1728, 1100)).save(folder / f"scan{n}.png")
                else:
                    os.link(folder / f"scan{n % len(self.scans)}.png", folder / f"scan{n}.png")

        return self.made(f"files{count}", make)

    def tiff(self, path: Path, pages: list[Image.Image], count: int) -> None:
        """Group 4 with white as zero, as scanners write it."""
        self.clear()
        files = [self.out / f"{n}.tif" for n in range(len(pages))]
        for page, file in zip(pages, files):
            page.save(file, dpi=(300, 300), tiffinfo={262: 0})
        run(
            "tiffcp", "-c", "g4", "-r", "-1", *itertools.islice(itertools.cycle(files), count), path
        )

    def book(self, count: int) -> Path:
        def make(path: Path) -> None:
            self.tiff(
                path,
                [ImageOps.invert(ImageOps.invert(s).crop((0, 0, *A4))) for s in self.scans],
                count,
            )

        return self.made(f"book{count}.tif", make)

    def group4(self) -> Path:
        return self.made("g4.tif", lambda path: self.tiff(path, self.scans, len(self.scans)))

    def pdf(self, count: int) -> Path:
        def make(path: Path) -> None:
            run(self.hcimg, "convert", "-q", self.book(count), "-o", path)

        return self.made(f"book{count}.pdf", make)

    def letters(self, count: int) -> Path:
        """A PDF of one sheet, on which each letter is an image of its own. It has no index."""

        def make(path: Path) -> None:
            columns = 400
            scan = self.scans[0]
            images = []
            names = ""
            content = ""
            for n in range(count):
                x, y = n * 37 % (scan.width - 24), n * 101 % (scan.height - 24)
                pixels = scan.crop((x, y, x + 24, y + 24)).tobytes()
                images.append(("/Subtype/Image/ImageMask true/Width 24/Height 24", pixels))
                names += f"/I{n} {n + 3} 0 R"
                content += f"q 2.88 0 0 2.88 {n % columns * 3} {n // columns * 3} cm /I{n} Do Q\n"
            sheet = f"/Contents 2 0 R/Resources<</XObject<<{names}>>>>"
            with path.open("wb") as file:
                file.write(f"%PDF-1.7 1 0 obj<</Type/Catalog/Pages<<{sheet}>>>>endobj\n".encode())
                for number, (entries, data) in enumerate([("", content.encode()), *images], 2):
                    file.write(f"{number} 0 obj<<{entries}/Length {len(data)}>>stream\n".encode())
                    file.write(data + b"\nendstream endobj\n")
                file.write(b"%%EOF\n")

        return self.made(f"letters{count}.pdf", make)

    def huge(self) -> Path:
        """A page covered with the scans, less their margins."""

        def make(path: Path) -> None:
            side = 1000
            corners = [((scan.width - side) // 2, (scan.height - side) // 2) for scan in self.scans]
            squares = itertools.cycle(
                s.crop((x, y, x + side, y + side)) for s, (x, y) in zip(self.scans, corners)
            )
            with path.open("wb") as file:
                file.write(b"P4\n%d %d\n" % (HUGE, HUGE))
                for _ in range(HUGE // side):
                    band = Image.new("1", (HUGE, side))
                    for x in range(0, HUGE, side):
                        band.paste(next(squares), (x, 0))
                    file.write(band.tobytes("raw", "1;I"))

        return self.made("huge.pbm", make)


def files(bench: Bench) -> None:
    bench.growth("1,000 files, then 10,000", bench.folder(1000), bench.folder(10000))


def pages(bench: Bench) -> None:
    bench.growth("120 A4 pages, then 1,200", bench.book(120), bench.book(1200), "--format=tiff")


def huge(bench: Bench) -> None:
    page = bench.huge()
    packed = bench.packed(page)
    for extension in "pbm", "png", "tif":
        image = bench.scratch / f"back.{extension}"
        run(bench.hcimg, "unpack", "-qf", "--no-backup", packed, "-o", image)
        pack, unpack = bench.costs(
            bench.command("pack", image), bench.command("unpack", packed, f"--format={extension}")
        )
        met = max(pack.megabytes, unpack.megabytes) < 300
        bench.report(f"{HUGE}x{HUGE} {extension}: pack {pack}; unpack {unpack}", met)
    run("cmp", page, bench.scratch / "back.pbm")


def threads(bench: Bench) -> None:
    for label, source in ("a folder", bench.folder(1000)), ("one very large page", bench.huge()):
        packed = bench.packed(source)
        for task, command in (
            (f"pack {label}", bench.command("pack", source)),
            (f"unpack {label} to png", bench.command("unpack", packed)),
            (f"unpack {label} to pbm", bench.command("unpack", packed, "--format=pbm")),
        ):
            one, two = bench.race([*command, "-T1"], [*command, "-T2"])
            text = f"{task}, two threads: {one / two:.2f}x ({two:.3f} s, {one:.3f} s)"
            bench.report(text, one / two >= 1.7)


def tiffcp(bench: Bench) -> None:
    group4 = bench.group4()
    raw = bench.made("raw.tif", lambda path: run("tiffcp", "-c", "none", group4, path))
    fast = bench.packed(raw, "--fast")
    for ours, codec, source, bound in (
        (bench.command("pack", raw, "-T1", "--fast", "--strip"), "g4", raw, 3.0),
        (bench.command("unpack", fast, "-T1", "--format=pbm"), "none", group4, 1.5),
    ):
        mine, peer = bench.race(ours, ["tiffcp", "-c", codec, source, bench.out / "peer.tif"])
        text = (
            f"{ours[1]} against tiffcp -c {codec}: {peer / mine:.2f}x ({mine:.3f} s, {peer:.3f} s)"
        )
        bench.report(text, peer / mine >= bound)


def budget(bench: Bench) -> None:
    packed = bench.packed(bench.huge(), "--strip")
    limit = 600_000_000
    for verb, source in ("test", packed), ("unpack", packed), ("pack", bench.huge()):
        folder = bench.scratch / "eight"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for n in range(8):
            os.link(source, folder / f"{n}{'.pbm' if verb == 'pack' else '.hci'}")
        command = (
            [bench.hcimg, verb, "-q", folder] if verb == "test" else bench.command(verb, folder)
        )
        limited: Command = ["prlimit", f"--as={limit}", *command, "-T8"]
        one, eight, bound = bench.costs([*command, "-T1"], [*command, "-T8"], limited)
        text = f"{verb} eight huge files: -T1 {one}; -T8 {eight}; under a 600 MB limit {bound}"
        bench.report(text, eight.megabytes < 400)


def originals(bench: Bench) -> None:
    group4 = bench.group4()
    pack, restore, peer = bench.race(
        bench.command("pack", group4, "-T1"),
        bench.command("restore", bench.packed(group4), "-T1"),
        ["tiffcp", "-c", "g4", group4, bench.out / "peer.tif"],
    )
    for verb, mine in ("pack", pack), ("restore", restore):
        text = (
            f"{verb} a Group 4 TIFF: {mine / peer:.2f} of the time of tiffcp -c g4 ({peer:.3f} s)"
        )
        bench.report(text, mine <= 1.5 * peer)

    pdfs = [bench.pdf(100), bench.pdf(1000)]
    size = pdfs[1].stat().st_size / 1e6
    for verb, sources in ("pack", pdfs), ("restore", [bench.packed(pdf) for pdf in pdfs]):
        a, b = bench.costs(*(bench.command(verb, source, "-T1") for source in sources))
        text = f"{verb} a PDF of 100 pages, then 1,000 ({size:.0f} MB): {a}; then {b}"
        bench.report(text, b.megabytes <= size + 200 and b.seconds <= 11 * a.seconds)


def sheets(bench: Bench) -> None:
    sources = [bench.letters(10_000), bench.letters(100_000)]
    a, b = bench.costs(*(bench.command("convert", it, "-T1", "--format=png") for it in sources))
    met = b.megabytes <= 10 * a.megabytes and b.seconds <= 13 * a.seconds
    bench.report(f"convert a sheet of 10,000 images, then 100,000: {a}; then {b}", met)


def region(bench: Bench) -> None:
    packed = bench.packed(bench.huge())
    places = [f"--region={n},{n},1000,1000" for n in range(500, HUGE - 1000, 2300)]
    for flags in itertools.product(("--format=png", "--format=pbm"), ("-T1", "-T2")):
        whole = bench.command("unpack", packed, *flags)
        full, *times = bench.race(whole, *([*whole, place] for place in places))
        mean = sum(times) / len(times)
        worst = max(times)
        text = (
            f"1000x1000 at {len(times)} places, {' '.join(flags)}: 1/{full / mean:.0f} of the whole"
        )
        bench.report(f"{text} ({full:.3f} s), at worst 1/{full / worst:.0f}", worst * 20 < full)


SECTIONS = {
    section.__name__: section
    for section in (files, pages, huge, budget, threads, tiffcp, originals, sheets, region)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pages", nargs="?", type=Path, default=ROOT / "samples", metavar="PAGES")
    parser.add_argument(
        "--only", nargs="+", choices=SECTIONS, default=list(SECTIONS), help="the sections to run"
    )
    parser.add_argument(
        "--hcimg", type=Path, default=ROOT / "target/release/hcimg", help="the program to measure"
    )
    parser.add_argument("--runs", type=int, default=5, help="each time is the best of so many")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the inputs here, for later runs"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = args.keep or Path(temporary)
        scratch.mkdir(parents=True, exist_ok=True)
        bench = Bench(args.hcimg.resolve(), args.pages, scratch, args.runs)
        for name in args.only:
            SECTIONS[name](bench)
    raise SystemExit(bench.missed)


if __name__ == "__main__":
    main()
