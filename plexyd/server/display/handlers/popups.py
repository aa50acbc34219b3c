"""Requests about popups."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.rects import check_coordinates
from ....desktop.shell.popup import Popup, check_popup_parent
from ....desktop.shell.shell_surface import Placed, check_size
from ....protocol import messages as m
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop


@handles(m.CreatePopup)
def create_popup(desktop: Desktop, client: Client, request: m.CreatePopup) -> None:
    parent = Placed.of(client, request.parent_id)
    buffer_scale = request.buffer_scale or 1
    check_popup_parent(parent)
    check_size(desktop, request.width, request.height, buffer_scale)
    check_coordinates(request.x, request.y)
    surface = client.create_surface()
    surface.set_buffer_scale(buffer_scale)
    popup = Popup(desktop, surface, parent, request.x, request.y, request.flags)
    popup.created_size = (request.width, request.height)
    client.send(m.PopupCreated(surface.id, *popup.created_size, popup.scale, buffer_scale))
    popup.start()


@handles(m.MakePopup)
def make_popup(desktop: Desktop, client: Client, request: m.MakePopup) -> None:
    parent = Placed.of(client, request.parent_id) if request.parent_id else None
    check_popup_parent(parent)
    check_coordinates(request.x, request.y)
    surface = client.surface(request.surface_id)
    Popup(desktop, surface, parent, request.x, request.y, request.flags).start()


@handles(m.UpdatePopup)
def update_popup(desktop: Desktop, client: Client, request: m.UpdatePopup) -> None:
    check_coordinates(request.x, request.y)
    Popup.of(client, request.window_id).update(request.x, request.y, request.flags)
