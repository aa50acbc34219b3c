"""What programs and tools ask of a window manager by ClientMessage, and the list of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from xcffib.xproto import Atom

from plexyd.protocol.constants import Edge, State

from . import hints
from .connection import XConnection, signed
from .managed import ManagedWindow
from .move_resize import MoveResize
from .states import HOST_STATES, NAMED_STATES

_REMOVE, _ADD = 0, 1
_MOVE = 8
_RESIZE_EDGES = (
    *(Edge.TOP | Edge.LEFT, Edge.TOP, Edge.TOP | Edge.RIGHT, Edge.RIGHT),
    *(Edge.BOTTOM | Edge.RIGHT, Edge.BOTTOM, Edge.BOTTOM | Edge.LEFT, Edge.LEFT),
)
_PROPERTIES = (
    *("_NET_SUPPORTING_WM_CHECK", "_NET_CLIENT_LIST", "_NET_CLIENT_LIST_STACKING"),
    *("_NET_NUMBER_OF_DESKTOPS", "_NET_CURRENT_DESKTOP", "_NET_DESKTOP_GEOMETRY", "_NET_WORKAREA"),
    *("_NET_WM_NAME", "_NET_WM_DESKTOP", "_NET_WM_WINDOW_TYPE", "_NET_WM_PING"),
    *("_NET_FRAME_EXTENTS", "_NET_REQUEST_FRAME_EXTENTS", "_NET_WM_STRUT", "_NET_WM_STRUT_PARTIAL"),
    *("_NET_DESKTOP_NAMES", "_NET_DESKTOP_VIEWPORT"),
    *("_NET_WM_USER_TIME", "_NET_WM_USER_TIME_WINDOW"),
)


class Ewmh:
    """Without `move_resize`, the host moves and resizes windows."""

    def __init__(
        self, x: XConnection, windows: Mapping[int, ManagedWindow], move_resize: MoveResize | None
    ) -> None:
        self._x = x
        self._move_resize = move_resize
        self._windows = windows
        requests: dict[str, Callable[[ManagedWindow, Sequence[int]], None]] = {
            "_NET_ACTIVE_WINDOW": lambda window, _: window.activate(),
            "_NET_CLOSE_WINDOW": lambda window, _: window.close(),
            "_NET_MOVERESIZE_WINDOW": _place,
            "_NET_WM_MOVERESIZE": self._start_dragging,
            "_NET_WM_STATE": self._change_state,
        }
        for name, request in (*requests.items(), ("WM_CHANGE_STATE", _iconify)):
            self._route(name, request)

        states = (*HOST_STATES, *NAMED_STATES)
        supported = x.foreign_atoms([*_PROPERTIES, *requests, *states, *hints.WINDOW_TYPES])
        x.set(x.root, "_NET_SUPPORTED", Atom.ATOM, supported)
        x.set(x.window, "_NET_WM_NAME", "UTF8_STRING", b"plexy-bridge")
        for window in (x.window, x.root):
            x.set(window, "_NET_SUPPORTING_WM_CHECK", Atom.WINDOW, [x.window])

    def _route(self, name: str, request: Callable[[ManagedWindow, Sequence[int]], None]) -> None:
        def handle(window: int, numbers: Sequence[int]) -> None:
            if window in self._windows:
                request(self._windows[window], numbers)

        self._x.on_message(name, handle)

    def _start_dragging(self, window: ManagedWindow, numbers: Sequence[int]) -> None:
        """A drag lasts only while a button or finger is down, so a cancel needs no work."""
        direction = numbers[2]
        if window.role is None or direction > _MOVE:
            return
        edges = 0 if direction == _MOVE else _RESIZE_EDGES[direction]
        if self._move_resize is not None:
            self._move_resize.start(window, edges, (signed(numbers[0]), signed(numbers[1])))
        elif edges:
            window.role.start_resize(edges)
        else:
            window.role.start_move()

    def _change_state(self, window: ManagedWindow, numbers: Sequence[int]) -> None:
        action, atoms = numbers[0], numbers[1:3]

        def wanted(is_on: object) -> bool:
            return action == _ADD if action in (_REMOVE, _ADD) else not is_on

        for bit in {bit for name, bit in HOST_STATES.items() if self._x.atom(name) in atoms}:
            window.ask_for_state(bit, wanted(window.state & bit))
        for name in NAMED_STATES:
            if self._x.atom(name) in atoms:
                window.set_named_state(name, wanted(name in window.states.named))


def _iconify(window: ManagedWindow, numbers: Sequence[int]) -> None:
    if numbers[0] == hints.ICONIC:
        window.ask_for_state(State.MINIMIZED, True)


def _place(window: ManagedWindow, numbers: Sequence[int]) -> None:
    flags, *values = numbers
    fields = {}
    for index, name in enumerate(("x", "y", "width", "height")):
        # Bits 8 to 11 say which of the four are given, and those below name a gravity.
        if flags & (0x100 << index):
            fields[name] = signed(values[index])
    window.ask_for_geometry(fields, flags & 0xFF)
