"""Draws the three sample pages into this folder. Needs Pillow, NumPy and the DejaVu fonts.

The words and pictures are this project's own. DejaVu's licence puts no terms on rendered text.
"""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

FOLDER = Path(__file__).parent
DPI = 200
TITLE = "On Counting Before Coding"
PARAGRAPHS = """\
A printed page is mostly paper. Hold one up to the window and the ink is a thin lace, covering \
perhaps a twentieth of the sheet. A scanner takes no notice of this, and reports every point with \
the same care, whether it lies in the bowl of a letter or in the middle of an empty margin.
Suppose that we read each row eight points at a time. There are 256 patterns that such a group can \
take, but they are far from equally common. The blank group outnumbers all the others together. \
Next come the groups that hold a single edge, white turning to black or black to white. A group \
that alternates at every step may not occur once in a whole volume.
It would be wasteful to give all of them names of the same length. So we count them first, and \
then build a tree. Take the two rarest patterns and join them under one branch, whose weight is \
the sum of theirs. Put the branch back among the rest, and repeat until a single trunk remains. \
The path from the trunk to each leaf, left for nought and right for one, is the name of that leaf.
No name is the beginning of another, and so the names may be written one after the next with \
nothing between them. The reader walks down from the trunk, a step for each digit, and on reaching \
a leaf writes out its eight points and starts again.
We can do better still by looking at the row above. The stem of a letter seldom wanders by more \
than a point from one row to the next, and what has just been seen is an excellent guide to what \
will follow. Nothing is rounded and nothing is guessed: every speck of dust on the glass comes \
back exactly where it was.
Whether the dust deserves such loyalty is a question for the archivist, and not for the machine."""


def font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(f"DejaVu{name}.ttf", size)


def scan(page: Image.Image, degrees: float, grain: float, specks: int) -> Image.Image:
    """Halves a page drawn at double size, with a scanner's skew, blur, noise and dust."""
    random = np.random.default_rng(1)
    draw = ImageDraw.Draw(page)
    for x, y, size in random.random((specks, 3)) * (page.width, page.height, 2.5):
        draw.ellipse((x, y, x + 3 + size, y + 3 + size), fill=0)
    page = page.rotate(degrees, Image.Resampling.BICUBIC, fillcolor=255)
    gray = np.asarray(page.filter(ImageFilter.GaussianBlur(1.0)).reduce(2))
    return Image.fromarray(gray + random.normal(0, grain, gray.shape) > 145)


def text() -> Image.Image:
    page = Image.new("L", (2330, 3308), 255)
    draw = ImageDraw.Draw(page)
    body = font("Serif", 50)
    left = 230
    right = 2100
    y = 500
    draw.text((1165, 330), TITLE, 0, font("Serif-Bold", 84), anchor="ms")
    draw.line((900, 390, 1430, 390), 0, 4)
    for paragraph in PARAGRAPHS.splitlines():
        words = paragraph.split()
        x = left + 90.0
        while words:
            count = len(words)
            while body.getlength(" ".join(words[:count])) > right - x:
                count -= 1
            line = words[:count]
            words = words[count:]
            slack = right - x - sum(body.getlength(word) for word in line)
            for word in line:
                draw.text((x, y), word, 0, body)
                x += body.getlength(word) + (slack / (count - 1) if words else 16)
            x = left
            y += 82
        y += 14
    draw.text((1165, 3120), "17", 0, body, anchor="ms")
    return scan(page, 0.35, 17, 60)


def drawing() -> Image.Image:
    page = Image.new("L", (3308, 2330), 255)
    draw = ImageDraw.Draw(page)
    label = font("Sans", 48)
    cx, cy = 1100, 1050

    def polar(radius: float, turns: float) -> tuple[float, float]:
        return cx + radius * math.cos(turns * math.tau), cy + radius * math.sin(turns * math.tau)

    def centre_line(start: int, end: int, at: int, vertical: bool = False) -> None:
        for p in range(start, end, 130):
            for a, b in ((p, p + 80), (p + 98, p + 112)):
                draw.line((at, a, at, b) if vertical else (a, at, b, at), 0, 3)

    def dimension(x0: int, x1: int, y: int, words: str) -> None:
        draw.line((x0, y, x1, y), 0, 3)
        for x, inward in ((x0, 45), (x1, -45)):
            draw.line((x, y - 120, x, y + 25), 0, 3)
            draw.polygon([(x, y), (x + inward, y - 10), (x + inward, y + 10)], 0)
        draw.text(((x0 + x1) / 2, y - 16), words, 0, label, anchor="ms")

    tooth = ((620, 0.0), (620, 0.3), (680, 0.42), (720, 0.55), (720, 0.75), (680, 0.88))
    outline = [polar(radius, (i + part) / 28) for i in range(28) for radius, part in tooth]
    draw.line(outline + outline[:2], 0, 8, joint="curve")
    for radius in (540, 230, 120):
        draw.circle((cx, cy), radius, outline=0, width=8)
    for i in range(6):
        draw.circle(polar(385, i / 6), 95, outline=0, width=8)
    centre_line(300, 2850, cy)
    centre_line(250, 1850, cx, vertical=True)

    for side in (-1, 1):
        for inner, outer, half in ((120, 230, 190), (230, 540, 50), (540, 720, 130)):
            top = cy + min(side * inner, side * outer)
            x0 = 2500 - half
            hatch = np.indices((outer - inner, 2 * half)).sum(axis=0) + top + x0
            page.paste(Image.fromarray(hatch % 36 > 4), (x0, top))
            draw.rectangle((x0, top, x0 + 2 * half, top + outer - inner), outline=0, width=7)
    draw.rectangle((2310, cy - 125, 2690, cy + 125), outline=0, width=7)
    dimension(380, 1820, 1960, "Ø 180")
    dimension(2370, 2630, 1900, "32.5")
    draw.text((2500, 260), "SECTION A–A", 0, label, anchor="ms")
    draw.rectangle((90, 90, 3218, 2240), outline=0, width=10)
    for y, words in ((2020, "SPUR WHEEL, 28 TEETH"), (2130, "CAST IRON     SCALE 1:2     SHEET 1")):
        draw.rectangle((2100, y, 3218, y + 114), outline=0, width=5)
        draw.text((2140, y + 30), words, 0, label)
    return scan(page, -0.2, 12, 25)


def dithered() -> Image.Image:
    """A ball on a chequered floor, by error diffusion."""
    down, across = np.mgrid[-0.75:0.75:600j, -1:1:800j]
    depth = 1 / np.maximum(down + 0.2, 1e-3)
    squares = (np.floor(across * depth * 1.5) + np.floor(depth * 2)) % 2
    floor = 0.7 + (squares - 0.5) * 0.55 * np.exp(-depth / 7)
    shadow = np.hypot((across - 0.16) / 0.5, (down - 0.43) / 0.12)
    floor *= np.clip(shadow * 1.3 - 0.3, 0.25, 1)
    scene = np.where(down > -0.2, floor, 1.02 + down * 0.45)
    x, y = across / 0.42, (down - 0.03) / 0.42
    facing = np.clip(-0.5 * x - 0.6 * y + 0.62 * np.sqrt(np.clip(1 - x * x - y * y, 0, 1)), 0, 1)
    scene = np.where(x * x + y * y < 1, 0.06 + 0.62 * facing + 0.35 * facing**40, scene)
    return Image.fromarray((np.clip(scene, 0, 1) * 255).astype(np.uint8)).convert("1")


for make in (text, drawing, dithered):
    make().save(FOLDER / f"{make.__name__}.png", dpi=(DPI, DPI), optimize=True)
