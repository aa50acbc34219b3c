"""Tells the clients that have asked about workspaces and frame extents, and of each change."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import WindowFlag
from ...protocol.messages import FrameExtents, WindowFlags, WindowWorkspace
from ...protocol.messages import Workspaces as WorkspacesEvent
from ..base.context import Context
from ..base.rects import Insets
from .manager import WindowManager
from .placement import decoration_insets
from .workspaces import Workspaces

if TYPE_CHECKING:
    from ..._wire import Message
    from ..base.clients import Client
    from .window import Window


class Watchers:
    """Each gets a message about the desktop and some for each own window, when these differ."""

    def __init__(
        self,
        context: Context,
        windows: WindowManager,
        about_desktop: Callable[[], Message],
        about_window: Callable[[Window], tuple[Message, ...]],
    ) -> None:
        self._windows = windows
        self._about_desktop = about_desktop
        self._about_window = about_window
        # What each was told last, by window. None is the desktop.
        self._told: dict[Client, dict[Window | None, tuple[Message, ...]]] = {}
        context.config_changed.connect(self.desktop_changed)
        context.clients.left.connect(self._remove)
        windows.opened.connect(self._window_changed)
        windows.changed.connect(self._window_changed)
        windows.closed.connect(self._window_closed)

    def add(self, client: Client) -> None:
        self._told[client] = {}
        self._tell(client, None, self._about_desktop())
        for window in self._windows:
            if window.client is client:
                self._window_changed(window)

    def desktop_changed(self) -> None:
        for client in tuple(self._told):
            self._tell(client, None, self._about_desktop())

    def _remove(self, client: Client) -> None:
        self._told.pop(client, None)

    def _window_changed(self, window: Window) -> None:
        if window.client in self._told:
            self._tell(window.client, window, *self._about_window(window))

    def _window_closed(self, window: Window) -> None:
        self._told.get(window.client, {}).pop(window, None)

    def _tell(self, client: Client, subject: Window | None, *messages: Message) -> None:
        told = self._told[client]
        known, told[subject] = told.get(subject, ()), messages
        for message in messages:
            if message not in known:
                client.send(message)


def workspace_watchers(
    context: Context, windows: WindowManager, workspaces: Workspaces
) -> Watchers:
    def about_desktop() -> Message:
        return WorkspacesEvent(context.config.workspaces, workspaces.clamp(workspaces.current))

    def about_window(window: Window) -> tuple[Message, ...]:
        is_on_all = window.is_kept(WindowFlag.STICKY) or not window.is_ordinary
        return (
            WindowFlags(window.surface.id, window.flags),
            WindowWorkspace(window.surface.id, 0 if is_on_all else window.workspace),
        )

    watchers = Watchers(context, windows, about_desktop, about_window)
    workspaces.switched.connect(lambda _previous: watchers.desktop_changed())
    return watchers


def extent_watchers(context: Context, windows: WindowManager) -> Watchers:
    return Watchers(
        context,
        windows,
        lambda: FrameExtents(
            0, *(decoration_insets(0) if context.config.decorations else Insets())
        ),
        lambda window: (FrameExtents(window.surface.id, *window.insets(window.shown_sizing)),),
    )
