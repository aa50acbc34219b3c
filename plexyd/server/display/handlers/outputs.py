"""Trusted clients' requests to manage outputs and their gamma."""

from ....desktop.base.clients import Client
from ....desktop.outputs.gamma import Gamma
from ....desktop.outputs.heads import Heads
from ....protocol import messages as m
from . import handles


@handles(m.WatchHeads)
def watch_heads(client: Client, request: m.WatchHeads, *, heads: Heads) -> None:
    client.require_trust()
    heads.watch(client)


@handles(m.ConfigureHeads)
def configure_heads(client: Client, request: m.ConfigureHeads, *, heads: Heads) -> None:
    client.require_trust()
    heads.configure(client, request)


@handles(m.TakeGamma)
def take_gamma(client: Client, request: m.TakeGamma, *, gamma: Gamma) -> None:
    client.require_trust()
    gamma.take(client, request.output_id)


@handles(m.SetGamma)
def set_gamma(client: Client, request: m.SetGamma, *, gamma: Gamma) -> None:
    client.require_trust()
    gamma.set(client, request.output_id, request.ramp)


@handles(m.ReleaseGamma)
def release_gamma(client: Client, request: m.ReleaseGamma, *, gamma: Gamma) -> None:
    client.require_trust()
    gamma.release(client, request.output_id)
