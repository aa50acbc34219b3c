"""Where the things on the bar go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import plexy

from ..canvas import Rect, text_width

HEIGHT = 36
_EDGE, _GAP, _TEXT_PADDING = 6, 4, 10
_WIDEST_TASK, _NARROWEST_TASK, _WIDEST_NAME = 176, 34, 180
# The width of the button that opens a menu of whatever did not fit.
_OVERFLOW = 40
# Menus get a fixed share of the bar, so that the task buttons stay put when the focus changes.
_MENUS_SHARE = 0.38


@dataclass(frozen=True)
class Slot:
    kind: Literal["launcher", "name", "menu", "task", "clock"]
    rect: Rect
    label: str = ""
    items: Sequence[plexy.MenuItem] = ()
    task: plexy.Task | None = None


def _rect(x: float, width: float) -> Rect:
    return Rect(round(x), 4, round(width), HEIGHT - 8)


def _label_width(label: str, scale: float, bold: bool = False) -> float:
    return text_width(label, scale, bold=bold) + 2 * _TEXT_PADDING + 1


def _merged(menus: Sequence[plexy.Menu]) -> list[plexy.MenuItem]:
    """The items of several menus as one, each group under its menu's title."""
    items = []
    for menu in menus:
        items += [plexy.MenuItem(menu.title), *menu.items]
    return items


def _menu_slots(menus: Sequence[plexy.Menu], x: float, end: float, scale: float) -> list[Slot]:
    slots: list[Slot] = []
    for index, menu in enumerate(menus):
        width = _label_width(menu.title, scale)
        is_last = index == len(menus) - 1
        if x + width + (0 if is_last else _OVERFLOW) > end:
            rest = _merged(menus[index:])
            return [*slots, Slot("menu", _rect(x, _OVERFLOW - _GAP), "…", rest)]
        slots.append(Slot("menu", _rect(x, width), menu.title, menu.items))
        x += width
    return slots


def _task_slots(tasks: Sequence[plexy.Task], start: float, end: float) -> list[Slot]:
    slots, room = [], end - start
    if len(tasks) * (_NARROWEST_TASK + _GAP) > room and tasks:
        room, end = room - _OVERFLOW, end - _OVERFLOW
        fitting = max(0, int(room // (_NARROWEST_TASK + _GAP)))
        tasks, rest = tasks[:fitting], tasks[fitting:]
        items = [plexy.MenuItem(task.title or task.app_id or "?", task.activate) for task in rest]
        slots.append(Slot("menu", _rect(end, _OVERFLOW), f"+{len(rest)}", items))
    step = min(_WIDEST_TASK + _GAP, room // max(1, len(tasks)))
    for index, task in enumerate(tasks):
        rect = _rect(end - (len(tasks) - index) * step, step - _GAP)
        slots.append(Slot("task", rect, task.title or task.app_id, task=task))
    return slots


def lay_out(
    width: int,
    scale: float,
    name: str,
    menus: Sequence[plexy.Menu],
    tasks: Sequence[plexy.Task],
    time: str,
) -> list[Slot]:
    launcher = Slot("launcher", _rect(_EDGE, 36))
    # Digits vary in width in some fonts; the task buttons must not move every minute.
    steady = "".join("0" if char.isdigit() else char for char in time)
    clock_width = _label_width(steady, scale) + _GAP
    clock = Slot("clock", _rect(width - _EDGE - clock_width, clock_width), time)
    slots, x = [launcher, clock], launcher.rect.right + _GAP
    divide = max(width * _MENUS_SHARE, x + _OVERFLOW)
    if name:
        name_width = min(_label_width(name, scale, True), _WIDEST_NAME, divide - x - _OVERFLOW)
        slots.append(Slot("name", _rect(x, name_width), name))
        x += name_width
    return slots + _menu_slots(menus, x, divide, scale) + _task_slots(tasks, divide, clock.rect.x)
