"""Requests that build a window's menu bar, and the task bar's choice from it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.scene_groups import SceneGroups
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.menus import AppMenu
from ....desktop.windows.tasklist import TaskList
from ....desktop.windows.window import Window
from ....protocol import messages as m
from ....protocol.constants import ErrorCode
from ....protocol.errors import RequestError
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client


def _menu(client: Client, window_id: int) -> AppMenu:
    window = client.surface(window_id).role
    if not isinstance(window, Window):
        # Any surface may be given a menu, but only a window's can show.
        return AppMenu()
    menu = window.menu or AppMenu()
    window.set_menu(menu)
    return menu


@handles(m.AppMenuReset)
def reset(client: Client, request: m.AppMenuReset) -> None:
    _menu(client, request.window_id).reset(bool(request.supported), request.app_title)


@handles(m.AppMenuAdd)
def add_menu(client: Client, request: m.AppMenuAdd) -> None:
    _menu(client, request.window_id).add_menu(request.menu_id, request.title)


@handles(m.AppMenuAddItem)
def add_item(client: Client, request: m.AppMenuAddItem) -> None:
    menu = _menu(client, request.window_id)
    menu.add_item(request.menu_id, request.item_id, bool(request.enabled), request.label)


@handles(m.AppMenuCommit)
def commit(client: Client, request: m.AppMenuCommit, *, tasklist: TaskList) -> None:
    menu = _menu(client, request.window_id)
    menu.commit()
    tasklist.menu_changed(menu)


@handles(m.ChooseMenuItem)
def choose_item(
    client: Client,
    request: m.ChooseMenuItem,
    *,
    groups: SceneGroups,
    windows: WindowManager,
    tasklist: TaskList,
) -> None:
    tasklist.require_access(client)
    window = tasklist.listed(request.window_id)
    if window.menu is None or not window.menu.offers(request.item_id):
        raise RequestError(
            ErrorCode.INVALID_ARGUMENT, f"the window has no enabled menu item {request.item_id}"
        )
    if not groups.shows(window.client):
        raise RequestError(ErrorCode.DENIED, "the session is locked")
    windows.activate(window)
    window.client.send(m.AppMenuActivate(window.surface.id, request.item_id))
