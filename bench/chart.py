"""The ratios against the best peers as an SVG bar chart on a logarithmic axis."""

import math
from html import escape

from .results import Row, Run

_WIDTH, _LABELS, _TOP, _PITCH = 960, 420, 74, 22
_OCTAVES = range(-5, 4)
_PIXELS_PER_OCTAVE = 60
_BETTER, _WORSE, _INK, _GRID = "#2a78b5", "#d1662b", "#222", "#ddd"


def _x(ratio: float) -> float:
    octave = min(max(math.log2(ratio), _OCTAVES[0]), _OCTAVES[-1])
    return round(_LABELS + 10 + (octave - _OCTAVES[0]) * _PIXELS_PER_OCTAVE, 1)


def _text(x: float, y: float, anchor: str, text: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, color: str, width: int = 1) -> str:
    return f'<path d="M{x1} {y1}L{x2} {y2}" stroke="{color}" stroke-width="{width}"/>'


def _bar(row: Row, y: int) -> list[str]:
    best = row["best_peer"]
    assert best
    ratio, low, high = best["median"], _x(best["low"]), _x(best["high"])
    shapes = [
        _text(_LABELS, y + 4, "end", row["title"].replace("`", "")),
        _line(_x(1), y, _x(ratio), y, _BETTER if ratio <= 1 else _WORSE, 14),
        _line(low, y, high, y, _INK),
        _text(_WIDTH - 8, y + 4, "end", f"{ratio:.2f}"),
    ]
    if row["target"] and row["ratio"] == best:
        x = _x(row["target"])
        shapes.append(f'<path d="M{x} {y - 5}l5 5-5 5-5-5z" fill="#fff" stroke="{_INK}"/>')
    return shapes


def chart(run: Run) -> str:
    rows = [row for row in run["rows"] if (best := row["best_peer"]) and best["low"] > 0]
    bottom = _TOP + _PITCH * len(rows)
    title = "plexyd's cost as a multiple of the best peer's: left of 1 is better"
    shapes = [
        f'<rect width="{_WIDTH}" height="{bottom}" fill="#fff"/>',
        f'<text x="12" y="22" font-size="15" font-weight="bold">{escape(title)}</text>',
        _text(12, 40, "start", "Bar: median. Line: range over the rounds. Diamond: target."),
    ]
    for octave in _OCTAVES:
        x = _x(2.0**octave)
        shapes.append(_line(x, _TOP - 12, x, bottom - 8, _GRID if octave else _INK))
        shapes.append(
            _text(x, _TOP - 17, "middle", f"1/{2**-octave}" if octave < 0 else f"{2**octave}")
        )
    for index, row in enumerate(rows):
        shapes += _bar(row, _TOP + _PITCH * index)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {bottom}" '
            f'width="{_WIDTH}" font-family="sans-serif" font-size="12" fill="{_INK}">',
            *shapes,
            "</svg>\n",
        ]
    )
