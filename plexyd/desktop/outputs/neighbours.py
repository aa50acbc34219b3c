"""Which output a word such as "left" or "next" means."""

from __future__ import annotations

from collections.abc import Sequence

from .output import Output

_DIRECTIONS = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}
_STEPS = {"next": 1, "previous": -1}


def find_output(outputs: Sequence[Output], start: Output, which: str) -> Output | None:
    """`which` is a direction from `start`, a step in reading order, or a name in lower case."""
    lit = [output for output in outputs if output.screen.active or output is start]
    if which in _STEPS:
        lit.sort(key=lambda output: (output.rect.x, output.rect.y))
        return lit[(lit.index(start) + _STEPS[which]) % len(lit)]
    if which not in _DIRECTIONS:
        return next((output for output in lit if output.name.lower() == which), None)
    dx, dy = _DIRECTIONS[which]
    here = start.rect

    def offset(output: Output) -> tuple[float, float]:
        """Of its centre from the start's: along the direction, and across it."""
        there = output.rect
        x = there.x - here.x + (there.width - here.width) / 2
        y = there.y - here.y + (there.height - here.height) / 2
        return x * dx + y * dy, abs(x * dy + y * dx)

    # Its centre must lie past the start's edge, or a taller neighbour would count as below.
    edge = abs(here.width * dx + here.height * dy) / 2
    beyond = [output for output in lit if offset(output)[0] > edge]
    return min(beyond, key=lambda output: sum(offset(output)), default=None)
