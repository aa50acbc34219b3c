"""Listing, awaiting and commanding windows, and workspaces."""

from collections.abc import Callable
from typing import Any

from ....config import values
from ....desktop.windows.window import Window
from ...errors import CommandError
from ..peer import Peer
from ..registry import command, parsed
from ..waiting import caught_up, until


def window_by_id(peer: Peer, id: int) -> Window:
    window = peer.desktop.windows.by_id.get(id)
    if window is None or not window.mapped:
        raise CommandError(f"there is no window {id}")
    return window


@command("windows")
async def windows(peer: Peer) -> list[dict[str, Any]]:
    await caught_up(peer.desktop)
    return [window.describe() for window in peer.desktop.windows]


@command("layers")
async def layers(peer: Peer) -> list[dict[str, Any]]:
    await caught_up(peer.desktop)
    return [layer.describe() for layer in peer.desktop.layers]


@command("wait", only_waits=True)
async def wait(
    peer: Peer,
    title: str | None = None,
    app_id: str | None = None,
    timeout: float = 30,
    gone: bool = False,
) -> dict[str, Any] | None:
    def matching() -> list[Window]:
        return [
            window
            for window in peer.desktop.windows
            if window.shown and (title or "") in window.title and app_id in (None, window.app_id)
        ]

    def outcome() -> list[Window] | None:
        found = matching()
        return found if bool(found) != gone else None

    timeout = parsed("timeout", values.seconds, timeout)
    await caught_up(peer.desktop)
    found = await until(peer.desktop, outcome, timeout)
    if found is None:
        raise CommandError(_explain_timeout(peer, title, app_id, timeout, gone))
    if gone:
        return None
    exact = [window for window in found if window.title == title]
    return (exact or found)[-1].describe()


def _explain_timeout(
    peer: Peer, title: str | None, app_id: str | None, timeout: float, gone: bool
) -> str:
    wanted = "window"
    if title is not None:
        wanted += f" titled {title!r}"
    if app_id is not None:
        wanted += f" of app {app_id!r}"
    if gone:
        return f"timed out after {timeout:g} s: a {wanted} is still on screen"
    titles = [window.title for window in peer.desktop.windows if window.shown]
    others = f" (only {', '.join(map(repr, titles[-8:]))})" if titles else ""
    return f"timed out after {timeout:g} s: no {wanted} is on screen{others}"


@command("move")
def move(peer: Peer, id: int, x: int, y: int) -> None:
    window_by_id(peer, id).move_to(x, y)


@command("resize")
def resize(peer: Peer, id: int, width: int, height: int) -> None:
    window_by_id(peer, id).resize(width, height)


@command("close")
def close(peer: Peer, id: int, force: bool = False) -> None:
    window = window_by_id(peer, id)
    if force:
        window.force_close()
    else:
        window.close()


@command("snap")
def snap(peer: Peer, id: int, side: str) -> None:
    window_by_id(peer, id).snap(parsed("side", values.word("left", "right"), side))


def _plain_command(name: str, method: Callable[[Window], None]) -> None:
    @command(name)
    def act(peer: Peer, id: int) -> None:
        method(window_by_id(peer, id))


_plain_command("focus", Window.activate)
_plain_command("maximize", Window.maximize)
_plain_command("fullscreen", Window.fullscreen)
_plain_command("minimize", Window.minimize)
_plain_command("restore", Window.restore)


@command("workspace")
def workspace(peer: Peer, number: int | None = None) -> int:
    if number is not None:
        peer.desktop.windows.workspaces.switch(number)
    return peer.desktop.windows.workspaces.current


@command("move-to-workspace")
def move_to_workspace(peer: Peer, id: int, number: int) -> None:
    window_by_id(peer, id).send_to_workspace(number)
