"""The supervisor's own connection to the host, which tells it whether to serve, wait or end."""

from __future__ import annotations

import logging
import os
import time

from plexyd._wire import Connection, Message, Reactor
from plexyd.protocol import messages
from plexyd.protocol.client import ClientMachine, OutputTable
from plexyd.protocol.constants import DmabufCapability, Feature
from plexyd.system.client_socket import is_private

from ..options import Options
from .handshake import REQUIRED_FEATURES, Attempt, HostError, NoHostError, retry_delay
from .outputs import Output

log = logging.getLogger(__name__)


class HostWatch:
    """Raises HostError if the host cannot be reached, or lacks something that sessions need."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._connection: Connection | None = None
        self._machine = ClientMachine(
            "plexy-bridge", Feature.DMABUF, options.reconnect_timeout, required=REQUIRED_FEATURES
        )
        self._outputs = OutputTable(Output, Output.update, Output.retire)
        self.renders_on_gpu = False
        self._lost_at = 0.0
        self._connect()

    @property
    def connected(self) -> bool:
        return self._connection is not None and not self._machine.server_quits

    @property
    def ended(self) -> bool:
        return self._machine.server_quits or self.lost

    @property
    def lost(self) -> bool:
        """Whether the host went away without a word and did not come back."""
        return self._machine.state == "ended" and not self._machine.server_quits

    @property
    def largest_scale(self) -> float:
        return max((output.scale for output in self._outputs.by_id.values()), default=0.0)

    @property
    def seconds_to_retry(self) -> float | None:
        return None if self.connected else retry_delay(time.monotonic() - self._lost_at)

    def fileno(self) -> int:
        assert self._connection is not None
        return self._connection.fileno()

    def read(self) -> None:
        assert self._connection is not None
        self._connection.read()
        if self._connection.closed:
            self._connection = None
            self._lost_at = time.monotonic()
            self._outputs.forget_ids()
            self._report_loss()

    def retry(self) -> None:
        if self.connected or self.ended:
            return
        try:
            self._connect()
        except NoHostError:
            self._report_loss(hopeless=is_private(self._options.display))
        except HostError:
            self._report_loss()

    def forget(self) -> None:
        """In a forked child: lets go of the parent's socket without touching the stream."""
        if self._connection is not None:
            with open(os.devnull, "rb") as nothing:
                os.dup2(nothing.fileno(), self._connection.fileno(), inheritable=False)

    def _connect(self) -> None:
        handshake = Attempt(self._options.display, self._machine).finish()
        for event in handshake.events:
            self._on_message(event)
            if isinstance(event, messages.DmabufFormats):
                self.renders_on_gpu = bool(event.capabilities & DmabufCapability.RENDER)
        self._outputs.drop_unannounced()
        self._connection = Connection(handshake.socket.detach(), Reactor(), messages.EVENTS)
        self._connection.on_message = self._on_message

    def _on_message(self, message: Message) -> None:
        self._machine.receive(message, time.monotonic())
        self._outputs.receive(message)

    def _report_loss(self, hopeless: bool = False) -> None:
        self._machine.connection_lost(time.monotonic(), hopeless=hopeless)
        if self.lost and hopeless:
            log.error("the host on the private socket %r has gone", self._options.display)
        elif self.lost:
            log.error(
                "the host on %r did not return within %g s",
                self._options.display,
                self._options.reconnect_timeout,
            )
