"""Where windows were, so that they return there after a restart.

A client names a window with a restore key. The saved form is JSON, under the version of the
server's saved state. Whatever in it cannot be understood is left out, entry by entry, and nothing
in it can end a lock.
"""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import State
from ..base.rects import MAX_COORDINATE
from ..base.signals import Signal
from ..shell.configures import ANY_SIZE
from .placement import Home, go_home, home_on

if TYPE_CHECKING:
    from ..desktop import Desktop
    from .window import Window

log = logging.getLogger(__name__)

MAX_PLACES = 4096
_TILINGS = {
    "none": 0,
    "maximized": State.MAXIMIZED,
    "left": State.TILED_LEFT,
    "right": State.TILED_RIGHT,
}


class _Place(NamedTuple):
    home: Home
    size: tuple[int, int]
    tiling: int
    fullscreen: bool
    minimized: bool
    workspace: int
    # Higher is nearer the top, and used later.
    stack_rank: int
    use_rank: int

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


def _parse(entry: object) -> tuple[str, _Place]:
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
        } if tiling in _TILINGS:
            offset = None if offset is None else _pair(offset, -2 * MAX_COORDINATE)
            return key, _Place(
                Home(output, _pair(output_size), offset),
                _pair(size),
                _TILINGS[tiling],
                fullscreen,
                minimized,
                _number(workspace, 1),
                _number(stack_rank),
                _number(use_rank),
            )
    raise ValueError(entry)


class Places:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self._unclaimed: dict[str, _Place] = {}
        # Windows that came back. Their ranks order those that come back later.
        self._returned: dict[Window, _Place] = {}
        self.changed: Signal[[]] = Signal()
        for signal in (desktop.windows.opened, desktop.windows.changed):
            signal.connect(self._window_changed)
        desktop.windows.closed.connect(self._window_closed)
        desktop.lock.changed.connect(self.changed.emit)

    def snapshot(self) -> dict[str, object]:
        """Places that nobody has claimed yet are kept, in case the server restarts again."""
        desktop = self._desktop
        first_rank = MAX_PLACES if self._unclaimed else 0
        use_ranks = {window: rank for rank, window in enumerate(desktop.focus.recent, first_rank)}
        places = dict(self._unclaimed)
        for rank, window in enumerate(desktop.windows, first_rank):
            if window.restore_key:
                places.pop(window.restore_key, None)
                places[window.restore_key] = _place_of(window, rank, use_ranks[window])
        return {
            "locked": desktop.lock.locked,
            "workspace": desktop.windows.workspaces.current,
            "windows": [place.to_json(key) for key, place in places.items()][-MAX_PLACES:],
        }

    def restore(self, data: object, locked: bool = False) -> None:
        """`locked` is what the caller knows of the lock apart from `data`."""
        desktop = self._desktop
        saved = data if isinstance(data, dict) else {}
        if locked or saved.get("locked") is True:
            desktop.lock.engage()
        workspace, entries = saved.get("workspace"), saved.get("windows")
        if not isinstance(entries, list):
            if data is not None:
                log.warning("the saved state is damaged: windows start anew")
            return
        if type(workspace) is int and 1 <= workspace <= desktop.config.workspaces:
            desktop.windows.workspaces.switch(workspace)
        places = {}
        for entry in entries[-MAX_PLACES:]:
            try:
                key, place = _parse(entry)
                places[key] = place
            except ValueError:
                log.warning("a window's saved place is damaged: it starts anew")
        self._unclaimed = _renumbered(places)

    def apply_to(self, window: Window) -> None:
        """For a window that does not show yet. The caller refreshes it."""
        place = self._unclaimed.get(window.restore_key)
        if place is None:
            return
        geometry = window.geometry
        if 0 not in place.size:
            geometry.impose_size(*place.size)
        geometry.set_layout(place.tiling, place.fullscreen)
        go_home(window, place.home, stand_in=window.output)
        window.minimized = place.minimized
        window.workspace = min(place.workspace, self._desktop.config.workspaces)

    def neighbours(self, window: Window) -> tuple[Window | None, Window | None]:
        """For a window about to show: the one that was next above it, and the one used next."""
        place = self._unclaimed.pop(window.restore_key, None)
        if place is None:
            return None, None
        returned = self._returned
        above = (each for each in self._desktop.windows if each in returned)
        later = (each for each in self._desktop.focus.recent if each in returned)
        found = (
            next((each for each in above if returned[each].stack_rank > place.stack_rank), None),
            next((each for each in later if returned[each].use_rank > place.use_rank), None),
        )
        returned[window] = place
        if not self._unclaimed:
            returned.clear()
        return found

    def _window_changed(self, window: Window) -> None:
        if window.restore_key:
            self.changed.emit()

    def _window_closed(self, window: Window) -> None:
        self._returned.pop(window, None)
        self._window_changed(window)


def _place_of(window: Window, stack_rank: int, use_rank: int) -> _Place:
    geometry, output = window.geometry, window.output
    if geometry.home is not None or output is None:
        home = geometry.home or Home("", ANY_SIZE, geometry.position)
    else:
        home = home_on(output, output.rect, geometry.position)
    state = (geometry.tiling, geometry.fullscreen, window.minimized, window.workspace)
    return _Place(home, geometry.size, *state, stack_rank, use_rank)


def _renumbered(places: dict[str, _Place]) -> dict[str, _Place]:
    """Ranks from 0, so that they stay below those of windows that show."""
    by_stack = sorted(places, key=lambda key: places[key].stack_rank)
    by_use = sorted(places, key=lambda key: places[key].use_rank)
    use_ranks = {key: rank for rank, key in enumerate(by_use)}
    return {
        key: places[key]._replace(stack_rank=rank, use_rank=use_ranks[key])
        for rank, key in enumerate(by_stack)
    }
