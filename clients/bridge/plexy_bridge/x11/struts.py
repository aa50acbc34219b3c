"""A panel's struts, which count from the edges of X11's one screen, as edges of outputs."""

from __future__ import annotations

from ..session import Session
from ..wayland.xwayland import Struts

Box = tuple[int, int, int, int]


def on_outputs(numbers: tuple[int, ...], session: Session) -> Struts:
    """`numbers` are those of _NET_WM_STRUT_PARTIAL, or none."""
    boxes = {output: _box(session, *output.rect) for output in session.outputs}
    if not numbers or not boxes:
        return {}
    screen = max(box[2] for box in boxes.values()), max(box[3] for box in boxes.values())
    struts = {}
    for output, box in boxes.items():
        left, top, right, bottom = map(session.to_host, _edges(numbers, box, screen))
        if left or top or right or bottom:
            struts[output] = left, top, right, bottom
    return struts


def _box(session: Session, x: int, y: int, width: int, height: int) -> Box:
    return (*session.point_to_client(x, y), *session.point_to_client(x + width, y + height))


def _edges(numbers: tuple[int, ...], output: Box, screen: tuple[int, int]) -> Box:
    x1, y1, x2, y2 = output

    def width(index: int, gap: int, depth: int, start: int, end: int) -> int:
        """`gap` lies between the screen's edge and the output's."""
        reach = numbers[index] - gap
        first, last = numbers[4 + 2 * index : 6 + 2 * index]
        # A strut that crosses a whole output is that of a panel on the next one.
        return reach if 0 < reach < depth and first < end and last >= start else 0

    return (
        width(0, x1, x2 - x1, y1, y2),
        width(2, y1, y2 - y1, x1, x2),
        width(1, screen[0] - x2, x2 - x1, y1, y2),
        width(3, screen[1] - y2, y2 - y1, x1, x2),
    )
