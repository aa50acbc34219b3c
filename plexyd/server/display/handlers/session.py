"""Requests about the lock and about idleness."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.idle import Idle
from ....desktop.lock import Lock
from ....desktop.shell.layers import Layers
from ....protocol import messages as m
from ..dialect import configures_for
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client


@handles(m.SessionLock)
def session_lock(client: Client, request: m.SessionLock, *, lock: Lock) -> None:
    if request.locked:
        lock.take(client)
    else:
        lock.release(client)


@handles(m.SessionUnlock)
def session_unlock(client: Client, request: m.SessionUnlock, *, lock: Lock) -> None:
    lock.release(client)


@handles(m.MakeLockSurface)
def make_lock_surface(
    client: Client, request: m.MakeLockSurface, *, lock: Lock, layers: Layers
) -> None:
    surface = client.surface(request.surface_id)
    lock.require_holder(client)
    layers.cover(surface, configures_for(surface), request.output_id)


@handles(m.InhibitIdle)
def inhibit_idle(client: Client, request: m.InhibitIdle, *, idle: Idle) -> None:
    idle.inhibit(client.surface(request.surface_id), bool(request.on))


@handles(m.WatchIdle)
def watch_idle(client: Client, request: m.WatchIdle, *, idle: Idle) -> None:
    idle.watch(client, request.watch_id, request.timeout_ms / 1000)


@handles(m.UnwatchIdle)
def unwatch_idle(client: Client, request: m.UnwatchIdle, *, idle: Idle) -> None:
    idle.unwatch(client, request.watch_id)
