"""Requests about workspaces, window flags, the window menu, frame extents and struts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.rects import Insets
from ....desktop.lock import Lock
from ....desktop.outputs.outputs import Outputs
from ....desktop.shell.focus import Focus
from ....desktop.shell.popups import Popups
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.struts import Struts
from ....desktop.windows.tasklist import TaskList
from ....desktop.windows.traits import CHOOSABLE_FLAGS
from ....desktop.windows.watchers import Watchers
from ....desktop.windows.window import Window
from ....desktop.windows.window_menu import WindowMenu
from ....desktop.windows.workspaces import Workspaces
from ....protocol import messages as m
from ....protocol.constants import ErrorCode, WindowFlag
from ....protocol.errors import RequestError
from . import handles
from .taskbar import target_window

if TYPE_CHECKING:
    from ....desktop.base.clients import Client

_KNOWN_FLAGS = sum(bit for name, bit in vars(WindowFlag).items() if name.isupper())


@handles(m.WatchWorkspaces)
def watch_workspaces(
    client: Client, request: m.WatchWorkspaces, *, workspace_watchers: Watchers
) -> None:
    workspace_watchers.add(client)


@handles(m.SwitchWorkspace)
def switch_workspace(
    client: Client,
    request: m.SwitchWorkspace,
    *,
    lock: Lock,
    tasklist: TaskList,
    workspaces: Workspaces,
) -> None:
    if not lock.locked:
        tasklist.require_access(client)
        workspaces.switch(request.workspace)


@handles(m.SetWorkspace)
def set_workspace(
    client: Client, request: m.SetWorkspace, *, tasklist: TaskList, windows: WindowManager
) -> None:
    windows.send_to_workspace(target_window(tasklist, client, request.window_id), request.workspace)


@handles(m.SetWindowFlags)
def set_window_flags(client: Client, request: m.SetWindowFlags) -> None:
    if request.flags & ~_KNOWN_FLAGS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"flags {request.flags:#x} has unknown bits")
    Window.of(client, request.window_id).set_flags(request.flags)


@handles(m.ChooseWindowFlags)
def choose_window_flags(
    client: Client, request: m.ChooseWindowFlags, *, tasklist: TaskList, windows: WindowManager
) -> None:
    if request.mask & ~CHOOSABLE_FLAGS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, "only ABOVE, BELOW and STICKY can be chosen")
    window = target_window(tasklist, client, request.window_id)
    for flag in (WindowFlag.BELOW, WindowFlag.ABOVE, WindowFlag.STICKY):
        if request.mask & flag:
            windows.keep(window, flag, bool(request.flags & flag))


@handles(m.ShowWindowMenu)
def show_window_menu(
    client: Client,
    request: m.ShowWindowMenu,
    *,
    focus: Focus,
    tasklist: TaskList,
    window_menu: WindowMenu,
) -> None:
    window = target_window(tasklist, client, request.window_id)
    left, top = client.surface(request.surface_id).layout_position()
    if focus.is_with(client):
        window_menu.open(window, (left + request.x, top + request.y))


@handles(m.SetStruts)
def set_struts(client: Client, request: m.SetStruts, *, outputs: Outputs, struts: Struts) -> None:
    """An output may have gone while the request was on its way."""
    edges = {id: Insets(*widths) for id, *widths in request.struts if id in outputs.by_id}
    struts.set(Window.of(client, request.window_id), edges)


@handles(m.WatchFrameExtents)
def watch_frame_extents(
    client: Client, request: m.WatchFrameExtents, *, extent_watchers: Watchers
) -> None:
    extent_watchers.add(client)


@handles(m.WatchPresses)
def watch_presses(client: Client, request: m.WatchPresses, *, popups: Popups) -> None:
    popups.watch_presses(client)
