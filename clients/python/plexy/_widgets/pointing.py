"""Brings the pointer to rest on a widget, raising and scrolling as that needs."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from .._control import ControlError
from . import aiming, scrolling
from .atspi import Atspi
from .geometry import Point
from .layout import Placed
from .reader import READ_SECONDS, Reader, Reading
from .surfaces import Request, Scene
from .widget import Widget

T = TypeVar("T")

# Longer than two frames, so that a widget in motion is somewhere else by then.
_SETTLE_SECONDS = 0.04
# One slides in, and may not have begun to.
_POPOVER_SECONDS = 0.2
_MOST_TURNS, _MOST_STEPS = 50, 100


class NotYet(Exception):
    """The text says what is missing. A later reading may do."""


class Pointing:
    def __init__(self, request: Request, reader: Reader) -> None:
        self._request, self._reader = request, reader

    def rest_on(self, target: Placed, reading: Reading, tried: set[int]) -> Point:
        """`tried` keeps the windows that earlier attempts have focused to tell them apart."""
        if alike := target.window.alike:
            tried.add(window := next((each for each in alike if each not in tried), alike[0]))
            self._focus(window)
            raise NotYet("its window cannot be told from another of the same title and size")
        point = self._free_point(target, reading)
        self._request("pointer", x=point[0], y=point[1])
        is_in_popover = any(
            each.parent and "modal" in each.node.states for each in target.lineage()
        )
        settle = _POPOVER_SECONDS if is_in_popover else _SETTLE_SECONDS
        time.sleep(max(settle, self._deaf_seconds(target)))
        self._request("wait-idle")
        if not self._is_still_at(point, target, reading):
            raise NotYet("it keeps moving")
        return point

    def bring_into_view(self, target: Placed, scene: Scene) -> None:
        """Takes one step towards that."""
        shown, surface = target.shown, target.place.surface
        if not (shown and aiming.is_enough(shown, target) and scene.outputs) or surface.is_popup:
            self._scroll_to(target, scene)
            return
        # Its window shows it, but hangs over the screen's edge.
        output = min(scene.outputs, key=lambda each: math.dist(each.center, shown.center))
        x = surface.box.x + max(output.x - shown.x, min(output.right - shown.right, 0))
        y = surface.box.y + max(output.y - shown.y, min(output.bottom - shown.bottom, 0))
        with contextlib.suppress(ControlError):
            self._request("move", id=surface.id, x=round(x), y=round(y))

    def _deaf_seconds(self, target: Placed) -> float:
        """For how much longer its toolkit may ignore a click. Nothing tells when that ends."""
        toolkit, surface = target.tree.toolkit, target.place.surface
        is_in_dialog = any(each.node.role in ("dialog", "alert") for each in target.lineage())
        if toolkit.deaf_dialog_seconds and is_in_dialog and not target.in_page:
            return toolkit.deaf_dialog_seconds
        return toolkit.deaf_menu_seconds - self._reader.age_of(surface) if surface.is_popup else 0

    def _scroll_to(self, target: Placed, scene: Scene) -> None:
        if not self._ask(lambda bus: scrolling.reveal(bus, target)) and scrolling.may_wheel(target):
            self._wheel_to(target, scene)
        self._request("wait-idle")

    def _wheel_to(self, target: Placed, scene: Scene) -> None:
        """How far a step goes is learnt from the steps before."""
        surface, view, box = target.place.surface, scene.on_screen(target.clip), target.box
        x, y = view.center
        if not (surface.is_popup or surface.focused):
            self._focus(surface.id)
        if not box or view.is_empty or scene.surface_at(self._request, (x, y)) != surface.id:
            return
        self._request("pointer", x=x, y=y)
        axis = 0 if view.y <= box.center[1] < view.bottom else 1
        step = view[axis + 2]
        for turn in range(_MOST_TURNS):
            distance = box.center[axis] - view.center[axis]
            steps = math.copysign(min(round(abs(distance) / step) or 1, _MOST_STEPS), distance)
            self._request("scroll", **{("dx", "dy")[axis]: steps})
            self._request("wait-idle")
            found = self._ask(
                lambda bus: bus.extents(target.node.ref, target.tree.toolkit.coordinates)
            )
            before, box = box, found and target.place.transform.apply(found)
            if not box or view.holds(box.center):
                return
            if box[axis] != before[axis]:
                step = abs((box[axis] - before[axis]) / steps)
            # On X11, Qt 5 takes the first turn only as the wheel's starting point.
            elif turn:
                return

    def _free_point(self, target: Placed, reading: Reading) -> Point:
        surface, scene = target.place.surface, reading.scene
        if blocker := aiming.blocker(target, reading):
            kind = "menu" if blocker.place.surface.is_popup else "dialog"
            raise NotYet(f"an open {kind} would take the click: {Widget._from(blocker)}")
        # This raises it. The server gives the focus to a modal dialog in its parent's place.
        has_focus = surface.is_popup or surface.focused or self._focus(surface.id)
        if not has_focus and any(each.parent == surface.id for each in scene.windows):
            raise NotYet("an open dialog would take the click")
        area = aiming.area_of(target, scene)
        assert area
        causes = []
        for point in aiming.points_in(area):
            if not (cause := self._cover(target, point, reading)):
                return point
            causes.append(cause)
        if target.in_page:
            self._scroll_to(target, scene)
        raise NotYet(f"it is covered by {causes[0]}")

    def _cover(self, target: Placed, point: Point, reading: Reading) -> str | None:
        if (top := reading.scene.surface_at(self._request, point)) != target.place.surface.id:
            return reading.scene.name_of(top)
        if target.in_page:
            return self._ask(lambda bus: aiming.cover_in_page(bus, target, point, reading))
        other = aiming.cover(target, point, reading)
        return str(Widget._from(other)) if other else None

    def _is_still_at(self, point: Point, target: Placed, reading: Reading) -> bool:
        """Asking only about this widget takes a fraction of the time of another reading."""
        nodes = {target.node, *(each.node for each in target.lineage() if each.node.depth <= 1)}

        async def is_unchanged(bus: Atspi) -> bool:
            return all([await target.tree.is_unchanged(bus, node) for node in nodes])

        if not self._ask(is_unchanged) or self._cover(target, point, reading):
            return False
        # A dialog that has just opened would take the click.
        pid = target.place.surface.pid
        before, now = (
            {(each.id, each.box) for each in scene.windows + scene.popups if each.pid == pid}
            for scene in (reading.scene, Scene.fetch(self._request))
        )
        return before == now

    def _focus(self, window: int) -> bool:
        """Whether it took the focus. It may be a layer surface, or have just closed."""
        with contextlib.suppress(ControlError):
            self._request("focus", id=window)
        self._request("wait-idle")
        return any(each["id"] == window and each["focused"] for each in self._request("windows"))

    def _ask(self, question: Callable[[Atspi], Awaitable[T]]) -> T:
        try:
            return self._reader.run(question, READ_SECONDS)
        except TimeoutError:
            raise NotYet("its program does not answer") from None
