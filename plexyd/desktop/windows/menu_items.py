"""What the window menu offers for a window."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ...protocol.constants import State, WindowFlag
from ..base.context import Context
from .closing import Closing
from .manager import WindowManager

if TYPE_CHECKING:
    from .window import Window

_MOST_WORKSPACES = 5


class Item(NamedTuple):
    label: str
    action: Callable[[], None]
    ticked: bool = False


class MenuItems:
    def __init__(self, context: Context, windows: WindowManager, closing: Closing) -> None:
        self._context = context
        self._windows = windows
        self._closing = closing

    def of(self, window: Window) -> Iterator[Item]:
        windows = self._windows
        if window.minimized:
            yield Item("Restore", partial(windows.restore, window))
        else:
            yield Item("Minimize", partial(windows.minimize, window))
        if window.resizable or window.tiling:
            yield Item("Maximize", window.toggle_maximized, window.sizing == State.MAXIMIZED)
        fullscreen = window.fullscreen
        yield Item("Full screen", partial(window.set_fullscreen, not fullscreen), fullscreen)
        for label, flag in (
            ("Keep on top", WindowFlag.ABOVE),
            ("On all workspaces", WindowFlag.STICKY),
        ):
            yield Item(label, partial(windows.toggle_kept, window, flag), window.is_kept(flag))
        for number in self._other_workspaces(window.workspace):
            yield Item(f"Move to workspace {number}", partial(self._send, window, number))
        label = "Force close" if window.unresponsive else "Close"
        yield Item(label, partial(self._closing.ask, window))

    def _other_workspaces(self, own: int) -> list[int]:
        count = self._context.config.workspaces
        if count > _MOST_WORKSPACES:
            return [(own - 2) % count + 1, own % count + 1]
        return [number for number in range(1, count + 1) if number != own]

    def _send(self, window: Window, number: int) -> None:
        """A reload may have taken the workspace away while the menu was open."""
        self._windows.send_to_workspace(window, min(number, self._context.config.workspaces))
