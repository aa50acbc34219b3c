"""Requests about the selections and drag-and-drop."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.context import Context
from ....desktop.base.role import toplevel_of
from ....desktop.seat.seat import Seat
from ....desktop.sharing.drag import Drag
from ....desktop.sharing.sharing import SELECTIONS, Sharing
from ....desktop.sharing.short_text import ShortTextRequest
from ....protocol import messages as m
from ....protocol.constants import DragAction, ErrorCode
from ....protocol.errors import RequestError
from . import handles
from .input import checked_hotspot

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.sharing.objects import Source

_ALL_ACTIONS = DragAction.COPY | DragAction.MOVE
_NEEDS_FOCUS = "only the client with the keyboard focus can set a selection"


def _checked_selection(selection: int) -> int:
    if selection not in SELECTIONS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"no selection {selection}")
    return selection


def _checked_actions(actions: int) -> int:
    if actions & ~_ALL_ACTIONS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"unknown drag actions in {actions:#x}")
    return actions


def _source_or_none(sharing: Sharing, client: Client, source_id: int) -> Source | None:
    return sharing.of(client).source(source_id) if source_id else None


def _offered_drag(sharing: Sharing, client: Client, offer_id: int) -> Drag | None:
    offered = sharing.of(client).offers.get(offer_id)
    return offered if isinstance(offered, Drag) else None


@handles(m.CreateSource)
def create_source(client: Client, request: m.CreateSource, *, sharing: Sharing) -> None:
    actions = _checked_actions(request.actions)
    sharing.of(client).create_source(request.source_id, actions, request.mime_types)


@handles(m.DestroySource)
def destroy_source(client: Client, request: m.DestroySource, *, sharing: Sharing) -> None:
    sharing.destroy_source(sharing.of(client).source(request.source_id))


@handles(m.SetSelection)
def set_selection(client: Client, request: m.SetSelection, *, sharing: Sharing) -> None:
    selection = _checked_selection(request.selection)
    source = _source_or_none(sharing, client, request.source_id)
    if not sharing.has_focus(client):
        raise sharing.refuse(source, _NEEDS_FOCUS)
    sharing.set_selection(selection, source)


@handles(m.ForceSelection)
def force_selection(client: Client, request: m.ForceSelection, *, sharing: Sharing) -> None:
    client.require_trust()
    source = _source_or_none(sharing, client, request.source_id)
    sharing.set_selection(_checked_selection(request.selection), source)


@handles(m.WatchSelections)
def watch_selections(client: Client, request: m.WatchSelections, *, sharing: Sharing) -> None:
    client.require_trust()
    sharing.watch_selections(client)


@handles(m.Receive)
def receive(client: Client, request: m.Receive, *, sharing: Sharing) -> None:
    sharing.receive_offer(client, request.offer_id, request.mime_type, request.fd)


@handles(m.DestroyOffer)
def destroy_offer(client: Client, request: m.DestroyOffer, *, sharing: Sharing) -> None:
    sharing.of(client).destroy_offer(request.offer_id)


def _window_or_none(client: Client, window_id: int) -> int:
    """The clipboard goes by the client's focus, so a call with no window may send 0."""
    return window_id and client.surface(window_id).id


@handles(m.ClipboardSetText)
def clipboard_set_text(client: Client, request: m.ClipboardSetText, *, sharing: Sharing) -> None:
    _window_or_none(client, request.window_id)
    if not sharing.has_focus(client):
        raise RequestError(ErrorCode.DENIED, _NEEDS_FOCUS)
    sharing.copy(request.text.encode())


@handles(m.ClipboardGetText)
def clipboard_get_text(
    client: Client, request: m.ClipboardGetText, *, context: Context, sharing: Sharing
) -> None:
    ShortTextRequest(context.loop, sharing, client, _window_or_none(client, request.window_id))


@handles(m.StartDrag)
def start_drag(client: Client, request: m.StartDrag, *, seat: Seat, sharing: Sharing) -> None:
    origin = client.surface(request.surface_id)
    icon = client.surface(request.icon_id) if request.icon_id else None
    hotspot = checked_hotspot(request.hotspot_x, request.hotspot_y)
    source = _source_or_none(sharing, client, request.source_id)
    if source is not None and sharing.is_in_use(source):
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"source {source.id} is already in use")
    held = seat.holds.held_surface()
    if held is None or held.client is not client or toplevel_of(held) is not toplevel_of(origin):
        raise sharing.refuse(source, "a drag needs a button or finger held on its surface")
    sharing.start_drag(client, source, icon, hotspot)


@handles(m.SetDragHotspot)
def set_drag_hotspot(client: Client, request: m.SetDragHotspot, *, sharing: Sharing) -> None:
    hotspot = checked_hotspot(request.hotspot_x, request.hotspot_y)
    for drag in sharing.drags:
        if drag.client is client:
            drag.set_hotspot(*hotspot)


@handles(m.AcceptOffer)
def accept_offer(client: Client, request: m.AcceptOffer, *, sharing: Sharing) -> None:
    actions, preferred = map(_checked_actions, (request.actions, request.preferred_action))
    if preferred == _ALL_ACTIONS:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, "only one action can be preferred")
    if drag := _offered_drag(sharing, client, request.offer_id):
        drag.accept(request.mime_type, actions, preferred)


@handles(m.FinishOffer)
def finish_offer(client: Client, request: m.FinishOffer, *, sharing: Sharing) -> None:
    drag = _offered_drag(sharing, client, request.offer_id)
    if drag is not None and not drag.finish_offer():
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"offer {request.offer_id} was not dropped")
