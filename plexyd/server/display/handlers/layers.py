"""Requests about layer surfaces."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.base.context import Context
from ....desktop.base.rects import Insets
from ....desktop.shell.layer_surface import LayerState, LayerSurface
from ....desktop.shell.layers import Layers
from ....protocol import messages as m
from ..dialect import configures_for
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client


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
def create_layer_surface(
    client: Client, request: m.CreateLayerSurface, *, context: Context, layers: Layers
) -> None:
    state = _state(request)
    state.check(context.config)
    surface = client.create_surface()
    client.send(m.LayerSurfaceCreated(surface.id))
    layers.make(surface, configures_for(surface), state, name=client.name).start_now()


@handles(m.MakeLayerSurface)
def make_layer_surface(
    client: Client, request: m.MakeLayerSurface, *, context: Context, layers: Layers
) -> None:
    state = LayerState(request.layer)
    state.check(context.config)
    surface = client.surface(request.surface_id)
    layers.make(surface, configures_for(surface), state, request.output_id, request.name)


@handles(m.SetLayerState)
def set_layer_state(client: Client, request: m.SetLayerState, *, context: Context) -> None:
    margin = Insets(
        request.margin_left, request.margin_top, request.margin_right, request.margin_bottom
    )
    state = _state(request)._replace(margin=margin)
    state.check(context.config)
    LayerSurface.of(client, request.surface_id).set_state(state)
