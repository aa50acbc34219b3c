"""Requests about layer surfaces."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.rects import Insets
from ....desktop.shell.layer_surface import LayerState, LayerSurface
from ....protocol import messages as m
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop


def _state(request: m.CreateLayerSurface | m.SetLayerState) -> LayerState:
    return LayerState(
        request.layer,
        request.anchor,
        request.width,
        request.height,
        request.exclusive_zone,
        request.keyboard_interactivity,
    )


@handles(m.CreateLayerSurface)
def create_layer_surface(desktop: Desktop, client: Client, request: m.CreateLayerSurface) -> None:
    state = _state(request)
    state.check(desktop)
    surface = client.create_surface()
    client.send(m.LayerSurfaceCreated(surface.id))
    desktop.layers.make(surface, state, name=client.name).start_now()


@handles(m.MakeLayerSurface)
def make_layer_surface(desktop: Desktop, client: Client, request: m.MakeLayerSurface) -> None:
    state = LayerState(request.layer)
    state.check(desktop)
    desktop.layers.make(client.surface(request.surface_id), state, request.output_id, request.name)


@handles(m.SetLayerState)
def set_layer_state(desktop: Desktop, client: Client, request: m.SetLayerState) -> None:
    margin = Insets(
        request.margin_left, request.margin_top, request.margin_right, request.margin_bottom
    )
    state = _state(request)._replace(margin=margin)
    state.check(desktop)
    LayerSurface.of(client, request.surface_id).set_state(state)
