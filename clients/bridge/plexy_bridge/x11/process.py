"""The process that runs one Xwayland, serves it as a Wayland client and manages its windows."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
import re
import signal
import socket
import subprocess
from collections.abc import Iterator
from typing import Any

import uvloop
import xcffib

from plexyd.system import display_sockets, linux
from plexyd.system.display_sockets import X11Claim
from plexyd.system.libraries import MissingLibraryError

from ..host.handshake import HostError
from ..options import Options
from ..program import Program
from ..spool import SpooledChannel
from ..wayland.xwayland import RootSurface
from . import access
from .brake import brake_when_behind
from .connection import XConnection
from .density import Density
from .drag_in import DragIn
from .drag_out import DragOut
from .flush import commit_before_flush
from .keymaps import Keymaps
from .manager import WindowManager
from .root_size import RootSize
from .screen import Screen
from .selections import Selections
from .transfers import Transfers

log = logging.getLogger(__name__)

_START_SECONDS = 60
_STOP_SECONDS = 2
_OUTPUT_TAIL_BYTES = 16384
_LAST_WORDS_LENGTH = 400
# The kernel grants at most net.core.wmem_max. It is Xwayland's margin while we are not running.
_SEND_BUFFER_BYTES = 2 << 20
# Any X11 program can make Xwayland ask for an object, such as a cursor's buffer.
_MAX_OBJECTS = 1 << 24
_MAX_UNREAD_BYTES = 256 << 20


class XwaylandError(Exception):
    """Xwayland did not come up; the text is one line."""


def run(options: Options, claim: X11Claim, supervisor: int) -> None:
    """Returns when Xwayland, the host or the supervisor has ended."""
    loop = uvloop.new_event_loop()
    loop.set_exception_handler(_report)
    try:
        loop.run_until_complete(_XwaylandProcess(loop, options, claim).serve(supervisor))
    except (HostError, OSError, xcffib.ConnectionException) as error:
        raise XwaylandError(f"cannot start Xwayland: {error}") from None
    except MissingLibraryError as error:
        raise XwaylandError(str(error)) from None


def _report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    # Once Xwayland has died, whatever was under way fails like this.
    if not isinstance(context.get("exception"), xcffib.ConnectionException):
        log.error("%s", context["message"], exc_info=context.get("exception"))


def _end(process: subprocess.Popen[bytes], is_dying: bool) -> int | None:
    """Its status, or None if we had to end it."""
    if is_dying:
        # It closes its sockets before it has said why.
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(_STOP_SECONDS)
    process.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    return None


def _describe(status: int | None) -> str:
    if status is None:
        return "lost its connection to the bridge"
    if status >= 0:
        return f"exited with status {status}"
    known = -status in set(signal.Signals)
    return f"died of {signal.Signals(-status).name if known else f'signal {-status}'}"


class _XwaylandProcess:
    def __init__(self, loop: asyncio.AbstractEventLoop, options: Options, claim: X11Claim) -> None:
        self._loop = loop
        self._options = options
        self._claim = claim
        self._cookie = access.cookie_of(claim)
        self._ended = asyncio.Event()
        self._told_to_end = self._is_up = False
        self._output_tail = b""

    async def serve(self, supervisor: int) -> None:
        loop = self._loop
        # The supervisor's successor would start a second Xwayland on the same socket.
        loop.add_reader(linux.pidfd_open(supervisor), self._stop)
        wayland, their_wayland = socket.socketpair()
        manager, their_manager = socket.socketpair()
        ready, their_ready = socket.socketpair()
        for end in (their_wayland, their_manager):
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        program = Program(
            *(loop, self._options, wayland.detach()),
            xwayland=True,
            on_end=lambda _: self._ended.set(),
            make_channel=SpooledChannel,
        )
        # Only now, since the loop stands still while the program waits for a host.
        loop.add_signal_handler(signal.SIGTERM, self._stop)
        channel = program.session.channel
        assert isinstance(channel, SpooledChannel)
        self._channel = channel
        channel.on_fault = program.client.tolerate
        channel.object_limit, channel.queue_limit = _MAX_OBJECTS, _MAX_UNREAD_BYTES
        session = program.session
        # Xwayland makes a surface at each mapping and keeps it for a second. A flood of those
        # would use up the host's limit.
        session.defers_surfaces = True
        density = Density(session)
        root = None
        if self._options.x11_root:
            root = RootSurface(session, program.surfaces, program.globals)
        with (
            access.server_authority(self._claim.authority.number, self._cookie) as authority,
            self._xwayland(program, authority, their_wayland, their_manager, their_ready),
        ):
            # libxcb's handshake blocks, and Xwayland answers none before we have served its own.
            if not await self._is_ready(ready):
                if self._told_to_end:
                    return
                raise XwaylandError(f"Xwayland did not start: {self._explanation()}")
            x = XConnection(loop, manager.detach(), session.channel, self._ended.set)
            access.admit_us_and_root(x)
            density.watch_programs(x)
            self._is_up = True
            brake_when_behind(x, channel, session.host, self._claim.address, self._cookie)
            self._manage(program, x, root)
            await self._ended.wait()

    def _stop(self) -> None:
        self._told_to_end = True
        self._ended.set()

    @contextlib.contextmanager
    def _xwayland(
        self, program: Program, authority: int, *sockets: socket.socket
    ) -> Iterator[None]:
        wayland, manager, ready = (each.fileno() for each in sockets)
        listener = self._claim.listener
        process = subprocess.Popen(
            [
                display_sockets.find_xwayland() or "Xwayland",
                display_sockets.x11_name(self._claim.path),
                *([] if self._options.x11_root else ["-rootless"]),
                *("-noreset", "-nolisten", "tcp", "-listenfd", str(listener)),
                *("-auth", f"/proc/self/fd/{authority}"),
                # Each of the window manager's questions waits out a busy program's time slice.
                *("-schedInterval", "1"),
                *("-wm", str(manager), "-displayfd", str(ready)),
                *("-dpi", str(round(Screen.dpi(program.session)))),
                # It would otherwise draw on any GPU that it finds, into buffers that nobody reads.
                *([] if program.gpu.renders else ["-shm"]),
            ],
            env={**os.environ, "WAYLAND_SOCKET": str(wayland)},
            pass_fds=(wayland, manager, ready, listener, authority),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # A terminal's Ctrl+C is for the wrapped command.
            process_group=0,
        )
        self._channel.writer_pid = process.pid
        for each in sockets:
            each.close()
        assert process.stdout is not None
        self._output = process.stdout.fileno()
        os.set_blocking(self._output, False)
        self._loop.add_reader(self._output, self._read_output)
        try:
            yield
        finally:
            on_purpose = self._told_to_end or program.client.host_ended
            # Its windows go at once, and it cannot wait for a compositor that no longer reads.
            program.close()
            status = _end(process, is_dying=self._is_up and not on_purpose)
            if on_purpose:
                log.info("Xwayland ended with the bridge: %s", self._explanation())
            elif self._is_up:
                log.warning(
                    "Xwayland %s; the next X11 program starts another. Its last words: %s",
                    *(_describe(status), self._explanation("none")),
                )

    def _read_output(self) -> None:
        """Xwayland and xkbcomp warn at every start, so only the cause of a failure is shown."""
        with contextlib.suppress(BlockingIOError):
            if text := os.read(self._output, 65536):
                self._output_tail = (self._output_tail + text)[-_OUTPUT_TAIL_BYTES:]
            else:
                self._loop.remove_reader(self._output)

    def _explanation(self, silence: str = "it gave no reason") -> str:
        self._read_output()
        # A backtrace without symbols would crowd out the cause, which comes before it.
        text = re.sub(
            r"(?m)^\(EE\) (\d+: .*|Backtrace:)$", "", self._output_tail.decode(errors="replace")
        )
        words = text.replace("(EE)", "")[-_LAST_WORDS_LENGTH:].split()
        return repr(" ".join(words)) if words else silence

    async def _is_ready(self, ready: socket.socket) -> bool:
        ready.setblocking(False)

        async def read_line() -> bool:
            # Xwayland gives up if the pipe closes between its number and the newline.
            while text := await self._loop.sock_recv(ready, 16):
                if text.endswith(b"\n"):
                    return True
            return False

        line = self._loop.create_task(read_line())
        ended = self._loop.create_task(self._ended.wait())
        await asyncio.wait(
            (line, ended), timeout=_START_SECONDS, return_when=asyncio.FIRST_COMPLETED
        )
        is_ready = line.done() and line.result()
        line.cancel()
        ended.cancel()
        return is_ready

    def _manage(self, program: Program, x: XConnection, root: RootSurface | None) -> None:
        session, offers = program.session, program.exchange
        # First, so that programs hear of a new scale before their windows grow by it.
        Screen(x, session)
        commit_before_flush(x, session, program.surfaces)
        manager = WindowManager(x, session, program.surfaces, root)
        transfers = Transfers(x)
        Selections(x, session, offers, transfers)
        if root is None:
            drag_out = DragOut(x, session, program.pointer, offers, manager, transfers)
            DragIn(x, session, offers, manager, transfers, drag_out)
        else:
            RootSize(x, root)
            program.pointer.before_press.append(manager.activate_under_pointer)
        Keymaps(x, session.host, program.keyboard, display_sockets.x11_name(self._claim.path))
        # Xwayland lets programs in once WM_S0 has an owner. By then the clipboard has one too.
        session.host.sync(lambda: x.own("WM_S0"))
