"""The strip at the top of one output."""

from __future__ import annotations

import contextlib
import functools
import time
from collections.abc import Sequence

from PIL import Image, ImageDraw

import plexy

from ..canvas import SHEET_MARGIN, Canvas, Rect
from ..theme import Color, Palette, palette
from .clock import Clock
from .commands import log_out
from .dropdown import Dropdown
from .launcher import Launcher, launcher_size
from .layout import HEIGHT, Slot, lay_out
from .programs import Programs
from .sheet import ListSheet
from .tooltip import Tooltip

_POPUP_GAP = 4
_WITH_POPUPS = ("launcher", "menu", "workspaces", "log-out")


class Bar:
    def __init__(
        self, display: plexy.Display, output: plexy.Output, programs: Programs, clock: Clock
    ) -> None:
        self._display = display
        self._output = output
        self._programs = programs
        self._clock = clock
        self._tasks: Sequence[plexy.Task] = ()
        self._focused: plexy.Task | None = None
        self._menus: Sequence[plexy.Menu] = ()
        self._workspaces: plexy.Workspaces | None = None
        self._slots: list[Slot] = []
        self._pointer: tuple[float, float] | None = None
        self._open: tuple[Rect, plexy.Surface] | None = None
        self._just_dismissed: Rect | None = None
        self.surface = display.layer_surface(
            "top", 0, HEIGHT, anchor=["top"], exclusive_zone=HEIGHT, output=output, format="RGBA"
        )
        self._tooltip = Tooltip(display, self.surface)
        # What was clicked last has no tooltip until the pointer has left it.
        self._clicked: Rect | None = None
        self.surface.on_draw = self._draw
        self.surface.on_motion = lambda event: self._hover((event.x, event.y))
        self.surface.on_leave = lambda: self._hover(None)
        self.surface.on_button = self._press

    def show_tasks(self, tasks: plexy.TaskList, workspaces: plexy.Workspaces) -> None:
        self._workspaces = workspaces
        self._tasks = list(tasks)
        focused = next((task for task in tasks if task.focused), None)
        # An open popup has the keyboard, but the menus are still those of the window before it.
        if focused is not None or self._open_rect is None:
            self._focused, self._menus = focused, tasks.menus
        self.surface.redraw()

    @property
    def _open_rect(self) -> Rect | None:
        return None if self._open is None else self._open[0]

    def _slot_at(self, place: tuple[float, float] | None) -> Slot | None:
        """Only x counts, so that the very edge of the screen hits a button."""
        if place is None or not 0 <= place[1] < HEIGHT or not self._slots:
            return None
        first, last = (slot.rect for slot in self._slots[:2])
        x = min(max(place[0], first.x), last.right - 1)
        return next((slot for slot in self._slots if slot.rect.x <= x < slot.rect.right), None)

    def _hover(self, place: tuple[float, float] | None) -> None:
        before, slot = self._slot_at(self._pointer), self._slot_at(place)
        self._pointer = place
        if slot is not before:
            self.surface.redraw()
        if slot is not None and slot.kind == "menu" and self._open_rect not in (None, slot.rect):
            self._open_popup(slot)
        self._update_tooltip()

    def _update_tooltip(self) -> None:
        slot = self._slot_at(self._pointer)
        if slot is None or slot.rect != self._clicked:
            self._clicked = None
        if slot and not self._open and not self._clicked and (text := _explain(slot)):
            self._tooltip.want(text, slot.rect)
        else:
            self._tooltip.hide()

    def _press(self, event: plexy.ButtonEvent) -> None:
        slot = self._slot_at((event.x, event.y))
        self._clicked = slot.rect if slot else None
        self._tooltip.hide()
        if slot is not None and slot.task is not None and event.button == "right":
            slot.task.show_menu(self.surface, slot.rect.x, HEIGHT + _POPUP_GAP)
        # The press that dismissed a popup must not open it again.
        if slot is None or event.button != "left" or slot.rect == self._just_dismissed:
            return
        if slot.task is not None:
            if slot.task.focused:
                slot.task.minimize()
            else:
                slot.task.activate()
        elif slot.kind == "workspace":
            self._switch(int(slot.label))
        elif slot.kind in _WITH_POPUPS:
            self._open_popup(slot)

    def _switch(self, number: int) -> None:
        # A reload may have taken the workspace, or the right to switch, since it was drawn.
        with contextlib.suppress(ValueError, plexy.RefusedError):
            if self._workspaces is not None:
                self._workspaces.switch(number)

    def _items_of(self, slot: Slot) -> Sequence[plexy.MenuItem]:
        if slot.kind == "log-out":
            return [plexy.MenuItem("Log out", log_out)]
        if slot.kind == "workspaces" and self._workspaces is not None:
            return [
                plexy.MenuItem(f"Workspace {number}", functools.partial(self._switch, number))
                for number in range(1, self._workspaces.count + 1)
            ]
        return slot.items

    def _open_popup(self, slot: Slot) -> None:
        if slot.kind == "menu" and not slot.items:
            return
        if self._open is not None:
            self._open[1].close()
        x, y = round(slot.rect.x), HEIGHT + _POPUP_GAP
        room = self._output.height - y - SHEET_MARGIN
        sheet: ListSheet
        if slot.kind == "launcher":
            place = (0, y - SHEET_MARGIN, *launcher_size(room))
            popup = self.surface.popup(*place, keyboard=True, format="RGBA")
            sheet = Launcher(self._display, popup, self._programs.scan())
        else:
            sheet = Dropdown(self._display, self.surface, (x, y), self._items_of(slot), room)
        sheet.surface.on_close = lambda: self._dismissed(slot, sheet.surface)
        sheet.on_finish = lambda: self._popup_closed(sheet.surface)
        self._open = (slot.rect, sheet.surface)
        self.surface.redraw()

    def _popup_closed(self, popup: plexy.Surface) -> None:
        if self._open is not None and self._open[1] is popup:
            self._open = None
            self.surface.redraw()

    def _dismissed(self, slot: Slot, popup: plexy.Surface) -> None:
        def forget() -> None:
            self._just_dismissed = None

        self._just_dismissed = slot.rect
        # The server dismisses a popup before it sends the press that caused that. A round trip
        # queues the press, so `_press` sees `_just_dismissed` before `forget` clears it.
        with contextlib.suppress(plexy.DisconnectedError):
            self._display.roundtrip()
        self._display.call_soon(forget)
        self._popup_closed(popup)

    def _draw(self, frame: plexy.Frame) -> None:
        colors = palette(self._display)
        canvas = Canvas(frame.size, frame.scale, colors.bar)
        canvas.rule(0, HEIGHT, self.surface.width, colors.outline)
        name = self._programs.name_of(self._focused) if self._focused is not None else ""
        count = self._workspaces.count if self._workspaces else 0
        self._slots = lay_out(
            self.surface.width, frame.scale, name, self._menus, self._tasks, self._clock.text, count
        )
        hovered = self._slot_at(self._pointer)
        for slot in self._slots:
            if slot.rect == self._open_rect or (slot.task and slot.task is self._focused):
                canvas.box(slot.rect, colors.active, 7)
            elif slot.task is not None:
                canvas.box(slot.rect, colors.resting, 7)
            if slot is hovered and slot.kind not in ("name", "clock"):
                canvas.box(slot.rect, colors.hover, 7)
            if slot.kind == "launcher":
                _paint_grid(canvas, slot.rect, colors)
            elif slot.kind == "log-out":
                canvas.picture(slot.rect, _power_sign(canvas.pixels(16), colors.text))
            elif slot.kind in ("workspace", "workspaces"):
                self._paint_workspace(canvas, slot, colors)
            elif slot.task is not None:
                self._paint_task(canvas, slot, slot.task, colors)
            else:
                bold = slot.kind == "name"
                canvas.text(slot.rect.inset(3, 0), slot.label, colors.text, 13, bold, "center")
        frame.paste(canvas.image)
        self._display.call_soon(self._update_tooltip)

    @property
    def _current_workspace(self) -> int:
        return self._workspaces.current if self._workspaces else 1

    def _paint_workspace(self, canvas: Canvas, slot: Slot, colors: Palette) -> None:
        number = int(slot.label or self._current_workspace)
        is_used = any(task.workspace == number for task in self._tasks)
        color = colors.text if is_used else colors.faint_text
        if number == self._current_workspace:
            canvas.box(slot.rect.inset(0, 2), colors.accent, 7)
            color = colors.on_accent
        canvas.text(slot.rect, str(number), color, 13, is_used, "center")

    def _paint_task(self, canvas: Canvas, slot: Slot, task: plexy.Task, colors: Palette) -> None:
        if task is self._focused:
            middle = slot.rect.x + slot.rect.width / 2
            canvas.box(Rect(middle - 10, slot.rect.bottom - 2, 20, 2), colors.accent, 1)
        picture = self._programs.icon_of(task, canvas.pixels(18))
        is_away = task.minimized or task.workspace != self._current_workspace
        if is_away:
            picture = picture.copy()
            picture.putalpha(picture.getchannel("A").point(lambda alpha: alpha * 0.45))
        if slot.rect.width < 64:
            canvas.picture(slot.rect, picture)
            return
        canvas.picture(slot.rect._replace(width=34), picture)
        color = colors.faint_text if is_away else colors.text
        canvas.text(slot.rect.after(26).inset(7, 0), slot.label, color)


