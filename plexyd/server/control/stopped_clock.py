"""The frame clock while a peer steps it, which makes an animation the same on every run."""

import asyncio

from ...desktop.base.clients import Client
from ...desktop.desktop import Desktop
from ...desktop.outputs.outputs import Output
from ..display.fastpath import DisplayConnection

_POLL_SECONDS = 0.001


def _commits(client: Client) -> int:
    assert isinstance(client.connection, DisplayConnection)
    return client.connection.commits


class StoppedClock:
    def __init__(self, desktop: Desktop, owner: object) -> None:
        self.owner = owner
        self._desktop = desktop
        self._commits_at_step = {client: _commits(client) for client in desktop.clients}
        desktop.outputs.added.connect(self._stop)
        for output in desktop.outputs:
            self._stop(output)

    def _stop(self, output: Output) -> None:
        output.screen.set_stepped(True)

    def resume(self) -> None:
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
