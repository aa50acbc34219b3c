"""The server's windows, layer surfaces and popups, and how a toolkit's rectangle lies in one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .geometry import Box, Point, Transform

Request = Callable[..., Any]

# Both sides round to whole pixels.
_ROUNDING = 1.6
# The most that a toolkit draws around what it reports, as a border, title bar or shadow.
_MARGIN = 64
# On a desktop with X11 alone, this layer surface takes all clicks and hands them on.
_X11_ROOT = "x11-root"


class Surface(NamedTuple):
    id: int
    # Itself, or the window or layer surface that a popup belongs to.
    window: int
    parent: int | None
    pid: int
    title: str
    box: Box
    shadow: tuple[float, float]
    focused: bool
    visible: bool
    is_popup: bool

    @classmethod
    def _from_json(cls, listed: dict[str, Any]) -> Surface:
        return cls(
            listed["id"],
            listed.get("window") or listed["id"],
            listed.get("parent"),
            listed["pid"],
            listed.get("title", ""),
            Box(*(listed[key] for key in Box._fields)),
            (listed["shadow_left"], listed["shadow_top"]),
            listed.get("focused", False),
            listed.get("visible", True),
            "window" in listed,
        )

    def from_corner(self, scale: float) -> Transform:
        """For coordinates that count from the corner of the shadow."""
        return Transform(scale, self.box.x - self.shadow[0], self.box.y - self.shadow[1])


class Scene(NamedTuple):
    """`scales` are the sizes that a toolkit's pixel may have."""

    windows: list[Surface]
    popups: list[Surface]
    outputs: list[Box]
    scales: list[float]
    x11_root: int | None

    @classmethod
    def fetch(cls, request: Request) -> Scene:
        layers = request("layers")
        root = next((layer["id"] for layer in layers if layer["name"] == _X11_ROOT), None)
        listed = request("windows") + [layer for layer in layers if layer["id"] != root]
        windows = map(Surface._from_json, listed)
        popups = map(Surface._from_json, request("popups"))
        outputs = request("outputs")
        boxes = [Box(*(output[key] for key in Box._fields)) for output in outputs]
        # An X11 program draws in real pixels, and may itself scale only by a whole number.
        scales = {
            whole / output["scale"]
            for output in outputs
            for whole in range(1, math.ceil(output["scale"]) + 1)
        }
        return cls(list(windows), list(popups), boxes, [1, *sorted(scales - {1})], root)

    def surface_at(self, request: Request, point: Point) -> int | None:
        """The window, layer surface or popup that a click there would reach now."""
        found: int | None = request("surface-at", x=point[0], y=point[1])
        if found is None or found != self.x11_root:
            return found
        stack = map(Surface._from_json, reversed(request("windows") + request("popups")))
        return next((each.id for each in stack if each.visible and each.box.holds(point)), None)

    def on_screen(self, box: Box) -> Box:
        """Its largest part on one output."""
        parts = (box & output for output in self.outputs)
        return max(parts, key=lambda part: part.width * part.height, default=Box(0, 0, 0, 0))

    def name_of(self, id: int | None) -> str:
        titles = (f"window {id} ({each.title!r:.60})" for each in self.windows if each.id == id)
        return next(titles, "the desktop or its lock" if id is None else f"popup {id}")


class Fit(NamedTuple):
    # In pixels, how much of the surface is not accounted for.
    slack: float
    transform: Transform


def fit(box: Box, surface: Surface, scales: list[float]) -> Fit | None:
    """Lays a toolkit's rectangle for a window onto its surface, if the sizes allow that."""
    if box.is_empty:
        return None
    found = min((way for scale in scales for way in _ways(box, surface, scale)), default=None)
    # Users can choose any scale for a program, as with QT_SCALE_FACTOR.
    scale = surface.box.width / box.width
    is_in_proportion = abs(box.height * scale - surface.box.height) <= _ROUNDING * max(scale, 1)
    if is_in_proportion and (found is None or found.slack > _MARGIN / 2):
        return Fit(_MARGIN / 2, Transform.placing(box, surface.box.x, surface.box.y, scale))
    return found


def _ways(box: Box, surface: Surface, scale: float) -> Iterator[Fit]:
    content, (left, top) = surface.box, surface.shadow
    spare_x, spare_y = content.width - box.width * scale, content.height - box.height * scale
    if abs(spare_x) <= _ROUNDING and abs(spare_y) <= _ROUNDING:
        yield Fit(0, Transform.placing(box, content.x, content.y, scale))
    elif -_ROUNDING <= spare_x <= _MARGIN and -_ROUNDING <= spare_y <= 2 * _MARGIN:
        # An even border, and the rest is a window's title bar, or a popup's arrows at either end.
        border = spare_y / 2 if surface.is_popup else min(spare_x, spare_y) / 2
        x, y = content.x + spare_x / 2, content.y + spare_y - border
        yield Fit(spare_x + spare_y, Transform.placing(box, x, y, scale))
    right, bottom = -spare_x - left, -spare_y - top
    if (
        (left or top)
        and -_ROUNDING <= right <= 2 * _MARGIN
        and -_ROUNDING - top <= bottom <= 2 * _MARGIN
    ):
        slack = abs(right - left) + abs(bottom - top) / _MARGIN
        yield Fit(slack, Transform.placing(box, content.x - left, content.y - top, scale))