def _explain(slot: Slot) -> str:
    if slot.kind == "task":
        return slot.label
    return {
        "launcher": "Start a program",
        "workspace": f"Workspace {slot.label}",
        "workspaces": "Workspaces",
        "clock": time.strftime("%A %-d %B %Y"),
        "log-out": "Log out",
    }.get(slot.kind, "")


@functools.lru_cache(maxsize=8)
def _power_sign(side: int, color: Color) -> Image.Image:
    """Drawn, since few fonts have it."""
    mask = Image.new("L", (128, 128))
    draw = ImageDraw.Draw(mask)
    draw.arc((8, 14, 119, 125), -55, 235, 255, 14)
    draw.rounded_rectangle((57, 2, 70, 66), 6, 255)
    picture = Image.new("RGBA", (side, side), color)
    picture.putalpha(mask.resize((side, side), Image.Resampling.BOX))
    return picture


def _paint_grid(canvas: Canvas, rect: Rect, colors: Palette) -> None:
    # Whole pixels, so that the four squares come out alike at any scale.
    side, step = (canvas.pixels(length) / canvas.scale for length in (6, 8))
    left = canvas.pixels(rect.x + (rect.width - side - step) / 2) / canvas.scale
    top = canvas.pixels(rect.y + (rect.height - side - step) / 2) / canvas.scale
    for column, row in ((0, 0), (1, 0), (0, 1), (1, 1)):
        color = colors.accent if column == row == 0 else colors.text
        canvas.box(Rect(left + column * step, top + row * step, side, side), color, 2)
