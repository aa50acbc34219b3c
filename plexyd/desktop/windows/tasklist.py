"""What task bars are told: the list of windows, its changes, and the focused window's menu."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode, Feature, ListEvent, ListState, State, WindowFlag
from ...protocol.errors import RequestError
from ...protocol.messages import FocusedMenu, WindowDetails, WindowEvent, WindowListReply
from ..base.context import Context
from ..shell.layers import Layers
from .focus_order import FocusOrder
from .manager import WindowManager

if TYPE_CHECKING:
    from ..._wire import Message
    from ..base.clients import Client
    from .menus import AppMenu
    from .window import Window

_ENTRIES_PER_REPLY = (0xFFFF - 8) // 136


def _entry(window: Window) -> tuple[int, int, str]:
    return window.id, ListState.MINIMIZED if window.minimized else ListState.NORMAL, window.title


def _details(window: Window) -> WindowDetails:
    return WindowDetails(
        window.id,
        window.state & ~State.RESIZING,
        window.parent.id if window.parent else 0,
        window.output.id if window.output else 0,
        window.workspace,
        window.title,
        window.app_id,
    )


class TaskList:
    def __init__(
        self, context: Context, layers: Layers, windows: WindowManager, focus_order: FocusOrder
    ) -> None:
        self._context = context
        self._layers = layers
        self._windows = windows
        self._focus_order = focus_order
        self._subscribers: set[Client] = set()
        self._listed: dict[Window, WindowDetails] = {}
        self._menu_window: Window | None = None
        windows.opened.connect(self._update)
        windows.changed.connect(self._update)
        windows.closed.connect(self._update)
        focus_order.active_changed.connect(self._follow_focus)
        context.clients.left.connect(self._subscribers.discard)
        context.clients.features_enabled.connect(self._features_enabled)

    def require_access(self, client: Client) -> None:
        if not self._has_access(client):
            if self._context.config.taskbars:
                cause = "only a client with a layer surface may see or command others' windows"
            else:
                cause = "task bars are turned off in the server's config"
            raise RequestError(ErrorCode.DENIED, cause)

    def listed(self, window_id: int) -> Window:
        window = self._windows.by_id.get(window_id)
        if window is None or not window.mapped:
            raise RequestError(ErrorCode.INVALID_WINDOW, f"no window {window_id} is listed")
        return window

    def subscribe(self, client: Client) -> None:
        self.require_access(client)
        self._subscribers.add(client)
        entries = [_entry(window) for window in self._listed]
        client.send(WindowListReply(entries[:_ENTRIES_PER_REPLY]))
        for entry in entries[_ENTRIES_PER_REPLY:]:
            client.send(WindowEvent(ListEvent.CREATED, *entry))
        if self._focus_order.active in self._listed:
            client.send(WindowEvent(ListEvent.FOCUSED, *_entry(self._focus_order.active)))
        self._features_enabled(client, client.connection.features)

    def menu_changed(self, menu: AppMenu) -> None:
        if self._menu_window is not None and self._menu_window.menu is menu:
            self._broadcast(self._focused_menu(), Feature.TASKBAR)

    def _has_access(self, client: Client) -> bool:
        return client.trusted or (self._context.config.taskbars and self._layers.has_any(client))

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.TASKBAR and client in self._subscribers and self._has_access(client):
            for details in self._listed.values():
                client.send(details)
            client.send(self._focused_menu())

    def _update(self, window: Window) -> None:
        old = self._listed.get(window)
        if not (window.mapped and window.is_ordinary) or window.flags & WindowFlag.SKIP_TASKBAR:
            if self._listed.pop(window, None) is not None:
                self._event(ListEvent.DESTROYED, window)
            self._follow_focus()
            return
        self._listed[window] = new = _details(window)
        if old is None:
            self._event(ListEvent.CREATED, window)
        elif old.title != new.title:
            self._event(ListEvent.TITLE, window)
        changed = new.state ^ (old.state if old else new.state & State.MINIMIZED)
        if changed & State.MINIMIZED:
            self._event(ListEvent.MINIMIZED if window.minimized else ListEvent.RESTORED, window)
        if changed & State.ACTIVATED:
            active = new.state & State.ACTIVATED
            self._event(ListEvent.FOCUSED if active else ListEvent.UNFOCUSED, window)
        if new != old:
            self._broadcast(new, Feature.TASKBAR)

    def _follow_focus(self) -> None:
        # The menu stays while a panel has the keyboard, or nobody could click on it.
        window = self._focus_order.last_used()
        if window is not self._menu_window:
            self._menu_window = window
            self._broadcast(self._focused_menu(), Feature.TASKBAR)

    def _focused_menu(self) -> FocusedMenu:
        window = self._menu_window
        if window is None or window.menu is None:
            return FocusedMenu(window.id if window else 0, "", ())
        return FocusedMenu(window.id, window.menu.app_title, window.menu.entries)

    def _event(self, kind: int, window: Window) -> None:
        self._broadcast(WindowEvent(kind, *_entry(window)))

    def _broadcast(self, message: Message, feature: int = 0) -> None:
        for client in self._subscribers:
            if self._has_access(client) and (not feature or client.wants(feature)):
                client.send(message)
