"""The host's workspaces as EWMH desktops, which count from 0, and the room that panels leave."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from xcffib.xproto import Atom

from plexyd.protocol import messages as m

from ..host.outputs import Rect
from ..session import Session
from .connection import XConnection
from .hints import ALL_DESKTOPS
from .managed import ManagedWindow


class Desktops:
    def __init__(
        self,
        x: XConnection,
        session: Session,
        windows: Mapping[int, ManagedWindow],
        window_of: Callable[[int], ManagedWindow | None],
    ) -> None:
        self._x = x
        self._session = session
        self._windows = windows
        self._window_of = window_of
        self._count, self._current = 1, 0
        host = session.host
        host.on(m.Workspaces, self._changed)
        host.on(m.WindowWorkspace, self._window_moved)
        host.on(m.WindowFlags, self._flags_changed)
        host.restored.append(self._watch)
        session.outputs.changed.append(self._publish_areas)
        session.rescaled.append(self._publish_areas)
        x.on_message("_NET_CURRENT_DESKTOP", self._switch)
        x.on_message("_NET_WM_DESKTOP", self._send)
        self._publish_desktops()
        x.set(x.root, "_NET_CURRENT_DESKTOP", Atom.CARDINAL, [self._current])
        self._watch()

    def admit(self, window: ManagedWindow) -> None:
        """A program may name its window's desktop before it maps it."""
        x = self._x
        desktop = next(iter(x.get(window.id, "_NET_WM_DESKTOP").numbers), self._current)
        if desktop == ALL_DESKTOPS:
            window.set_named_state("_NET_WM_STATE_STICKY", True)
        elif desktop < self._count and desktop != self._current and not window.transient_for:
            window.send_to_workspace(desktop + 1)
        else:
            desktop = self._current
        x.set(window.id, "_NET_WM_DESKTOP", Atom.CARDINAL, [desktop])

    def _watch(self) -> None:
        self._session.host.send(m.WatchWorkspaces())

    def _changed(self, event: m.Workspaces) -> None:
        if event.count != self._count:
            self._count = event.count
            self._publish_desktops()
        self._current = event.current - 1
        self._x.set(self._x.root, "_NET_CURRENT_DESKTOP", Atom.CARDINAL, [self._current])

    def _window_moved(self, event: m.WindowWorkspace) -> None:
        if window := self._window_of(event.window_id):
            desktop = event.workspace - 1 if event.workspace else ALL_DESKTOPS
            self._x.set(window.id, "_NET_WM_DESKTOP", Atom.CARDINAL, [desktop])

    def _flags_changed(self, event: m.WindowFlags) -> None:
        if window := self._window_of(event.window_id):
            window.follow_flags(event.flags)

    def _switch(self, _: int, numbers: Sequence[int]) -> None:
        if numbers[0] < self._count:
            self._session.host.trust()
            self._session.host.send(m.SwitchWorkspace(numbers[0] + 1))

    def _send(self, window_id: int, numbers: Sequence[int]) -> None:
        window, desktop = self._windows.get(window_id), numbers[0]
        if window is not None and (desktop < self._count or desktop == ALL_DESKTOPS):
            window.set_named_state("_NET_WM_STATE_STICKY", desktop == ALL_DESKTOPS)
            if desktop != ALL_DESKTOPS:
                window.send_to_workspace(desktop + 1)

    def _publish_desktops(self) -> None:
        x, count = self._x, self._count
        names = b"".join(b"%d\0" % number for number in range(1, count + 1))
        x.set(x.root, "_NET_DESKTOP_NAMES", "UTF8_STRING", names)
        x.set(x.root, "_NET_DESKTOP_VIEWPORT", Atom.CARDINAL, [0, 0] * count)
        self._publish_areas()
        # Last, because pagers read the others when this changes.
        x.set(x.root, "_NET_NUMBER_OF_DESKTOPS", Atom.CARDINAL, [count])

    def _publish_areas(self) -> None:
        x, outputs = self._x, list(self._session.outputs)
        if outputs:
            whole = self._around(output.rect for output in outputs)
            usable = self._around(output.usable for output in outputs)
            x.set(x.root, "_NET_DESKTOP_GEOMETRY", Atom.CARDINAL, whole[2:])
            x.set(x.root, "_NET_WORKAREA", Atom.CARDINAL, usable * self._count)

    def _around(self, rects: Iterable[Rect]) -> Rect:
        corners = [(left, top, left + width, top + height) for left, top, width, height in rects]
        lefts, tops, rights, bottoms = zip(*corners, strict=True)
        left, top = self._session.point_to_client(min(lefts), min(tops))
        right, bottom = self._session.point_to_client(max(rights), max(bottoms))
        return left, top, right - left, bottom - top
