"""Where windows were, so that they return there after a restart.

A client names a window with a restore key. The saved form is JSON, under the version of the
server's saved state. Whatever in it cannot be understood is left out, entry by entry, and nothing
in it can end a lock.
"""

from __future__ import annotations

import itertools
import logging
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import FIRST_CLIENT_ID, State
from ..base.context import Context
from ..base.rects import MAX_COORDINATE
from ..base.signals import Signal
from ..lock import Lock
from .focus_order import FocusOrder
from .manager import Slot, WindowManager
from .placement import Home
from .tasklist import TaskList
from .traits import CHOOSABLE_FLAGS, FlagChoice
from .workspaces import Workspaces

if TYPE_CHECKING:
    from .window import Window

log = logging.getLogger(__name__)

MAX_SAVED_WINDOWS = 4096
_TILINGS = {
    "none": 0,
    "maximized": State.MAXIMIZED,
    "left": State.TILED_LEFT,
    "right": State.TILED_RIGHT,
}


class _SavedWindow(NamedTuple):
    home: Home
    size: tuple[int, int]
    tiling: int
    fullscreen: bool
    minimized: bool
    workspace: int
    # Higher is nearer the top, and used later.
    stack_rank: int
    use_rank: int
    # Higher was opened later, and is further along the task bar.
    task_rank: int
    choice: FlagChoice

    def to_json(self, key: str) -> dict[str, object]:
        return {
            "key": key,
            "output": self.home.output,
            "output_size": list(self.home.output_size),
            "offset": self.home.offset and list(self.home.offset),
            "size": list(self.size),
            "tiling": next(name for name, bits in _TILINGS.items() if bits == self.tiling),
            "fullscreen": self.fullscreen,
            "minimized": self.minimized,
            "workspace": self.workspace,
            "stack_rank": self.stack_rank,
            "use_rank": self.use_rank,
            "task_rank": self.task_rank,
            "chosen_flags": list(self.choice),
        }


def _number(value: object, least: int = 0) -> int:
    if type(value) is not int or not least <= value <= 2 * MAX_COORDINATE:
        raise ValueError(value)
    return value


def _pair(value: object, least: int = 0) -> tuple[int, int]:
    match value:
        case [first, second]:
            return _number(first, least), _number(second, least)
    raise ValueError(value)


def _choice(value: object) -> FlagChoice:
    return FlagChoice(*(bits & CHOOSABLE_FLAGS for bits in _pair(value)))


def _parse(entry: object) -> tuple[str, _SavedWindow]:
    match entry:
        case {
            "key": str(key),
            "output": str(output),
            "output_size": output_size,
            "offset": offset,
            "size": size,
            "tiling": str(tiling),
            "fullscreen": bool(fullscreen),
            "minimized": bool(minimized),
            "workspace": workspace,
            "stack_rank": stack_rank,
            "use_rank": use_rank,
        } if tiling in _TILINGS and isinstance(entry, dict):
            offset = None if offset is None else _pair(offset, -2 * MAX_COORDINATE)
            return key, _SavedWindow(
                Home(output, _pair(output_size), offset),
                _pair(size),
                _TILINGS[tiling],
                fullscreen,
                minimized,
                _number(workspace, 1),
                _number(stack_rank),
                _number(use_rank),
                _number(entry.get("task_rank", stack_rank)),
                _choice(entry.get("chosen_flags", (0, 0))),
            )
    raise ValueError(entry)


