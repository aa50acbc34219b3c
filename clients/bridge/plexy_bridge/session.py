"""One Wayland program, served over a connection of its own to the host."""

from __future__ import annotations

import asyncio
import logging
import resource
import socket
from collections.abc import Callable
from typing import Any, TypeVar

import uvloop

from plexyd._wire import Reactor
from plexyd.protocol.objects import WAYLAND, ObjectChannel, ProtocolError
from plexyd.system.processes import peer_of

from .host.greeting import HostError
from .host.host import Host
from .host.outputs import Outputs
from .options import Options
from .wayland.catalog import offer_globals
from .wayland.compositor import Surfaces
from .wayland.pipes import Pipes
from .wayland.registry import Display, Globals
from .wayland.surface import Surface

log = logging.getLogger(__name__)

T = TypeVar("T")

# Far past any screen, yet sums of a few of them fit the wire's 32 bits.
FARTHEST = 1 << 24


def _program_name(fd: int) -> str:
    with socket.fromfd(fd, socket.AF_UNIX, socket.SOCK_STREAM) as peer:
        pid, _ = peer_of(peer)
    try:
        with open(f"/proc/{pid}/comm", errors="replace") as file:
            return f"{file.read().strip()} (Wayland)"
    except OSError:
        return "a Wayland program"


class Session:
    """It owns `client_fd`. `on_end` gets an exit status: 0 unless something went wrong."""

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        options: Options,
        client_fd: int,
        xwayland: bool = False,
        on_end: Callable[[int], object] | None = None,
    ) -> None:
        self.loop = loop
        self.options = options
        self.xwayland = xwayland
        self.name = "Xwayland" if xwayland else _program_name(client_fd)
        # The program's pixels per logical pixel of the host.
        self.scale = options.scale
        self.closed = False
        self._on_end = on_end
        self.serial = 0
        self._congested = False
        self._parts: dict[object, Any] = {}
        self.surface_created: list[Callable[[Surface], object]] = []
        self.surface_destroyed: list[Callable[[Surface], object]] = []
        self.rescaled: list[Callable[[], object]] = []

        reactor = Reactor(loop)
        self.channel = ObjectChannel(client_fd, reactor, WAYLAND, server=True)
        # As libwayland does. swaybg 1.2 hangs if a round trip's events come ahead of its end.
        self.channel.batches_replies = True
        self.host = Host(loop, reactor, options.display, self.name, options.reconnect_timeout)
        self.surfaces = self.host.surfaces
        self.outputs = Outputs(self.host)
        self.globals = Globals()
        self.display = Display(self, 1)
        self.part(Surfaces)
        offer_globals(self)
        try:
            self.host.connect()
        except HostError:
            self.channel.close()
            raise
        self.host.on_flow = self._regulate
        self.host.on_end = self._host_ended
        self.channel.on_error = self.fail
        self.channel.on_close = self._client_closed
        self.channel.on_congestion = self._set_congested

    def part(self, kind: Callable[[Session], T]) -> T:
        """The session's one instance of `kind`, made at first use."""
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        part: T = self._parts[kind]
        return part

    def surface(self, object_id: int) -> Surface | None:
        found = self.channel.objects.get(object_id)
        return found if isinstance(found, Surface) else None

    def next_serial(self) -> int:
        self.serial = self.serial % 0xFFFFFFFF + 1
        return self.serial

    def set_scale(self, scale: float) -> None:
        if scale != self.scale:
            self.scale = scale
            for listener in self.rescaled:
                listener()

    def to_client(self, length: float) -> int:
        return round(length * self.scale)

    def to_host(self, length: float) -> int:
        return max(-FARTHEST, min(FARTHEST, round(length / self.scale)))

    def point_to_client(self, x: float, y: float) -> tuple[int, int]:
        left, top = self._origin()
        return self.to_client(x - left), self.to_client(y - top)

    def point_to_host(self, x: float, y: float) -> tuple[int, int]:
        left, top = self._origin()
        return self.to_host(x) + left, self.to_host(y) + top

    def fail(self, error: Exception) -> None:
        """Tells the program why, and ends its connection."""
        if isinstance(error, ProtocolError):
            culprit, code, text = error.culprit or self.display, error.code, str(error)
            log.warning("disconnecting %r: error on %r: %r", self.name, culprit, text)
        else:
            culprit, code, text = self.display, Display.ERROR_IMPLEMENTATION, repr(error)
            log.error("serving %r failed", self.name, exc_info=error)
        self.display.send("error", culprit, code, text[:512])
        self._end(1)

    def close(self) -> None:
        self._end(0)

    def _origin(self) -> tuple[int, int]:
        """X11 has no negative screen coordinates."""
        return self.outputs.corner if self.xwayland else (0, 0)

    def _set_congested(self, congested: bool) -> None:
        self._congested = congested
        self._regulate()

    def _regulate(self) -> None:
        """Stops reading from one side while the other cannot keep up, but never from both."""
        host_waits = self.host.backlogged or not self.host.connected
        if host_waits:
            self.channel.pause_reading()
        else:
            self.channel.resume_reading()
        self.host.set_paused(self._congested and not host_waits)

    def _host_ended(self, cause: str) -> None:
        if cause:
            log.warning("disconnecting %r: %s", self.name, cause)
            self.display.send("error", self.display, Display.ERROR_IMPLEMENTATION, cause)
        self._end(1 if cause else 0)

    def _client_closed(self, cause: str) -> None:
        if cause and not self.closed:
            log.warning("disconnecting %r: %s", self.name, cause)
        self._end(1 if cause else 0)

    def _end(self, status: int) -> None:
        if self.closed:
            return
        self.closed = True
        self.channel.close()
        # First, so that the host sees a client that died: a lock must outlive its locker.
        self.host.close()
        self.channel.destroy_objects()
        if self._on_end is not None:
            self._on_end(status)


def run(options: Options, client_fd: int) -> int:
    """Serves one program until it or the host ends. Returns an exit status."""
    # Each of the program's pools holds a descriptor here, for a host that restarts.
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    loop = uvloop.new_event_loop()
    ended: asyncio.Future[int] = loop.create_future()
    try:
        session = Session(loop, options, client_fd, on_end=ended.set_result)
        status = loop.run_until_complete(ended)
        loop.run_until_complete(session.part(Pipes).drained())
    except HostError as error:
        log.error("%s", error)
        return 1
    finally:
        loop.close()
    return status
