"""Listing and awaiting popups, and choosing from a window's menu bar."""

from typing import Any

from ....config import values
from ....desktop.base.context import Context
from ....desktop.base.scene_groups import SceneGroups
from ....desktop.shell.popup import Popup
from ....desktop.shell.popups import Popups
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.window import Window
from ....protocol.messages import AppMenuActivate
from ...errors import CommandError
from ..peer import Peer
from ..registry import command, parsed
from ..waiting import caught_up, until
from .windows import window_by_id


@command("popups")
async def list_popups(peer: Peer, *, context: Context, popups: Popups) -> list[dict[str, Any]]:
    await caught_up(context)
    return [popup.describe() for popup in popups.shown()]


@command("wait-popup", only_waits=True)
async def wait_popup(
    peer: Peer,
    window: int | None = None,
    after: int = 0,
    timeout: float = 30,
    gone: bool = False,
    *,
    context: Context,
    popups: Popups,
) -> dict[str, Any] | None:
    def outcome() -> list[Popup] | None:
        found = [
            popup
            for popup in popups.shown()
            if popup.id > after and window in (None, popup.window_id)
        ]
        return found if bool(found) != gone else None

    timeout = parsed("timeout", values.seconds, timeout)
    await caught_up(context)
    found = await until(context, outcome, timeout)
    if found is None:
        wanted = "popup" + f" of window {window}" * (window is not None)
        wanted += f" newer than {after}" * bool(after)
        state = f"a {wanted} is still" if gone else f"no {wanted} is"
        raise CommandError(f"timed out after {timeout:g} s: {state} on screen")
    return None if gone else found[-1].describe()


def _items_of(window: Window) -> list[dict[str, Any]]:
    items, menu = [], ""
    for is_menu, id, enabled, label in window.menu.entries if window.menu else ():
        if is_menu:
            menu = label
        else:
            items.append({"menu": menu, "label": label, "id": id, "enabled": bool(enabled)})
    return items


@command("menu")
async def list_menu(
    peer: Peer, id: int, *, context: Context, windows: WindowManager
) -> list[dict[str, Any]]:
    await caught_up(context)
    return _items_of(window_by_id(windows, id))


@command("choose")
async def choose(
    peer: Peer,
    id: int,
    menu: str,
    label: str,
    *,
    context: Context,
    groups: SceneGroups,
    windows: WindowManager,
) -> None:
    await caught_up(context)
    window = window_by_id(windows, id)
    items = _items_of(window)
    found = [item for item in items if (item["menu"], item["label"]) == (menu, label)]
    wanted = f"menu item {menu!r:.80} > {label!r:.80}"
    if not found:
        names = ", ".join(f"{item['menu']!r} > {item['label']!r}" for item in items)
        raise CommandError(f"window {id} has no {wanted}; it has {names or 'none'}")
    if len(found) > 1:
        raise CommandError(f"window {id} has more than one {wanted}")
    if not found[0]["enabled"]:
        raise CommandError(f"window {id} has no enabled {wanted}")
    if not groups.shows(window.client):
        raise CommandError("the screen is locked")
    windows.activate(window)
    window.client.send(AppMenuActivate(window.surface.id, found[0]["id"]))
