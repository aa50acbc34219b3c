"""One connection to the control socket: a JSON object a line, and one reply to each, in order.

A request waits until the last reply is written. So only events can pile up, and a peer that lets
too many do so is dropped.
"""

from __future__ import annotations

import json
import logging
from typing import TYPE_CHECKING, Any

from ...config import ConfigError, values
from ...desktop.base.context import Context
from ...desktop.outputs.monitor import OutputError
from ...desktop.seat import InputError
from ...protocol.errors import RequestError
from ...system.libraries import MissingLibraryError
from ..errors import CommandError
from .line_socket import LineSocket
from .registry import COMMANDS, Command, WithDescriptor
from .waiting import flushed

if TYPE_CHECKING:
    import socket
    from collections.abc import Callable

    from ...desktop.seat.device import InputDevice
    from .pastes import Paste

log = logging.getLogger(__name__)

_DONE = b'{"ok":true,"result":null}\n'
_REFUSALS = (CommandError, ConfigError, InputError, MissingLibraryError, OutputError, RequestError)

_decode = json.JSONDecoder().decode
_encode = json.JSONEncoder(separators=(",", ":")).encode


def encode(message: object) -> bytes:
    return _encode(message).encode() + b"\n"


class Peer(LineSocket):
    def __init__(
        self,
        context: Context,
        add_device: Callable[[str], InputDevice],
        run: Callable[[Command, Peer, dict[str, Any]], Any],
        save_state: Callable[[], object],
        connection: socket.socket,
        pid: int,
    ) -> None:
        self._context = context
        self._add_device = add_device
        self._run = run
        self._save_state = save_state
        self.at_close: list[Callable[[], object]] = []
        self.last_paste: Paste | None = None
        self._device: InputDevice | None = None
        super().__init__(context.loop, context.reactor, connection, pid)

    @property
    def device(self) -> InputDevice:
        """The peer's own, so that whatever it holds down is released when it goes."""
        if self._device is None:
            self._device = self._add_device(f"control (pid {self.pid})")
            self.at_close.append(self._device.remove)
        return self._device

    def send_event(self, event: object) -> None:
        if not self.subscribed:
            return
        self._write(encode(event))
        limit = self._context.config.limits.queued_bytes
        if len(self._output) > limit:
            self._drop(f"it left over {limit} bytes unread")

    def close(self) -> None:
        super().close()
        while self.at_close:
            self.at_close.pop()()

    def _handle(self, line: bytearray) -> None:
        try:
            command, fields = _parse(line)
            self._payload_follows = command.has_payload
            command.check(fields)
            if command.is_coroutine or self._awaits_x11(command):
                if command.only_waits and self._input_ended and self._hung_up():
                    return
                self._task_only_waits = command.only_waits
                self._task = self._loop.create_task(self._finish(command, fields))
            else:
                self._reply(command, self._run(command, self, fields))
        except Exception as error:
            self._refuse(error)

    def _awaits_x11(self, command: Command) -> bool:
        return command.awaits_x11 and self._context.config.x11_root

    async def _finish(self, command: Command, fields: dict[str, Any]) -> None:
        try:
            result = self._run(command, self, fields)
            if command.is_coroutine:
                result = await result
            if self._awaits_x11(command):
                self._context.reactor.finish_turn()
                await flushed(self._context, hurry=False)
            self._reply(command, result)
        except Exception as error:
            self._refuse(error)
        self._task = None
        self._resume_soon()

    def _reply(self, command: Command, result: object) -> None:
        # What the command caused reaches the clients' sockets before the reply reaches the peer.
        self._context.reactor.finish_turn()
        if not command.is_input:
            self._save_state()
        if result is None:
            self._write(_DONE)
        elif isinstance(result, WithDescriptor):
            self._attach(result.descriptor)
            self._write(encode({"ok": True, "result": result.result}))
        else:
            self._write(encode({"ok": True, "result": result}))

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, _REFUSALS):
            text = str(error)
        elif isinstance(error, MemoryError):
            text = "the server has run out of memory"
        elif isinstance(error, OSError):
            text = f"the server cannot do that now: {error.strerror or error}"
        else:
            log.error("a control command from pid %d failed", self.pid, exc_info=error)
            text = f"internal error: {error!r}"
        self._write(encode({"ok": False, "error": text}))
        if self._payload_follows:
            # Where it ends is not known, and data must never be taken for requests.
            self.close()


def _parse(line: bytearray) -> tuple[Command, dict[str, Any]]:
    try:
        fields = _decode(line.decode())
    except (ValueError, RecursionError) as error:
        raise CommandError(f"the request is not JSON in UTF-8: {error}") from None
    name = fields.pop("command", None) if type(fields) is dict else None
    if type(name) is not str:
        raise CommandError('a request is an object such as {"command": "windows"}')
    if (command := COMMANDS.get(name)) is None:
        hint = values.suggestion(name[:80], COMMANDS)
        raise CommandError(f"unknown command {name!r:.80}; {hint}")
    return command, fields
