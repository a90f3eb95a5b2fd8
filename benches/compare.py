#!/usr/bin/env python3
"""Sets hcimg's size, time and peak memory beside those of the other codecs that are installed.

    benches/compare.py [FOLDER] [--chart chart.svg]

FOLDER holds black-and-white scans in any format that hcimg reads. The default is the eight CCITT
pages of Debian's jbigkit-testdata. Every round trip is checked. Peak memory needs GNU time.
Like its peers, hcimg stores the pixels alone.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import chart

ROOT = Path(__file__).resolve().parent.parent
CCITT = Path("/usr/share/jbigkit-testdata")
GNU_TIME = shutil.which("time") if sys.platform == "linux" else None
BASELINE = "Group 4"
# A command that takes so long is timed only once.
STEADY_SECONDS = 1.0


@dataclass(frozen=True)
class Codec:
    """In a command, IN and OUT stand for files. One with no OUT writes to standard output."""

    name: str
    pack: str
    unpack: str
    suffixes: tuple[str, str, str]
    package: str = ""


CODECS = [
    Codec(
        "hcimg --fast",
        "hcimg pack --fast --strip -q -T1 IN -o OUT",
        "hcimg unpack -q -T1 IN -o OUT",
        (".pbm", ".hci", ".pbm"),
    ),
    Codec(
        "hcimg",
        "hcimg pack --strip -q -T1 IN -o OUT",
        "hcimg unpack -q -T1 IN -o OUT",
        (".pbm", ".hci", ".pbm"),
    ),
    Codec(
        "hcimg --best",
        "hcimg pack --best --strip -q -T1 IN -o OUT",
        "hcimg unpack -q -T1 IN -o OUT",
        (".pbm", ".hci", ".pbm"),
    ),
    Codec("PNG", "pnmtopng -compression 9 IN", "pngtopnm IN", (".pbm", ".png", ".pbm"), "netpbm"),
    Codec(
        BASELINE,
        "ppm2tiff -c g4 -r 1000000 IN OUT",
        "tiffcp -c none IN OUT",
        (".pbm", ".tif", ".tif"),
        "libtiff-tools",
    ),
    Codec("JBIG", "pbmtojbg -q IN OUT", "jbgtopbm IN OUT", (".pbm", ".jbg", ".pbm"), "jbigkit-bin"),
    Codec(
        "DjVu",
        "cjb2 -lossless IN OUT",
        "ddjvu -format=pbm IN OUT",
        (".pbm", ".djvu", ".pbm"),
        "djvulibre-bin",
    ),
    Codec(
        "JPEG XL",
        "cjxl IN OUT -d 0 -e 7 --num_threads=0",
        "djxl IN OUT --num_threads=0",
        (".pgm", ".jxl", ".pgm"),
        "libjxl-tools",
    ),
]


@dataclass
class Result:
    size: int
    seconds: tuple[float, float]
    megabytes: float


class Bench:
    def __init__(self, hcimg: Path, scratch: Path, runs: int) -> None:
        self.hcimg = str(hcimg)
        self.scratch = scratch
        self.runs = runs

    def as_pbm(self, image: Path) -> bytes:
        """All the image's pages as plain P4, with no comments."""
        packed = subprocess.check_output([self.hcimg, "pack", "-q", "--strip", image, "-o", "-"])
        return subprocess.check_output(
            [self.hcimg, "unpack", "-q", "--format", "pbm", "-", "-o", "-"], input=packed
        )

    def pages(self, folder: Path | None) -> dict[str, bytes]:
        if folder is None:
            files = sorted(CCITT.glob("ccitt?.jbg"))
            if not files or not shutil.which("jbgtopbm"):
                sys.exit("Name a folder of scans, or: apt install jbigkit-testdata jbigkit-bin")
            folder = self.scratch / "ccitt"
            folder.mkdir()
            for file in files:
                subprocess.run(["jbgtopbm", file, folder / f"{file.stem}.pbm"], check=True)
        bundle = self.scratch / "all.hci"
        # A file that hcimg refuses is named on standard error, and left out.
        subprocess.run(
            [self.hcimg, "pack", "-q", "--strip", "--bundle", folder, "-o", bundle], check=False
        )
        if not bundle.exists():
            sys.exit(f"{folder} holds no black-and-white scans")
        unpacked = self.scratch / "pages"
        subprocess.run(
            [self.hcimg, "unpack", "-q", "--format", "pbm", bundle, "-o", f"{unpacked}/"],
            check=True,
        )
        return {
            name: page
            for file in sorted(unpacked.rglob("*.pbm"))
            for name, page in split(
                str(file.relative_to(unpacked).with_suffix("")), file.read_bytes()
            )
        }

    def run(self, template: str, source: Path, target: Path, prefix: list[str]) -> float:
        words = {"hcimg": self.hcimg, "IN": str(source), "OUT": str(target)}
        command = prefix + [words.get(word, word) for word in template.split()]
        target.unlink(missing_ok=True)
        with (self.scratch / "chatter" if "OUT" in template else target).open("wb") as output:
            start = time.perf_counter()
            subprocess.run(command, stdout=output, stderr=subprocess.DEVNULL, check=True)
            return time.perf_counter() - start

    def cost(self, template: str, source: Path, target: Path) -> tuple[float, float]:
        """The best time, and the peak memory in megabytes."""
        seconds = self.run(template, source, target, [])
        for _ in range(1, self.runs if seconds < STEADY_SECONDS else 1):
            seconds = min(seconds, self.run(template, source, target, []))
        if not GNU_TIME:
            return seconds, float("nan")
        peak = self.scratch / "peak"
        self.run(template, source, target, [GNU_TIME, "-f", "%M", "-o", str(peak)])
        return seconds, int(peak.read_text()) * 1024 / 1e6

    def measure(self, codec: Codec, name: str, page: bytes) -> Result:
        source, packed, back = (
            self.scratch / f"{stem}{suffix}" for stem, suffix in zip("abc", codec.suffixes)
        )
        source.write_bytes(as_pgm(page) if source.suffix == ".pgm" else page)
        pack = self.cost(codec.pack, source, packed)
        unpack = self.cost(codec.unpack, packed, back)
        if self.as_pbm(back) != page:
            sys.exit(f"{codec.name} changed the pixels of {name}")
        return Result(packed.stat().st_size, (pack[0], unpack[0]), max(pack[1], unpack[1]))


