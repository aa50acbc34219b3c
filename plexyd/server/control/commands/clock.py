"""The stepped frame clock, which makes an animation the same on every run."""

import asyncio

from ....config import values
from ....desktop.clients import Client
from ....desktop.desktop import Desktop
from ....desktop.outputs import Output
from ...errors import CommandError
from ...fastpath import DisplayConnection
from ..peer import Peer
from ..registry import command, parsed
from ..waiting import caught_up

_POLL_SECONDS = 0.001


def _commits(client: Client) -> int:
    assert isinstance(client.connection, DisplayConnection)
    return client.connection.commits


class _StoppedClock:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        self._commits_at_step = {client: _commits(client) for client in desktop.clients}
        desktop.outputs.added.connect(self._stop)
        for output in desktop.outputs:
            self._stop(output)

    def _stop(self, output: Output) -> None:
        output.screen.set_stepped(True)

    def run(self) -> None:
        _stopped_by.clear()
        self._desktop.outputs.added.disconnect(self._stop)
        for output in self._desktop.outputs:
            output.screen.set_stepped(False)

    async def step(self, patience: float) -> None:
        """Makes a frame, and lets those who hear of it commit their next."""
        desktop = self._desktop
        queued = {client: client.connection.queued_bytes for client in desktop.clients}
        for output in desktop.outputs:
            output.screen.step()
        before, now = self._commits_at_step, {client: _commits(client) for client in queued}
        self._commits_at_step = now
        # A client that goes on animating commits as many surfaces as it did for this frame.
        awaited = {
            client: now[client]
            + max(1, min(now[client] - before.get(client, 0), len(client.surfaces)))
            for client in queued
            if client.connection.queued_bytes > queued[client]
        }
        deadline = desktop.loop.time() + patience
        while desktop.loop.time() < deadline and any(
            _commits(client) < count and not client.connection.closed
            for client, count in awaited.items()
        ):
            await asyncio.sleep(_POLL_SECONDS)


# One entry at most.
_stopped_by: dict[Peer, _StoppedClock] = {}


def clock_is_stepped() -> bool:
    return bool(_stopped_by)


@command("clock")
def clock(peer: Peer, stepped: bool) -> None:
    """The clock runs again when the peer that stopped it goes."""
    if _stopped_by and peer not in _stopped_by:
        raise CommandError("another connection has stopped the frame clock")
    if stepped and not _stopped_by:
        stopped = _stopped_by[peer] = _StoppedClock(peer.desktop)
        peer.at_close.append(stopped.run)
    elif _stopped_by and not stepped:
        peer.at_close.remove(_stopped_by[peer].run)
        _stopped_by[peer].run()


@command("step")
async def step(peer: Peer, patience: float = 2) -> None:
    patience = parsed("patience", values.number(0, 60), patience)
    await caught_up(peer.desktop)
    if peer not in _stopped_by:
        raise CommandError("the frame clock is running: stop it first")
    await _stopped_by[peer].step(patience)
