"""The server as a whole: its figures, its events, its settings and its end."""

import contextlib
import os
import time
from typing import Any

from .... import __version__
from ....backends import Backend
from ....desktop.base.context import Context
from ....desktop.leases import Leases
from ....desktop.lock import Lock
from ....desktop.outputs.outputs import Outputs
from ....desktop.seat.seat import Seat
from ....desktop.shell.layers import Layers
from ....desktop.shell.popups import Popups
from ....desktop.windows.manager import WindowManager
from ....desktop.windows.workspaces import Workspaces
from ...display.server import DisplayServer
from ...errors import CommandError
from ..lifecycle import Lifecycle, Usage
from ..peer import Peer
from ..registry import command
from ..waiting import caught_up


@command("clients")
async def clients(peer: Peer, *, context: Context, display: DisplayServer) -> list[dict[str, Any]]:
    await caught_up(context)
    return [display.describe(client) for client in context.clients]


@command("trust")
def trust(peer: Peer, client: int, *, context: Context) -> None:
    if client not in context.clients.by_id:
        raise CommandError(f"there is no client {client}")
    context.clients.by_id[client].trusted = True


@command("leases")
def list_leases(peer: Peer, *, leases: Leases) -> object:
    return leases.describe()


@command("environment")
def environment(peer: Peer, *, lifecycle: Lifecycle) -> dict[str, str]:
    return lifecycle.variables()


@command("stats")
def stats(
    peer: Peer,
    *,
    context: Context,
    outputs: Outputs,
    lock: Lock,
    backend: Backend,
    display: DisplayServer,
    usage: Usage,
) -> dict[str, Any]:
    with open("/proc/self/statm", "rb") as file:
        resident_pages = int(file.read().split()[1])
    return {
        "version": __version__,
        "pid": os.getpid(),
        "backend": backend.name,
        "renderer": context.scene.renderer.name,
        "renderer_reason": context.scene.renderer.reason,
        "uptime_seconds": round(time.monotonic() - usage.started_at, 3),
        "cpu_seconds": time.process_time(),
        "resident_bytes": resident_pages * os.sysconf("SC_PAGE_SIZE"),
        # Less the one that lists them.
        "descriptors": len(os.listdir("/proc/self/fd")) - 1,
        "locked": lock.locked,
        "screenshots": usage.screenshots,
        **outputs.frame_counts(),
        **display.stats(),
    }


@command("events")
def events(
    peer: Peer,
    *,
    context: Context,
    outputs: Outputs,
    lock: Lock,
    seat: Seat,
    layers: Layers,
    popups: Popups,
    workspaces: Workspaces,
    windows: WindowManager,
) -> dict[str, Any]:
    """The reply is the full state, and a line follows for each change from then on."""
    # Changes that are already part of the state must not follow it as events.
    context.reactor.finish_turn()
    if not peer.subscribed:
        peer.subscribed = True
        context.events.connect(peer.send_event)
        peer.at_close.append(lambda: context.events.disconnect(peer.send_event))
    return {
        "event": "state",
        "windows": [window.describe() for window in windows],
        "layers": [layer.describe() for layer in layers],
        "popups": [popup.describe() for popup in popups.shown()],
        "outputs": [output.describe() for output in outputs],
        "workspace": workspaces.current,
        "locked": lock.locked,
        "capture": seat.capture.active,
    }


@command("reload")
def reload(peer: Peer, *, lifecycle: Lifecycle) -> dict[str, list[str]]:
    return {"needs_restart": lifecycle.reload()}


@command("restart")
def restart(peer: Peer, *, lifecycle: Lifecycle) -> None:
    lifecycle.restart(peer.pid)
    _keep_open_to_the_end(peer)


@command("quit")
def quit_(peer: Peer, *, lifecycle: Lifecycle) -> None:
    lifecycle.quit()
    _keep_open_to_the_end(peer)


def _keep_open_to_the_end(peer: Peer) -> None:
    """The kernel closes the copy at exit or exec, which tells the peer that all is over."""
    with contextlib.suppress(OSError):
        os.dup(peer.fileno())
