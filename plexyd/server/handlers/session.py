"""Requests about the lock and about idleness."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol import messages
from . import handles

if TYPE_CHECKING:
    from ...desktop.clients import Client
    from ...desktop.desktop import Desktop


@handles(messages.SessionLock)
def session_lock(desktop: Desktop, client: Client, request: messages.SessionLock) -> None:
    if request.locked:
        desktop.lock.take(client)
    else:
        desktop.lock.release(client)


@handles(messages.SessionUnlock)
def session_unlock(desktop: Desktop, client: Client, request: messages.SessionUnlock) -> None:
    desktop.lock.release(client)


@handles(messages.MakeLockSurface)
def make_lock_surface(desktop: Desktop, client: Client, request: messages.MakeLockSurface) -> None:
    surface = client.surface(request.surface_id)
    desktop.lock.require_holder(client)
    desktop.layers.cover(surface, request.output_id)


@handles(messages.InhibitIdle)
def inhibit_idle(desktop: Desktop, client: Client, request: messages.InhibitIdle) -> None:
    desktop.idle.inhibit(client.surface(request.surface_id), bool(request.on))


@handles(messages.WatchIdle)
def watch_idle(desktop: Desktop, client: Client, request: messages.WatchIdle) -> None:
    desktop.idle.watch(client, request.watch_id, request.timeout_ms / 1000)


@handles(messages.UnwatchIdle)
def unwatch_idle(desktop: Desktop, client: Client, request: messages.UnwatchIdle) -> None:
    desktop.idle.unwatch(client, request.watch_id)
