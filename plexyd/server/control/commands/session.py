"""The server as a whole: its figures, its events, its settings and its end."""

import contextlib
import os
import time
from typing import Any

from .... import __version__
from ...errors import CommandError
from ..peer import Peer
from ..registry import command
from ..waiting import caught_up


@command("clients")
async def clients(peer: Peer) -> list[dict[str, Any]]:
    await caught_up(peer.desktop)
    return [peer.server.services.display.describe(client) for client in peer.desktop.clients]


@command("trust")
def trust(peer: Peer, client: int) -> None:
    if client not in peer.desktop.clients.by_id:
        raise CommandError(f"there is no client {client}")
    peer.desktop.clients.by_id[client].trusted = True


@command("leases")
def leases(peer: Peer) -> object:
    return peer.desktop.leases.describe()


@command("environment")
def environment(peer: Peer) -> dict[str, str]:
    return peer.server.variables()


@command("stats")
def stats(peer: Peer) -> dict[str, Any]:
    server, desktop = peer.server, peer.desktop
    with open("/proc/self/statm", "rb") as file:
        resident_pages = int(file.read().split()[1])
    return {
        "version": __version__,
        "pid": os.getpid(),
        "backend": server.backend.name,
        "uptime_seconds": round(time.monotonic() - server.started_at, 3),
        "cpu_seconds": time.process_time(),
        "resident_bytes": resident_pages * os.sysconf("SC_PAGE_SIZE"),
        # Less the one that lists them.
        "descriptors": len(os.listdir("/proc/self/fd")) - 1,
        "locked": desktop.lock.locked,
        "screenshots": server.screenshots_taken,
        **desktop.outputs.frame_counts(),
        **server.services.display.stats(),
    }


@command("events")
def events(peer: Peer) -> dict[str, Any]:
    """The reply is the full state, and a line follows for each change from then on."""
    desktop = peer.desktop
    # Changes that are already part of the state must not follow it as events.
    desktop.reactor.finish_turn()
    if not peer.subscribed:
        peer.subscribed = True
        desktop.events.connect(peer.send_event)
        peer.at_close.append(lambda: desktop.events.disconnect(peer.send_event))
    return {
        "event": "state",
        "windows": [window.describe() for window in desktop.windows],
        "layers": [layer.describe() for layer in desktop.layers],
        "outputs": [output.describe() for output in desktop.outputs],
        "workspace": desktop.windows.workspaces.current,
        "locked": desktop.lock.locked,
        "capture": desktop.seat.capture.active,
    }


@command("reload")
def reload(peer: Peer) -> dict[str, list[str]]:
    return {"needs_restart": peer.server.reload()}


@command("restart")
def restart(peer: Peer) -> None:
    peer.server.restart(peer.pid)
    _keep_open_to_the_end(peer)


@command("quit")
def quit_(peer: Peer) -> None:
    peer.server.quit()
    _keep_open_to_the_end(peer)


def _keep_open_to_the_end(peer: Peer) -> None:
    """The kernel closes the copy at exit or exec, which tells the peer that all is over."""
    with contextlib.suppress(OSError):
        os.dup(peer.fileno())
