"""Draws size against time as SVG: one panel for packing, and one for unpacking."""

import math
from dataclasses import dataclass
from itertools import count

LEFT = 64
TOP = 64
PANEL_WIDTH = 390
PANEL_HEIGHT = 320
GAP = 30
OURS = "#c2410c"
THEIRS = "#475569"
RULES = "#e2e8f0"
MOST_SIZE_RULES = 8
# In powers of ten: room for the labels of the quickest and the slowest.
TIME_MARGIN = 0.55


@dataclass
class Point:
    name: str
    megabytes: float
    seconds: tuple[float, float]


def text(x: float, y: float, words: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {extra}>{words}</text>'


def size_rules(largest: float) -> list[float]:
    """Round sizes from zero to just above the largest."""
    steps = (lead * 10.0**power for power in count(-3) for lead in (1, 2, 5))
    step = next(step for step in steps if largest / step < MOST_SIZE_RULES - 1)
    return [step * n for n in range(math.ceil(largest / step + 0.3) + 1)]


def panel(way: int, title: str, points: list[Point], baseline: Point) -> list[str]:
    left = LEFT + way * (PANEL_WIDTH + GAP)
    middle = left + PANEL_WIDTH / 2
    bottom = TOP + PANEL_HEIGHT
    low = math.log10(min(point.seconds[way] for point in points)) - TIME_MARGIN
    high = math.log10(max(point.seconds[way] for point in points)) + TIME_MARGIN
    sizes = size_rules(max(point.megabytes for point in points))

    def x(seconds: float) -> float:
        return left + (math.log10(seconds) - low) / (high - low) * PANEL_WIDTH

    def y(megabytes: float) -> float:
        return TOP + (1 - megabytes / sizes[-1]) * PANEL_HEIGHT

    parts = [text(middle, TOP - 12, title, extra='font-weight="bold"')]
    parts.append(text(middle, bottom + 38, "seconds"))
    for size in sizes:
        parts.append(f'<path d="M{left} {y(size):.0f}h{PANEL_WIDTH}" stroke="{RULES}"/>')
        if way == 0:
            parts.append(text(left - 8, y(size) + 4, f"{size:g}", "end"))
    for time in (lead * 10.0**power for power in range(-3, 5) for lead in (1, 3)):
        if low <= math.log10(time) <= high:
            parts.append(f'<path d="M{x(time):.0f} {TOP}v{PANEL_HEIGHT}" stroke="{RULES}"/>')
            parts.append(text(x(time), bottom + 18, f"{time:g}"))
    for point in points:
        is_ours = point.name.startswith("hcimg")
        fill = f'fill="{OURS if is_ours else THEIRS}"'
        across = x(point.seconds[way])
        down = y(point.megabytes)
        label = f"{point.name} {point.megabytes / baseline.megabytes:.0%}"
        parts.append(f'<circle cx="{across:.0f}" cy="{down:.0f}" r="5" {fill}/>')
        parts.append(text(across, down + (18 if is_ours else -9), label, extra=fill))
    return parts


def draw(points: list[Point], baseline_name: str, pages: int) -> str:
    baseline = next(point for point in points if point.name == baseline_name)
    width = LEFT + 2 * PANEL_WIDTH + GAP + GAP // 2
    height = TOP + PANEL_HEIGHT + 50
    look = f'width="{width}" font-family="sans-serif" font-size="12" fill="#0f172a"'
    caption = (
        f"{pages} pages. Each label gives the size against {baseline_name}. Lower left is better."
    )
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {look}>',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(width / 2, 22, caption),
        text(-TOP - PANEL_HEIGHT / 2, 18, "megabytes", extra='transform="rotate(-90)"'),
        *panel(0, "Packing", points, baseline),
        *panel(1, "Unpacking", points, baseline),
        "</svg>\n",
    ]
    return "\n".join(parts)
