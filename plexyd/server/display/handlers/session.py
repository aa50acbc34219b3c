"""Requests about the lock and about idleness."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....protocol import messages as m
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop


@handles(m.SessionLock)
def session_lock(desktop: Desktop, client: Client, request: m.SessionLock) -> None:
    if request.locked:
        desktop.lock.take(client)
    else:
        desktop.lock.release(client)


@handles(m.SessionUnlock)
def session_unlock(desktop: Desktop, client: Client, request: m.SessionUnlock) -> None:
    desktop.lock.release(client)


@handles(m.MakeLockSurface)
def make_lock_surface(desktop: Desktop, client: Client, request: m.MakeLockSurface) -> None:
    surface = client.surface(request.surface_id)
    desktop.lock.require_holder(client)
    desktop.layers.cover(surface, request.output_id)


@handles(m.InhibitIdle)
def inhibit_idle(desktop: Desktop, client: Client, request: m.InhibitIdle) -> None:
    desktop.idle.inhibit(client.surface(request.surface_id), bool(request.on))


@handles(m.WatchIdle)
def watch_idle(desktop: Desktop, client: Client, request: m.WatchIdle) -> None:
    desktop.idle.watch(client, request.watch_id, request.timeout_ms / 1000)


@handles(m.UnwatchIdle)
def unwatch_idle(desktop: Desktop, client: Client, request: m.UnwatchIdle) -> None:
    desktop.idle.unwatch(client, request.watch_id)
