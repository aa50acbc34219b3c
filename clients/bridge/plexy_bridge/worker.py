"""The life of a process that serves Wayland programs, one at a time."""

from __future__ import annotations

import gc
import logging

from .event_loop import EventLoop
from .host.handshake import HostError
from .options import Options
from .program import Program
from .spares import Spares
from .wayland.security_context import Listen

log = logging.getLogger(__name__)

# How long transfers may go on after their program has left.
DRAIN_SECONDS = 60
# A program that has sent more may have grown the heap, which only an exit gives back.
_SHORT_CONNECTION_BYTES = 64 << 10


def run(options: Options, client_fd: int, listen: Listen, sandboxed: bool, spares: Spares) -> int:
    """Serves this program, and more while their connections are short. Returns an exit status."""
    next_fd: int | None = client_fd
    while next_fd is not None:
        status = _serve(options, next_fd, listen, sandboxed)
        if status is not None:
            return status
        # The parts refer to each other, and hold descriptors. What is left is caches.
        gc.collect()
        gc.freeze()
        next_fd = spares.wait_for_program()
    return 0


def _serve(options: Options, client_fd: int, listen: Listen, sandboxed: bool) -> int | None:
    """Until the program or the host ends. An exit status, or None if the process can go on."""
    loop = EventLoop(lambda error: log.error("a callback failed", exc_info=error))
    statuses: list[int] = []

    def end(status: int) -> None:
        statuses.append(status)
        loop.stop()

    try:
        program = Program(loop, options, client_fd, on_end=end, listen=listen, sandboxed=sandboxed)
        loop.run()
        if program.pipes.is_busy:
            program.pipes.on_idle = loop.stop
            loop.call_later(DRAIN_SECONDS, loop.stop)
            loop.run()
    except HostError as error:
        log.error("%s", error)
        return 1
    finally:
        loop.close()
    is_spent = (
        sandboxed
        or program.surfaces.ever_made
        or program.pipes.is_busy
        or program.client.host_ended
        or program.session.channel.received_bytes > _SHORT_CONNECTION_BYTES
    )
    return statuses[0] if statuses[0] or is_spent else None
