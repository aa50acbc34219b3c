"""Requests about popups."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.context import Context
from ....desktop.base.rects import check_coordinates
from ....desktop.shell.popup import Popup, check_popup_parent
from ....desktop.shell.popups import Popups
from ....desktop.shell.shell_surface import ShellSurface, check_size
from ....protocol import messages as m
from ..dialect import popup_class
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client


@handles(m.CreatePopup)
def create_popup(
    client: Client, request: m.CreatePopup, *, context: Context, popups: Popups
) -> None:
    parent = ShellSurface.of(client, request.parent_id)
    buffer_scale = request.buffer_scale or 1
    check_popup_parent(parent)
    check_size(context.config, request.width, request.height, buffer_scale)
    check_coordinates(request.x, request.y)
    surface = client.create_surface()
    surface.set_buffer_scale(buffer_scale)
    popup = popups.make(surface, parent, request.x, request.y, request.flags, popup_class(client))
    popup.created_size = (request.width, request.height)
    client.send(m.PopupCreated(surface.id, *popup.created_size, popup.scale, buffer_scale))
    popup.start()


@handles(m.MakePopup)
def make_popup(client: Client, request: m.MakePopup, *, popups: Popups) -> None:
    parent = ShellSurface.of(client, request.parent_id) if request.parent_id else None
    check_popup_parent(parent)
    check_coordinates(request.x, request.y)
    surface = client.surface(request.surface_id)
    popups.make(surface, parent, request.x, request.y, request.flags).start()


@handles(m.UpdatePopup)
def update_popup(client: Client, request: m.UpdatePopup) -> None:
    check_coordinates(request.x, request.y)
    Popup.of(client, request.window_id).update(request.x, request.y, request.flags)
