"""Listing, awaiting and commanding windows, and workspaces."""

from typing import Any

from ....config import values
from ....desktop.base.context import Context
from ....desktop.shell.layers import Layers
from ....desktop.shell.shell_surface import shell_surface_of
from ....desktop.windows.closing import Closing
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.way_out import WayOut
from ....desktop.windows.window import Window
from ....desktop.windows.workspaces import Workspaces
from ....protocol.constants import WindowFlag
from ...errors import CommandError
from ..peer import Peer
from ..registry import command, parsed
from ..waiting import art_loaded, caught_up, until


def window_by_id(windows: WindowManager, id: int) -> Window:
    window = windows.by_id.get(id)
    if window is None or not window.mapped:
        raise CommandError(f"there is no window {id}")
    return window


@command("windows", awaits_x11=True)
async def list_windows(
    peer: Peer, *, context: Context, windows: WindowManager
) -> list[dict[str, Any]]:
    await caught_up(context)
    return [window.describe() for window in windows]


@command("surface-at")
async def surface_at(peer: Peer, x: float, y: float, *, context: Context) -> int | None:
    await caught_up(context)
    shell = shell_surface_of(context.scene.surface_at(x, y))
    return shell.id if shell else None


@command("layers")
async def list_layers(peer: Peer, *, context: Context, layers: Layers) -> list[dict[str, Any]]:
    await caught_up(context)
    return [layer.describe() for layer in layers]


@command("wait", only_waits=True, awaits_x11=True)
async def wait(
    peer: Peer,
    title: str | None = None,
    app_id: str | None = None,
    timeout: float = 30,
    gone: bool = False,
    *,
    context: Context,
    windows: WindowManager,
) -> dict[str, Any] | None:
    def matching() -> list[Window]:
        return [
            window
            for window in windows
            if window.shown and (title or "") in window.title and app_id in (None, window.app_id)
        ]

    def outcome() -> list[Window] | None:
        found = matching()
        return found if bool(found) != gone else None

    timeout = parsed("timeout", values.seconds, timeout)
    await caught_up(context)
    found = await until(context, outcome, timeout)
    if found is None:
        raise CommandError(_explain_timeout(windows, title, app_id, timeout, gone))
    if gone:
        return None
    exact = [window for window in found if window.title == title]
    description = (exact or found)[-1].describe()
    await art_loaded(context)
    return description


def _explain_timeout(
    windows: WindowManager, title: str | None, app_id: str | None, timeout: float, gone: bool
) -> str:
    wanted = "window"
    if title is not None:
        wanted += f" titled {title!r}"
    if app_id is not None:
        wanted += f" of app {app_id!r}"
    if gone:
        return f"timed out after {timeout:g} s: a {wanted} is still on screen"
    titles = [window.title for window in windows if window.shown]
    others = f" (only {', '.join(map(repr, titles[-8:]))})" if titles else ""
    return f"timed out after {timeout:g} s: no {wanted} is on screen{others}"


@command("move", awaits_x11=True)
def move(peer: Peer, id: int, x: int, y: int, *, windows: WindowManager) -> None:
    window_by_id(windows, id).move_to(x, y)


@command("resize", awaits_x11=True)
def resize(peer: Peer, id: int, width: int, height: int, *, windows: WindowManager) -> None:
    window_by_id(windows, id).resize(width, height)


@command("close")
def close(
    peer: Peer,
    id: int,
    force: bool = False,
    *,
    closing: Closing,
    layers: Layers,
    way_out: WayOut,
    windows: WindowManager,
) -> None:
    """With `force`, an id of 0 stands for whatever has the keyboard."""
    if force:
        layer = next((layer for layer in layers if layer.id == id), None)
        way_out.force_close((layer or window_by_id(windows, id)) if id else None)
    elif not id:
        raise CommandError("close needs an id, except with force")
    else:
        closing.ask(window_by_id(windows, id))


@command("snap", awaits_x11=True)
def snap(peer: Peer, id: int, side: str, *, windows: WindowManager) -> None:
    window_by_id(windows, id).snap(parsed("side", values.word("left", "right"), side))


@command("focus", awaits_x11=True)
def focus(peer: Peer, id: int, *, windows: WindowManager) -> None:
    windows.activate(window_by_id(windows, id))


@command("maximize", awaits_x11=True)
def maximize(peer: Peer, id: int, *, windows: WindowManager) -> None:
    window_by_id(windows, id).maximize()


@command("fullscreen", awaits_x11=True)
def fullscreen(peer: Peer, id: int, *, windows: WindowManager) -> None:
    window_by_id(windows, id).set_fullscreen()


@command("minimize", awaits_x11=True)
def minimize(peer: Peer, id: int, *, windows: WindowManager) -> None:
    windows.minimize(window_by_id(windows, id))


@command("above", awaits_x11=True)
def above(peer: Peer, id: int, on: bool = True, *, windows: WindowManager) -> None:
    windows.keep(window_by_id(windows, id), WindowFlag.ABOVE, on)


@command("sticky")
def sticky(peer: Peer, id: int, on: bool = True, *, windows: WindowManager) -> None:
    windows.keep(window_by_id(windows, id), WindowFlag.STICKY, on)


@command("restore", awaits_x11=True)
def restore(peer: Peer, id: int, *, windows: WindowManager) -> None:
    windows.restore(window_by_id(windows, id))


@command("workspace", awaits_x11=True)
def workspace(peer: Peer, number: int | None = None, *, workspaces: Workspaces) -> int:
    if number is not None:
        workspaces.switch(number)
    return workspaces.current


@command("move-to-workspace", awaits_x11=True)
def move_to_workspace(peer: Peer, id: int, number: int, *, windows: WindowManager) -> None:
    windows.send_to_workspace(window_by_id(windows, id), number)