def parse(pbm: bytes) -> tuple[int, int, bytes]:
    _, size, rest = pbm.split(b"\n", 2)
    width, height = map(int, size.split())
    return width, height, rest


def split(name: str, pbm: bytes) -> list[tuple[str, bytes]]:
    pages = []
    while pbm:
        width, height, rest = parse(pbm)
        end = len(pbm) - len(rest) + (width + 7) // 8 * height
        pages.append(pbm[:end])
        pbm = pbm[end:]
    return [
        (name if len(pages) == 1 else f"{name} page {n}", page) for n, page in enumerate(pages, 1)
    ]


def as_pgm(pbm: bytes) -> bytes:
    """For cjxl, which reads no PBM."""
    width, height, rows = parse(pbm)
    stride = (width + 7) // 8
    samples = [bytes(255 * (~byte >> bit & 1) for bit in range(7, -1, -1)) for byte in range(256)]
    lines = (
        b"".join(samples[byte] for byte in rows[y * stride : (y + 1) * stride])[:width]
        for y in range(height)
    )
    return b"P5\n%d %d\n255\n" % (width, height) + b"".join(lines)


def total(codec: str, pages: dict[str, Result]) -> chart.Point:
    pack, unpack = (sum(result.seconds[way] for result in pages.values()) for way in (0, 1))
    return chart.Point(codec, sum(result.size for result in pages.values()) / 1e6, (pack, unpack))


def report(results: dict[str, dict[str, Result]], baseline: str) -> None:
    base = results[baseline]
    theirs = total(baseline, base)
    print(f"Totals of {len(base)} pages. In brackets is the ratio to {baseline}.\n")
    print("| codec | megabytes | seconds to pack | seconds to unpack | peak memory, MB |")
    print("|---|--:|--:|--:|--:|")
    for codec, pages in results.items():
        own = total(codec, pages)
        pairs = zip((own.megabytes, *own.seconds), (theirs.megabytes, *theirs.seconds))
        cells = " | ".join(f"{figure:.2f} ({figure / other:.2f})" for figure, other in pairs)
        print(f"| {codec} | {cells} | {max(result.megabytes for result in pages.values()):.0f} |")

    print("\nPages on which hcimg is larger:\n")
    peers = [codec for codec in results if not codec.startswith("hcimg")]
    for ours in ("hcimg --fast", "hcimg", "hcimg --best"):
        for peer in peers:
            ratios = {name: results[ours][name].size / results[peer][name].size for name in base}
            losses = sorted(
                ((ratio, name) for name, ratio in ratios.items() if ratio > 1), reverse=True
            )
            worst = ", ".join(f"{name} {ratio:.2f}" for ratio, name in losses[:5])
            print(
                f"- {ours} against {peer}: {len(losses)} of {len(base)}"
                + (f"; worst {worst}" if losses else "")
            )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--runs", type=int, default=3, help="each time is the best of so many")
    parser.add_argument("--chart", type=Path, help="draw size against time in this SVG file")
    parser.add_argument("--hcimg", type=Path, help="this program, instead of building one")
    args = parser.parse_args()
    if not args.hcimg:
        subprocess.run(
            ["cargo", "build", "--release", "--target-dir", ROOT / "target"], cwd=ROOT, check=True
        )

    codecs = []
    for codec in CODECS:
        if not codec.package or all(
            shutil.which(command.split()[0]) for command in (codec.pack, codec.unpack)
        ):
            codecs.append(codec)
        else:
            print(f"Leaving out {codec.name}: apt install {codec.package}", file=sys.stderr)
    results: dict[str, dict[str, Result]] = {codec.name: {} for codec in codecs}
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            (args.hcimg or ROOT / "target/release/hcimg").resolve(), Path(scratch), args.runs
        )
        # Page by page, so that a slow spell of the machine falls on every codec alike.
        for name, page in bench.pages(args.folder).items():
            for codec in codecs:
                results[codec.name][name] = bench.measure(codec, name, page)
    baseline = BASELINE if BASELINE in results else "hcimg"
    report(results, baseline)
    if args.chart:
        points = [total(codec, pages) for codec, pages in results.items()]
        args.chart.write_text(chart.draw(points, baseline, len(results[baseline])))


if __name__ == "__main__":
    main()
