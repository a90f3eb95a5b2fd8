"""Draws size against time as SVG: one panel for packing, and one for unpacking."""

import math
from dataclasses import dataclass

LEFT, TOP, PANEL_WIDTH, PANEL_HEIGHT, GAP = 64, 40, 380, 300, 36
OURS, THEIRS, RULES = "#c2410c", "#475569", "#e2e8f0"


@dataclass
class Point:
    name: str
    size: float
    pack: float
    unpack: float


def text(x: float, y: float, words: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {extra}>{words}</text>'


def panel(
    left: int, title: str, points: list[tuple[str, float, float]], baseline: str
) -> list[str]:
    low, high = (math.log10(pick(time for _, time, _ in points)) for pick in (min, max))
    low, high = low - 0.3, high + 0.3
    top_size = math.ceil(max(size for _, _, size in points) * 4 + 0.2) / 4

    def x(time: float) -> float:
        return left + (math.log10(time) - low) / (high - low) * PANEL_WIDTH

    def y(size: float) -> float:
        return TOP + (1 - size / top_size) * PANEL_HEIGHT

    middle, bottom = left + PANEL_WIDTH / 2, TOP + PANEL_HEIGHT
    parts = [text(middle, TOP - 16, title, extra='font-weight="bold"')]
    parts.append(text(middle, bottom + 40, f"time against {baseline}"))
    for size in (step / 4 for step in range(round(top_size * 4) + 1)):
        parts.append(f'<path d="M{left} {y(size):.0f}h{PANEL_WIDTH}" stroke="{RULES}"/>')
        if left == LEFT:
            parts.append(text(left - 8, y(size) + 4, f"{size:g}", "end"))
    for time in (lead * 10.0**power for power in range(-3, 5) for lead in (1, 3)):
        if low <= math.log10(time) <= high:
            parts.append(f'<path d="M{x(time):.0f} {TOP}v{PANEL_HEIGHT}" stroke="{RULES}"/>')
            parts.append(text(x(time), bottom + 18, f"{time:g}"))
    for name, time, size in points:
        is_ours = name.startswith("hcimg")
        fill = f'fill="{OURS if is_ours else THEIRS}"'
        parts.append(f'<circle cx="{x(time):.0f}" cy="{y(size):.0f}" r="5" {fill}/>')
        parts.append(text(x(time), y(size) + (20 if is_ours else -10), name, extra=fill))
    return parts


def draw(points: list[Point], baseline: str) -> str:
    width, height = LEFT + 2 * (PANEL_WIDTH + GAP) - GAP // 2, TOP + PANEL_HEIGHT + 56
    look = f'width="{width}" font-family="sans-serif" font-size="13" fill="#0f172a"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {look}>',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(
            -TOP - PANEL_HEIGHT / 2, 18, f"size against {baseline}", extra='transform="rotate(-90)"'
        ),
        *panel(LEFT, "Packing", [(p.name, p.pack, p.size) for p in points], baseline),
        *panel(
            LEFT + PANEL_WIDTH + GAP,
            "Unpacking",
            [(p.name, p.unpack, p.size) for p in points],
            baseline,
        ),
        "</svg>\n",
    ]
    return "\n".join(parts)
