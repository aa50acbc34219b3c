"""What task bars are told: the list of windows, its changes, and the focused window's menu.

While the screen is locked, only the lock's holder is told anything. The others catch up afterwards.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode, Feature, ListEvent, ListState, State, WindowFlag
from ...protocol.errors import RequestError
from ...protocol.messages import FocusedMenu, WindowDetails, WindowEvent, WindowListReply
from ..base.context import Context
from ..lock import Lock
from ..shell.layers import Layers
from .focus_order import FocusOrder
from .manager import WindowManager

if TYPE_CHECKING:
    from ..._wire import Message
    from ..base.clients import Client
    from .menus import AppMenu
    from .window import Window

_ENTRIES_PER_REPLY = (0xFFFF - 8) // 136
# Windows come back from a restart in bursts, and each burst is put in order once.
_REORDER_SECONDS = 0.05


def _entry(details: WindowDetails) -> tuple[int, int, str]:
    state = ListState.MINIMIZED if details.state & State.MINIMIZED else ListState.NORMAL
    return details.window_id, state, details.title


def _news(old: WindowDetails | None, new: WindowDetails) -> Iterator[Message]:
    if old is None:
        yield WindowEvent(ListEvent.CREATED, *_entry(new))
    elif old.title != new.title:
        yield WindowEvent(ListEvent.TITLE, *_entry(new))
    changed = new.state ^ (old.state if old else new.state & State.MINIMIZED)
    if changed & State.MINIMIZED:
        kind = ListEvent.MINIMIZED if new.state & State.MINIMIZED else ListEvent.RESTORED
        yield WindowEvent(kind, *_entry(new))
    if changed & State.ACTIVATED:
        kind = ListEvent.FOCUSED if new.state & State.ACTIVATED else ListEvent.UNFOCUSED
        yield WindowEvent(kind, *_entry(new))
    if new != old:
        yield new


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
        self,
        context: Context,
        lock: Lock,
        layers: Layers,
        windows: WindowManager,
        focus_order: FocusOrder,
    ) -> None:
        self._context = context
        self._lock = lock
        self._layers = layers
        self._windows = windows
        self._focus_order = focus_order
        self._subscribers: set[Client] = set()
        self._listed: dict[Window, WindowDetails] = {}
        # The subscribers that the lock keeps in the dark, each with what it knows.
        self._behind: dict[Client, dict[Window, WindowDetails]] = {}
        self._next_place: tuple[Window, Window] | None = None
        # Those that task bars show ahead of a window that belongs before them.
        self._displaced: set[Window] = set()
        self._menu_window: Window | None = None
        windows.opened.connect(self._update)
        windows.changed.connect(self._update)
        windows.closed.connect(self._update)
        focus_order.active_changed.connect(self._follow_focus)
        lock.changed.connect(self._follow_lock)
        context.clients.left.connect(self._client_left)
        context.clients.features_enabled.connect(self._features_enabled)

    def __iter__(self) -> Iterator[Window]:
        return iter(self._listed)

    def list_before(self, window: Window, other: Window | None) -> None:
        """For a window that is opening, and would otherwise come last."""
        self._next_place = None if other is None else (window, other)

    def require_access(self, client: Client) -> None:
        self._require_task_bar(client)
        if self._lock.bars(client):
            raise RequestError(ErrorCode.DENIED, "the screen is locked")

    def _require_task_bar(self, client: Client) -> None:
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
        self._require_task_bar(client)
        self._subscribers.add(client)
        if self._lock.bars(client):
            self._behind[client] = {}
            client.send(WindowListReply([]))
            return
        entries = [_entry(details) for details in self._listed.values()]
        client.send(WindowListReply(entries[:_ENTRIES_PER_REPLY]))
        for entry in entries[_ENTRIES_PER_REPLY:]:
            client.send(WindowEvent(ListEvent.CREATED, *entry))
        if (active := self._focus_order.active) in self._listed:
            client.send(WindowEvent(ListEvent.FOCUSED, *_entry(self._listed[active])))
        self._features_enabled(client, client.connection.features)

    def menu_changed(self, menu: AppMenu) -> None:
        if self._menu_window is not None and self._menu_window.menu is menu:
            self._broadcast(self._focused_menu())

    def _has_access(self, client: Client) -> bool:
        return client.trusted or (self._context.config.taskbars and self._layers.has_any(client))

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.TASKBAR and client in self._subscribers:
            self._tell(client, *self._listed.values(), self._focused_menu())

    def _client_left(self, client: Client) -> None:
        self._subscribers.discard(client)
        self._behind.pop(client, None)

    def _follow_lock(self) -> None:
        listed = dict(self._listed)
        for client in self._subscribers:
            if self._lock.bars(client):
                self._behind.setdefault(client, listed)
            elif (known := self._behind.pop(client, None)) is not None:
                for window, old in known.items():
                    if window not in listed:
                        self._tell(client, WindowEvent(ListEvent.DESTROYED, *_entry(old)))
                for window, new in listed.items():
                    self._tell(client, *_news(known.get(window), new))
                self._tell(client, self._focused_menu())

    def _update(self, window: Window) -> None:
        old = self._listed.get(window)
        if not (window.mapped and window.is_ordinary) or window.flags & WindowFlag.SKIP_TASKBAR:
            if self._listed.pop(window, None) is not None:
                self._broadcast(WindowEvent(ListEvent.DESTROYED, *_entry(_details(window))))
            self._follow_focus()
            return
        self._listed[window] = new = _details(window)
        if self._next_place is not None and self._next_place[0] is window:
            self._move_behind(self._next_place[1], window)
            self._next_place = None
        if self._subscribers:
            self._broadcast(*_news(old, new))

    def _move_behind(self, first: Window, window: Window) -> None:
        """Moves those from `first` on behind `window`, which is last."""
        if first not in self._listed:
            return
        if not self._displaced:
            self._context.loop.call_later(_REORDER_SECONDS, self._tell_order)
        order = list(self._listed)
        for each in order[order.index(first) : order.index(window)]:
            self._listed[each] = self._listed.pop(each)
            self._displaced.add(each)

    def _tell_order(self) -> None:
        """Task bars can only append, so the end of the list is taken away and told again."""
        displaced, self._displaced = self._displaced, set()
        for window in itertools.dropwhile(lambda each: each not in displaced, self._listed):
            details = self._listed[window]
            self._broadcast(
                WindowEvent(ListEvent.DESTROYED, *_entry(details)), *_news(None, details)
            )
            if details.state & State.ACTIVATED:
                self._broadcast(WindowEvent(ListEvent.FOCUSED, *_entry(details)))

    def _follow_focus(self) -> None:
        # The menu stays while a panel has the keyboard, or nobody could click on it.
        window = self._focus_order.last_used()
        if window is not self._menu_window:
            self._menu_window = window
            self._broadcast(self._focused_menu())

    def _focused_menu(self) -> FocusedMenu:
        window = self._menu_window
        if window is None or window.menu is None:
            return FocusedMenu(window.id if window else 0, "", ())
        return FocusedMenu(window.id, window.menu.app_title, window.menu.entries)

    def _broadcast(self, *messages: Message) -> None:
        for client in self._subscribers:
            self._tell(client, *messages)

    def _tell(self, client: Client, *messages: Message) -> None:
        if self._has_access(client) and client not in self._behind:
            for message in messages:
                if isinstance(message, WindowEvent) or client.wants(Feature.TASKBAR):
                    client.send(message)
