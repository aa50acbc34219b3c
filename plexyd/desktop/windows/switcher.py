"""Alt+Tab: steps through the workspace's windows, the one used last first.

While the modifier is held, each step undoes the one before, so only the window that the user
settles on changes its place in the stack and in the order of use.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import Mod

if TYPE_CHECKING:
    from ..desktop import Desktop
    from .window import Window

_HOLDING = Mod.ALT | Mod.SUPER | Mod.CTRL


class _Round(NamedTuple):
    candidates: list[Window]
    stack: list[Window]
    recent: dict[Window, None]
    minimized: set[Window]
    parents: list[Window | None]


class Switcher:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self._round: _Round | None = None
        self._shown: Window | None = None
        desktop.seat.keyboard.modifiers_changed.connect(self._end_if_released)

    def step(self, direction: str) -> None:
        desktop = self._desktop
        if self._round is None or not self._still_valid(self._round):
            self._round, self._shown = self._begin(), desktop.focus.window
        candidates, stack, recent, minimized, _ = self._round
        if candidates:
            step = -1 if direction == "previous" else 1
            if self._shown in candidates:
                index = (candidates.index(self._shown) + step) % len(candidates)
            else:
                index = min(step, 0)
            passed, self._shown = self._shown, candidates[index]
            desktop.windows.stacking.restore(stack)
            desktop.focus.recent = dict(recent)
            self._shown.activate()
            if passed in minimized and passed not in self._shown.family():
                passed.minimize()
        self._end_if_released()

    def _begin(self) -> _Round:
        windows, recent = self._desktop.windows, self._desktop.focus.recent
        candidates = [
            each
            for each in reversed(recent)
            if each.is_ordinary and each.workspace == windows.workspaces.current
        ]
        stack = list(windows)
        minimized = {each for each in candidates if each.minimized}
        return _Round(candidates, stack, dict(recent), minimized, [each.parent for each in stack])

    def _still_valid(self, round_: _Round) -> bool:
        """False if something else has changed the windows or the focus meanwhile."""
        return (
            self._desktop.focus.window is self._shown
            and self._desktop.focus.recent.keys() == round_.recent.keys()
            and [each.parent for each in round_.stack] == round_.parents
        )

    def _end_if_released(self) -> None:
        if self._round is not None and not self._desktop.seat.keyboard.modifiers & _HOLDING:
            self._round = self._shown = None
