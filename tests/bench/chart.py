"""Draws a race's outcomes as an SVG: one bar for each query, on a logarithmic scale."""

import math
from html import escape

from race import Outcome

LEFT, ROW, DECADE = 170, 17, 130
LEAST, MOST = -1, 3  # powers of ten


def position(ratio: float) -> float:
    return LEFT + (min(max(math.log10(ratio), LEAST), MOST) - LEAST) * DECADE


def label(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(text)}</text>'


def bar(y: int, name: str, times: dict[str, float]) -> list[str]:
    ratio = times["basex"] / times["xpg"]
    start, end = sorted((position(1), position(ratio)))
    colour = "#2b6cb0" if ratio >= 1 else "#c05621"
    return [
        label(LEFT - 8, y, name, 'text-anchor="end"'),
        f'<rect x="{start:.0f}" y="{y - 11}" width="{max(end - start, 1):.0f}" height="13" fill="{colour}"/>',
        label(end + 5, y, f"{ratio:.1f}× ({times['xpg'] * 1000:,.2f} ms)"),
    ]


def draw(outcomes: list[Outcome]) -> str:
    shapes, y = [], 44
    for outcome in outcomes:
        y += ROW + 6
        shapes.append(label(8, y, outcome.workload["table"], 'font-weight="bold"'))
        for name, times in {"load": outcome.loads, **outcome.times}.items():
            y += ROW
            shapes += bar(y, name, times)
    grid = [label(8, 20, "How many times faster xpg is than BaseX (and xpg's time)", 'font-size="14"')]
    for power in range(LEAST, MOST + 1):
        x = position(10**power)
        grid += [f'<path d="M{x:.0f} 50V{y + 8}" stroke="#ddd"/>', label(x, 44, f"{10**power:g}×", 'text-anchor="middle"')]
    size = f'width="{position(10**MOST) + 130:.0f}" height="{y + 18}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([head, f'<rect {size} fill="white"/>', *grid, *shapes, "</svg>\n"])
