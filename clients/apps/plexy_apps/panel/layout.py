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
_WORKSPACE, _LOG_OUT = 26, 30
# Workspaces that would take more of the bar than this go into a menu.
_WORKSPACES_SHARE = 0.2
# Menus get a fixed share of the bar, so that the task buttons stay put when the focus changes.
_MENUS_SHARE = 0.38


@dataclass(frozen=True)
class Slot:
    kind: Literal["launcher", "name", "menu", "task", "workspace", "workspaces", "clock", "log-out"]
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
    """From the left, so that a new window moves no button until the bar is full."""
    slots, room = [], end - start
    if len(tasks) * (_NARROWEST_TASK + _GAP) > room and tasks:
        room, end = room - _OVERFLOW, end - _OVERFLOW
        fitting = max(0, int(room // (_NARROWEST_TASK + _GAP)))
        tasks, rest = tasks[:fitting], tasks[fitting:]
        items = [plexy.MenuItem(task.title or task.app_id or "?", task.activate) for task in rest]
        slots.append(Slot("menu", _rect(end, _OVERFLOW), f"+{len(rest)}", items))
    step = min(_WIDEST_TASK + _GAP, room // max(1, len(tasks)))
    for index, task in enumerate(tasks):
        rect = _rect(start + index * step, step - _GAP)
        slots.append(Slot("task", rect, task.title or task.app_id, task=task))
    return slots


def _workspace_slots(count: int, end: float, width: int) -> list[Slot]:
    if count < 2:
        return []
    if count * _WORKSPACE > width * _WORKSPACES_SHARE:
        return [Slot("workspaces", _rect(end - _WORKSPACE, _WORKSPACE))]
    start = end - count * _WORKSPACE
    return [
        Slot("workspace", _rect(start + index * _WORKSPACE, _WORKSPACE - 2), str(index + 1))
        for index in range(count)
    ]


def lay_out(
    width: int,
    scale: float,
    name: str,
    menus: Sequence[plexy.Menu],
    tasks: Sequence[plexy.Task],
    time: str,
    workspaces: int,
) -> list[Slot]:
    launcher = Slot("launcher", _rect(_EDGE, 36))
    # Digits vary in width in some fonts; the task buttons must not move every minute.
    steady = "".join("0" if char.isdigit() else char for char in time)
    clock_width = _label_width(steady, scale) + _GAP
    log_out = Slot("log-out", _rect(width - _EDGE - _LOG_OUT, _LOG_OUT))
    x = launcher.rect.right + _GAP
    # On a very narrow bar the clock gives way, so that every button can be reached.
    clock_width = max(min(clock_width, log_out.rect.x - x - 2 * _OVERFLOW - 2 * _WORKSPACE), 1)
    clock = Slot("clock", _rect(log_out.rect.x - clock_width, clock_width), time)
    slots = [launcher, log_out, clock, *_workspace_slots(workspaces, clock.rect.x, width)]
    end = min(slot.rect.x for slot in slots[1:]) - _GAP
    divide = max(min(width * _MENUS_SHARE, end - _OVERFLOW), x + _OVERFLOW)
    if name:
        name_width = min(_label_width(name, scale, True), _WIDEST_NAME, divide - x - _OVERFLOW)
        slots.append(Slot("name", _rect(x, name_width), name))
        x += name_width
    return slots + _menu_slots(menus, x, divide, scale) + _task_slots(tasks, divide, end)
