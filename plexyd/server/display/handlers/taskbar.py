"""Requests that list windows and act on any client's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.windows.closing import Closing
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.tasklist import TaskList
from ....desktop.windows.window import Window
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, RaiseFlag, State, WindowCommand
from ....protocol.errors import RequestError
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client


def target_window(tasklist: TaskList, client: Client, window_id: int) -> Window:
    """Anyone's window for a task bar; for other clients, only their own."""
    if window_id in client.surfaces:
        return Window.of(client, window_id)
    window = tasklist.listed(window_id)
    if window.client is not client:
        tasklist.require_access(client)
    return window


@handles(m.GetWindowList)
def get_window_list(client: Client, request: m.GetWindowList, *, tasklist: TaskList) -> None:
    tasklist.subscribe(client)


@handles(m.RaiseWindow)
def raise_window(
    client: Client, request: m.RaiseWindow, *, windows: WindowManager, tasklist: TaskList
) -> None:
    window = target_window(tasklist, client, request.window_id)
    if request.flags & RaiseFlag.ACTIVATE:
        windows.activate(window)
    else:
        windows.raise_unfocused(window)


@handles(m.MinimizeWindow)
def minimize_window(
    client: Client, request: m.MinimizeWindow, *, windows: WindowManager, tasklist: TaskList
) -> None:
    windows.minimize(target_window(tasklist, client, request.window_id))


@handles(m.RestoreWindow)
def restore_window(
    client: Client, request: m.RestoreWindow, *, windows: WindowManager, tasklist: TaskList
) -> None:
    window = target_window(tasklist, client, request.window_id)
    if window.minimized:
        windows.restore(window)


@handles(m.CommandWindow)
def command_window(
    client: Client, request: m.CommandWindow, *, closing: Closing, tasklist: TaskList
) -> None:
    client.require_trust()
    tasklist.require_access(client)
    window = tasklist.listed(request.window_id)
    match request.command:
        case WindowCommand.CLOSE:
            closing.ask(window)
        case WindowCommand.MAXIMIZE | WindowCommand.UNMAXIMIZE:
            window.set_tiling(State.MAXIMIZED if request.command == WindowCommand.MAXIMIZE else 0)
        case WindowCommand.FULLSCREEN | WindowCommand.UNFULLSCREEN:
            window.set_fullscreen(request.command == WindowCommand.FULLSCREEN)
        case _:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"there is no command {request.command}")
