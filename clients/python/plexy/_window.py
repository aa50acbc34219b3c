"""Top-level windows."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Literal

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Edge, RaiseFlag, State, WindowFlag, WindowType

from ._checks import check_size, check_tuple, check_type, choose
from ._frame import PixelFormat
from ._menus import Menu
from ._surface import Surface, SurfaceContext

Side = Literal["top", "bottom", "left", "right"]

_EDGES: dict[Side, int] = {
    "top": Edge.TOP,
    "bottom": Edge.BOTTOM,
    "left": Edge.LEFT,
    "right": Edge.RIGHT,
}
_SIZED_BY_SERVER = State.MAXIMIZED | State.FULLSCREEN | State.TILED_LEFT | State.TILED_RIGHT


class Window(Surface):
    """From `Display.window`. It shows once its first frame is drawn.

    When the user asks to close it, it closes; if `on_close` is set, that decides instead.
    """

    def __init__(
        self,
        context: SurfaceContext,
        title: str,
        width: int,
        height: int,
        *,
        app_id: str,
        parent: Window | None,
        min_size: tuple[int, int],
        max_size: tuple[int, int],
        decorated: bool,
        fullscreen: bool,
        format: PixelFormat,
        dmabuf: bool | str,
        modal: bool,
    ) -> None:
        check_type(title, str, "title")
        check_size(width, height)
        check_type(app_id, str, "app_id")
        if parent is not None:
            check_type(parent, Window, "parent")
            if parent._context is not context:
                raise ValueError("parent must be a window of the same display")
        elif modal:
            raise ValueError("a modal window needs a parent")
        for name, size in (("min_size", min_size), ("max_size", max_size)):
            check_tuple(size, "width, height", name)
            check_size(*size, least=0)
        if dmabuf not in (False, True, "udmabuf", "dumb") and "/" not in str(dmabuf):
            raise ValueError(
                f"dmabuf must be True, 'udmabuf', 'dumb' or a card's path, not {dmabuf!r}"
            )
        super().__init__(context, width, height, format)
        self._swapchain.dmabuf = dmabuf
        self._title = title
        self._app_id = app_id
        self._parent = parent
        self._listed_id = 0
        self._state = State.FULLSCREEN if fullscreen else 0
        self._floating_size = (width, height)
        self._outgrown_sizes: list[tuple[int, int]] = []
        self._unsent_requests: dict[int, Message] = {}
        self._menus: tuple[Menu, ...] = ()
        self._menu_actions: dict[int, Callable[[], object]] = {}
        self._declared |= {
            "key": m.SetRestoreKey(self._id, os.urandom(16).hex()),
            "title": m.SetWindowTitle(self._id, title),
            "app_id": m.SetAppId(self._id, app_id),
            "hints": m.SetWindowGeometry(self._id, *min_size, *max_size),
            "decorations": m.SetDecorations(self._id, bool(decorated)),
        }
        if modal:
            self._declared["flags"] = m.SetWindowFlags(self._id, WindowFlag.MODAL)
        self._open()

    @property
    def id(self) -> int:
        """The id that `plexyctl` uses. It changes when the server restarts."""
        return self._listed_id

    @property
    def title(self) -> str:
        return self._title

    @title.setter
    def title(self, title: str) -> None:
        check_type(title, str, "title")
        self._declare("title", m.SetWindowTitle(self._id, title))
        self._title = title

    @property
    def maximized(self) -> bool:
        """Assigning asks the server; the value changes once it agrees."""
        return bool(self._state & State.MAXIMIZED)

    @maximized.setter
    def maximized(self, on: bool) -> None:
        self._ask_for_state(State.MAXIMIZED, m.RequestMaximize(self._id, bool(on)))

    @property
    def fullscreen(self) -> bool:
        """Assigning asks the server; the value changes once it agrees."""
        return bool(self._state & State.FULLSCREEN)

    @fullscreen.setter
    def fullscreen(self, on: bool) -> None:
        self._ask_for_state(State.FULLSCREEN, m.RequestFullscreen(self._id, bool(on)))

    @property
    def menus(self) -> Sequence[Menu]:
        """The menu bar that the panel shows while this window has the focus."""
        return self._menus

    @menus.setter
    def menus(self, menus: Sequence[Menu]) -> None:
        bar = tuple(menus)
        for menu in bar:
            check_type(menu, Menu, "each of menus")
        self._menus = bar
        self._publish_menus()

    def __repr__(self) -> str:
        return f"<Window {self.id} {self._title!r} {self.width}x{self.height}>"

    def resize(self, width: int, height: int) -> None:
        """Sets the size that the window has while it is not maximized, snapped or full screen."""
        check_size(width, height)
        self._floating_size = (width, height)
        if not self._state & _SIZED_BY_SERVER and self._size != (width, height):
            self._outgrown_sizes.append(self._size)
            self._reshape((width, height), self._scale)

    def minimize(self) -> None:
        self._send(m.RequestMinimize(self._id))

    def activate(self) -> None:
        """Asks the server to raise and focus the window."""
        self._send(m.RaiseWindow(self._id, RaiseFlag.ACTIVATE))

    def start_move(self) -> None:
        """Lets the held button move the window, as a title bar does."""
        self._ask_for_grab(m.RequestMove(self._id))

    def start_resize(self, *sides: Side) -> None:
        """Lets the held button pull one side, or the two of a corner."""
        edges = sum({choose(_EDGES, side, "a side") for side in sides})
        if not edges or {"left", "right"} <= {*sides} or {"top", "bottom"} <= {*sides}:
            raise ValueError(f"a resize pulls one side, or the two of a corner, not {sides!r}")
        self._ask_for_grab(m.RequestResize(self._id, edges))

    def _ask_for_grab(self, message: Message) -> None:
        # The user may have let go of the button already, which is nobody's fault.
        self._link.attempt(lambda: self._send(message))

    def _ask_for_state(self, state: int, message: Message) -> None:
        if not self._link.ready:
            self._unsent_requests[state] = message
        self._send(message)

    def _create(self) -> None:
        super()._create()
        # These come last, to win over the place that the server has saved for the window.
        if self._link.ready:
            self._link.send(*self._unsent_requests.values())
            self._unsent_requests.clear()

    def _give_role(self) -> None:
        self._link.send(m.MakeWindow(self._id))
        if self._parent is not None and not self._parent.closed:
            self._link.send(
                m.SetWindowType(self._id, WindowType.DIALOG),
                m.SetParent(self._id, self._parent._id),
            )
        if self.maximized:
            self._link.send(m.RequestMaximize(self._id, 1))
        if self.fullscreen:
            self._link.send(m.RequestFullscreen(self._id, 1))
        if self._menus:
            self._publish_menus()

    def _publish_menus(self) -> None:
        messages: list[Message] = [m.AppMenuReset(self._id, bool(self._menus), self._app_id)]
        self._menu_actions = {}
        for menu_id, menu in enumerate(self._menus, 1):
            messages.append(m.AppMenuAdd(self._id, menu_id, menu.title))
            for place, item in enumerate(menu.items):
                item_id, enabled = menu_id << 16 | place, item.action is not None
                messages.append(m.AppMenuAddItem(self._id, menu_id, item_id, enabled, item.label))
                if item.action is not None:
                    self._menu_actions[item_id] = item.action
        self._send(*messages, m.AppMenuCommit(self._id))

    def _made(self, event: m.WindowMade) -> None:
        self._listed_id = event.window_id

    def _state_changed(self, event: m.WindowState) -> None:
        self._state = event.state

    def _menu_chosen(self, event: m.AppMenuActivate) -> None:
        self._link.loop.post(self._menu_actions.get(event.item_id))

    def _size_for(self, event: m.Configure) -> tuple[int, int]:
        size = (event.width or self._floating_size[0], event.height or self._floating_size[1])
        if self._state & _SIZED_BY_SERVER:
            return size
        # A configure sent before the server saw our own resize must not undo it.
        if size not in self._outgrown_sizes:
            self._floating_size = size
        return self._floating_size

    def _paint(self, wanted: tuple[int, int, int, int]) -> None:
        super()._paint(wanted)
        if self._outgrown_sizes and self._shown_size == self._size:
            self._link.after_sync(self._outgrown_sizes.clear)

    def _close_requested(self) -> None:
        def decide() -> None:
            if not self._closed:
                self._link.loop.call(self.on_close or self.close)

        self._link.loop.post(decide)
