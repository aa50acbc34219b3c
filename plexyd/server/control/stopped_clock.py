"""The frame clock while a peer steps it, which makes an animation the same on every run."""

import asyncio

from ...desktop.base.clients import Client
from ...desktop.base.context import Context
from ...desktop.outputs.output import Output
from ...desktop.outputs.outputs import Outputs
from ..display.fastpath import DisplayConnection
from ..errors import CommandError

_POLL_SECONDS = 0.001


def _commits(client: Client) -> int:
    assert isinstance(client.connection, DisplayConnection)
    return client.connection.commits


class FrameStepper:
    def __init__(self, context: Context, outputs: Outputs) -> None:
        self._context = context
        self._outputs = outputs
        # The peer that has stopped the clock, or None while it runs.
        self.owner: object = None
        self._commits_at_step: dict[Client, int] = {}

    def check_owner(self, peer: object) -> None:
        if self.owner is not None and self.owner is not peer:
            raise CommandError("another connection has stopped the frame clock")

    def stop(self, peer: object) -> None:
        if self.owner is None:
            self.owner = peer
            self._commits_at_step = {client: _commits(client) for client in self._context.clients}
            self._outputs.added.connect(self._stop_output)
            for output in self._outputs.connected:
                self._stop_output(output)

    def resume(self, peer: object) -> None:
        """Does nothing unless this peer stopped it."""
        if self.owner is peer:
            self.owner, self._commits_at_step = None, {}
            self._outputs.added.disconnect(self._stop_output)
            for output in self._outputs.connected:
                output.screen.set_stepped(False)

    def _stop_output(self, output: Output) -> None:
        output.screen.set_stepped(True)

    async def step(self, patience: float) -> None:
        """Makes a frame, and lets those who hear of it commit their next."""
        context = self._context
        queued = {client: client.connection.queued_bytes for client in context.clients}
        for output in self._outputs.connected:
            output.screen.step()
        before, now = self._commits_at_step, {client: _commits(client) for client in queued}
        self._commits_at_step = now
        # A client that goes on animating commits as many surfaces as it did for this frame.
        awaited = {}
        for client in queued:
            if client.connection.queued_bytes > queued[client]:
                commits = min(now[client] - before.get(client, 0), len(client.surfaces))
                awaited[client] = now[client] + max(1, commits)
        deadline = context.loop.time() + patience
        while context.loop.time() < deadline and any(
            _commits(client) < count and not client.connection.closed
            for client, count in awaited.items()
        ):
            await asyncio.sleep(_POLL_SECONDS)
