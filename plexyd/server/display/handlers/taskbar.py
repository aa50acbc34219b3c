"""Requests that list windows and act on any client's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.windows.window import Window
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, RaiseFlag, State, WindowCommand
from ....protocol.errors import RequestError
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop


def _target(desktop: Desktop, client: Client, window_id: int) -> Window:
    """Anyone's window for a task bar; for other clients, only their own."""
    if window_id in client.surfaces:
        return Window.of(client, window_id)
    window = desktop.tasklist.listed(window_id)
    if window.client is not client:
        desktop.tasklist.require_access(client)
    return window


@handles(m.GetWindowList)
def get_window_list(desktop: Desktop, client: Client, request: m.GetWindowList) -> None:
    desktop.tasklist.subscribe(client)


@handles(m.RaiseWindow)
def raise_window(desktop: Desktop, client: Client, request: m.RaiseWindow) -> None:
    window = _target(desktop, client, request.window_id)
    if request.flags & RaiseFlag.ACTIVATE:
        window.activate()
    else:
        desktop.windows.raise_(window)


@handles(m.MinimizeWindow)
def minimize_window(desktop: Desktop, client: Client, request: m.MinimizeWindow) -> None:
    _target(desktop, client, request.window_id).minimize()


@handles(m.RestoreWindow)
def restore_window(desktop: Desktop, client: Client, request: m.RestoreWindow) -> None:
    window = _target(desktop, client, request.window_id)
    if window.minimized:
        window.restore()


@handles(m.CommandWindow)
def command_window(desktop: Desktop, client: Client, request: m.CommandWindow) -> None:
    client.require_trust()
    window = desktop.tasklist.listed(request.window_id)
    match request.command:
        case WindowCommand.CLOSE:
            window.close()
        case WindowCommand.MAXIMIZE | WindowCommand.UNMAXIMIZE:
            window.set_tiling(State.MAXIMIZED if request.command == WindowCommand.MAXIMIZE else 0)
        case WindowCommand.FULLSCREEN | WindowCommand.UNFULLSCREEN:
            window.fullscreen(request.command == WindowCommand.FULLSCREEN)
        case _:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"there is no command {request.command}")