class SavedWindows:
    def __init__(
        self,
        context: Context,
        lock: Lock,
        windows: WindowManager,
        focus_order: FocusOrder,
        workspaces: Workspaces,
        tasklist: TaskList,
    ) -> None:
        self._context = context
        self._lock = lock
        self._windows = windows
        self._focus_order = focus_order
        self._workspaces = workspaces
        self._tasklist = tasklist
        self._task_ranks: dict[Window, int] = {}
        self._next_task_ranks = itertools.count()
        self._highest_id = 0
        self._unclaimed: dict[str, _SavedWindow] = {}
        # Windows that came back. Their ranks order those that come back later.
        self._returned: dict[Window, _SavedWindow] = {}
        self.changed: Signal[[]] = Signal()
        windows.starting.connect(self._restore_placement)
        windows.opening.connect(self._restore_order)
        windows.opened.connect(self._window_opened)
        windows.changed.connect(self._window_changed)
        windows.closed.connect(self._window_closed)
        windows.raised.connect(self.changed.emit)
        workspaces.switched.connect(lambda _previous: self.changed.emit())
        lock.changed.connect(self.changed.emit)

    def snapshot(self) -> dict[str, object]:
        """Windows that have not come back yet are kept, in case the server restarts again."""
        first_rank = MAX_SAVED_WINDOWS if self._unclaimed else 0
        use_ranks = {window: rank for rank, window in enumerate(self._focus_order, first_rank)}
        places = dict(self._unclaimed)
        for rank, window in enumerate(self._windows, first_rank):
            if window.restore_key:
                places.pop(window.restore_key, None)
                places[window.restore_key] = _place_of(
                    window, rank, use_ranks[window], self._task_ranks.get(window, 0)
                )
        return {
            "locked": self._lock.locked,
            "workspace": self._workspaces.current,
            "highest_id": self._highest_id,
            "windows": [place.to_json(key) for key, place in places.items()][-MAX_SAVED_WINDOWS:],
        }

    def restore(self, data: object, locked: bool = False) -> None:
        """`locked` is what the caller knows of the lock apart from `data`."""
        saved = data if isinstance(data, dict) else {}
        if locked or saved.get("locked") is True:
            self._lock.engage()
        workspace, entries = saved.get("workspace"), saved.get("windows")
        if not isinstance(entries, list):
            if data is not None:
                log.warning("the saved state is damaged: windows start anew")
            return
        if type(workspace) is int and 1 <= workspace <= self._context.config.workspaces:
            self._workspaces.switch(workspace)
        # A script that still has an id from before must not reach some other window with it.
        if type(highest := saved.get("highest_id")) is int and 0 < highest < FIRST_CLIENT_ID // 2:
            self._highest_id = highest
            clients = self._context.clients
            clients.window_ids = itertools.count(max(highest + 1, next(clients.window_ids)))
        places = {}
        for entry in entries[-MAX_SAVED_WINDOWS:]:
            try:
                key, place = _parse(entry)
                places[key] = place
            except ValueError:
                log.warning("a window's saved place is damaged: it starts anew")
        self._unclaimed = _renumbered(places)
        self._next_task_ranks = itertools.count(len(places))

    def _restore_placement(self, window: Window) -> None:
        if saved := self._unclaimed.get(window.restore_key):
            window.restore_placement(
                saved.home,
                saved.size,
                saved.tiling,
                saved.fullscreen,
                saved.minimized,
                saved.workspace,
            )
            window.restore_choice(saved.choice)

    def _restore_order(self, window: Window, slot: Slot) -> None:
        """Finds, among those that are back, the one that was next above it and next in use."""
        saved = self._unclaimed.pop(window.restore_key, None)
        self._task_ranks[window] = saved.task_rank if saved else next(self._next_task_ranks)
        if saved is None:
            return
        self._tasklist.list_before(window, self._next_task(saved.task_rank))
        returned = self._returned
        for other in self._windows:
            if other in returned and returned[other].stack_rank > saved.stack_rank:
                slot.below = other
                break
        for other in self._focus_order:
            if other in returned and returned[other].use_rank > saved.use_rank:
                slot.used_before = other
                break
        returned[window] = saved
        if not self._unclaimed:
            returned.clear()

    def _next_task(self, rank: int) -> Window | None:
        return next((each for each in self._tasklist if self._task_ranks.get(each, 0) > rank), None)

    def _window_opened(self, window: Window) -> None:
        self._highest_id = max(self._highest_id, window.id)
        self._window_changed(window)

    def _window_changed(self, window: Window) -> None:
        if window.restore_key:
            self.changed.emit()

    def _window_closed(self, window: Window) -> None:
        self._returned.pop(window, None)
        self._task_ranks.pop(window, None)
        self._window_changed(window)


def _place_of(window: Window, stack_rank: int, use_rank: int, task_rank: int) -> _SavedWindow:
    state = (window.tiling, window.fullscreen, window.minimized, window.workspace)
    ranks = (stack_rank, use_rank, task_rank)
    return _SavedWindow(window.home, window.floating_size, *state, *ranks, window.choice)


def _renumbered(places: dict[str, _SavedWindow]) -> dict[str, _SavedWindow]:
    """Ranks from 0, so that they stay below those of windows that show."""
    by_stack = sorted(places, key=lambda key: places[key].stack_rank)
    by_use = sorted(places, key=lambda key: places[key].use_rank)
    use_ranks = {key: rank for rank, key in enumerate(by_use)}
    by_task = sorted(places, key=lambda key: places[key].task_rank)
    task_ranks = {key: rank for rank, key in enumerate(by_task)}
    return {
        key: places[key]._replace(
            stack_rank=rank, use_rank=use_ranks[key], task_rank=task_ranks[key]
        )
        for rank, key in enumerate(by_stack)
    }
