"""Alt+Tab: steps through the workspace's windows, the one used last first.

While the modifier is held, each step undoes the one before, so only the window that the user
settles on changes its place in the stack and in the order of use. A list of the windows shows
meanwhile.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import Mod
from ..base.context import Context
from ..lock import Lock
from ..seat.keyboard import Keyboard
from .focus_order import FocusOrder
from .manager import WindowManager
from .stacking import Stacking
from .workspaces import Workspaces

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from .list_view import ListView
    from .window import Window

_HOLDING = Mod.ALT | Mod.SUPER | Mod.CTRL
# A quick Alt+Tab should not flash the list.
_LIST_DELAY = 0.15
_LIST_WIDTH = 520


class _Round(NamedTuple):
    candidates: list[Window]
    stack: list[Window]
    recent: list[Window]
    minimized: set[Window]
    parents: list[Window | None]


class Switcher:
    def __init__(
        self,
        context: Context,
        lock: Lock,
        keyboard: Keyboard,
        windows: WindowManager,
        stacking: Stacking,
        focus_order: FocusOrder,
        workspaces: Workspaces,
        new_list: Callable[[], ListView],
    ) -> None:
        self._context = context
        self._lock = lock
        self._new_list = new_list
        self._keyboard = keyboard
        self._windows = windows
        self._stacking = stacking
        self._focus_order = focus_order
        self._workspaces = workspaces
        self._round: _Round | None = None
        self._shown: Window | None = None
        self._list: ListView | None = None
        self._timer: TimerHandle | None = None
        keyboard.modifiers_changed.connect(self._end_if_released)
        lock.toggled.connect(self._end)
        workspaces.switched.connect(lambda _previous: self._end())
        for signal in (windows.changed, windows.closed):
            signal.connect(lambda _window: self._update_list())

    def step(self, direction: str) -> None:
        if self._round is None or not self._still_valid(self._round):
            self._round, self._shown = self._begin(), self._focus_order.active
        candidates, stack, recent, minimized, _ = self._round
        if candidates:
            step = -1 if direction == "previous" else 1
            if self._shown in candidates:
                index = (candidates.index(self._shown) + step) % len(candidates)
            else:
                index = min(step, 0)
            passed, chosen = self._shown, candidates[index]
            self._shown = chosen
            self._stacking.restore(stack)
            self._focus_order.restore(recent)
            self._windows.activate(chosen)
            if passed in minimized and passed not in chosen.family():
                self._windows.minimize(passed)
        self._end_if_released()
        if self._round is not None and self._timer is None and not self._lock.locked:
            batch = self._context.reactor.batch
            self._timer = self._context.loop.call_later(_LIST_DELAY, batch, self._show_list)
        self._update_list()

    def _show_list(self) -> None:
        self._list = self._new_list()
        self._update_list()

    def _update_list(self) -> None:
        if self._list is not None and self._round is not None:
            from ...theme.lists import Row

            listed = [each for each in self._round.candidates if each.mapped]
            rows = [
                Row(each.title or each.app_id, each.app_id, faint=each in self._round.minimized)
                for each in listed
            ]
            selected = listed.index(self._shown) if self._shown in listed else None
            self._list.show(rows, selected, _LIST_WIDTH)

    def _begin(self) -> _Round:
        recent = list(self._focus_order)
        candidates = [
            each
            for each in reversed(recent)
            if each.is_ordinary and each.takes_focus and each.workspace == self._workspaces.current
        ]
        stack = list(self._windows)
        minimized = {each for each in candidates if each.minimized}
        return _Round(candidates, stack, recent, minimized, [each.parent for each in stack])

    def _still_valid(self, round_: _Round) -> bool:
        """False if something else has changed the windows or the focus meanwhile."""
        return (
            self._focus_order.active is self._shown
            and set(self._focus_order) == set(round_.recent)
            and [each.parent for each in round_.stack] == round_.parents
        )

    def _end_if_released(self) -> None:
        if self._round is not None and not self._keyboard.modifiers & _HOLDING:
            self._end()

    def _end(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if self._list is not None:
            self._list.end()
        self._round = self._shown = self._timer = self._list = None
