"""Who holds each output's gamma table. It is normal again once they let go, or leave."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

from ...protocol import messages as m
from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ..base.clients import Clients
from .monitor import OutputError, Ramp
from .output import Output
from .outputs import Outputs

if TYPE_CHECKING:
    from ..base.clients import Client


class Gamma:
    def __init__(self, clients: Clients, outputs: Outputs) -> None:
        self._outputs = outputs
        self._holders: dict[Output, Client] = {}
        self._ramps: dict[Output, Ramp] = {}
        self._shown: dict[Output, Ramp] = {}
        clients.left.connect(self._client_left)
        outputs.removed.connect(self._take_away)
        outputs.settled.connect(lambda _: self._show())

    def take(self, client: Client, output_id: int) -> None:
        output = self._outputs.requested(output_id)
        if not (output and output.monitor.gamma_size) or (
            self._holders.setdefault(output, client) is not client
        ):
            client.send(m.GammaLost(output_id))

    def set(self, client: Client, output_id: int, ramp: Ramp) -> None:
        output = self._held(client, output_id)
        if output is None:
            return
        size = output.monitor.gamma_size
        if len(ramp) != size or max(map(max, ramp)) > 0xFFFF:
            raise RequestError(
                ErrorCode.INVALID_ARGUMENT, f"{output.name} takes {size} entries of 0 to 65535"
            )
        try:
            output.monitor.set_gamma(ramp)
        except OutputError:
            self._take_away(output)
            return
        self._ramps[output] = self._shown[output] = ramp
        self._show()

    def release(self, client: Client, output_id: int) -> None:
        if output := self._held(client, output_id):
            self._free(output)

    def _held(self, client: Client, output_id: int) -> Output | None:
        """None is no error: GAMMA_LOST may be on its way."""
        output = self._outputs.requested(output_id)
        return output if output and self._holders.get(output) is client else None

    def _free(self, output: Output) -> None:
        del self._holders[output]
        self._ramps.pop(output, None)
        self._show()

    def _take_away(self, output: Output) -> None:
        if holder := self._holders.get(output):
            holder.send(m.GammaLost(output.id))
            self._free(output)

    def _client_left(self, client: Client) -> None:
        for output in [each for each, holder in self._holders.items() if holder is client]:
            self._free(output)

    def _show(self) -> None:
        """A mirror gets its source's ramp, since no client can name it."""
        before, self._shown = self._shown, {}
        for output in self._outputs.connected:
            ramp = self._ramps.get(output.source or output)
            if ramp is not None:
                self._shown[output] = ramp
            if output.monitor.gamma_size and ramp is not before.get(output):
                with contextlib.suppress(OutputError):
                    output.monitor.set_gamma(ramp)
