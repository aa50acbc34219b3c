"""The connection to plexyd, which outlives the server: it reconnects and says when it has."""

from __future__ import annotations

import contextlib
import itertools
import logging
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from plexyd._wire import Message, Reactor
from plexyd.protocol import messages as m
from plexyd.protocol.client import ClientMachine, Ended, Retry
from plexyd.protocol.constants import FIRST_CLIENT_ID, ErrorCode, Feature
from plexyd.protocol.objects import ProtocolError
from plexyd.system.client_socket import is_private

from ..frame_path import HostConnection, PixelsCore, SurfaceCore
from ..loop import Loop, Timer
from .handshake import (
    REQUIRED_FEATURES,
    Attempt,
    Handshake,
    HostAwayError,
    HostError,
    NoHostError,
    retry_delay,
)
from .outbox import MAX_DESCRIPTORS, MAX_ENTRIES, Commit, Outbox
from .trust import has_control_socket, may_use_control_socket, request_trust

if TYPE_CHECKING:
    from ..frame_path import MotionListener

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Message)

# A held commit registers its buffer and timelines as it is sent, so these must not wait behind it.
_NEVER_HELD = frozenset(
    (
        *("CreateBuffer", "CreateSolidBuffer", "AddPlane", "CreateDmabuf", "DestroyBuffer"),
        *("ImportTimeline", "DestroyTimeline"),
    )
)


class Host:
    def __init__(
        self,
        loop: Loop,
        reactor: Reactor,
        path: str,
        name: str,
        reconnect_timeout: float,
    ) -> None:
        self._loop = loop
        self._reactor = reactor
        self._path = path
        self._machine = ClientMachine(
            name,
            Feature.DMABUF | Feature.FLUSH,
            reconnect_timeout,
            required=REQUIRED_FEATURES,
            expects_server=True,
        )
        self._handlers: dict[type[Message], list[Callable[[Any], object]]] = {}
        self._syncs: dict[int, Callable[[], object]] = {}
        self._serial = 0
        self._outbox = Outbox()
        self._retry: Timer | None = None
        self._attempt: Attempt | None = None
        self._lost_at = 0.0
        self._wants_trust = self._trusted = self._closed = False
        self.new_id: Callable[[], int] = itertools.count(FIRST_CLIENT_ID).__next__
        # By the host's ids. The compiled connection finds the targets of frame events here.
        self.surfaces: dict[int, SurfaceCore] = {}
        self.buffers: dict[int, PixelsCore] = {}
        self.pointer: MotionListener | None = None
        self.connected = False
        # While the host is behind or away, messages and commits wait in the outbox.
        self.holding = False
        # Goes up when a connection ends. An id or serial from an earlier one means nothing now.
        self.generation = 1
        # Called in order when the host has gone, and when its successor is ready for our state.
        # `lost` is called again just before `restored`, for what the program has begun meanwhile.
        self.lost: list[Callable[[], object]] = []
        self.restored: list[Callable[[], object]] = []
        # Called after a change of `holding`.
        self.on_flow: Callable[[], object] = lambda: None
        # Called for each message while `full`.
        self.on_full: Callable[[], object] = lambda: self.on_flow()
        # Gets the cause, which is empty after a clean quit.
        self.on_end: Callable[[str], object] = lambda cause: None
        # Gets the cause when the program has reached one of the host's limits, or one of ours.
        self.on_limit: Callable[[str], object] = lambda cause: self.on_end(cause)
        self.on(m.SyncDone, lambda done: self._syncs.pop(done.serial)())
        self.on(m.ServerStopping, lambda event: self._machine.receive(event, time.monotonic()))
        self.on(m.ErrorMsg, self._log_refusal)

    @property
    def full(self) -> bool:
        """Whether so much is held that the program must wait."""
        return self.holding and (
            self._outbox.full
            or len(self._syncs) >= MAX_ENTRIES
            or self.connection.queued_descriptors >= 2 * MAX_DESCRIPTORS
        )

    def begin_connecting(self) -> None:
        """Lets the host work on the handshake before `connect`. Raises HostError."""
        with contextlib.suppress(NoHostError):
            self._attempt = Attempt(self._path, self._machine, detect_drop=True)

    def connect(self) -> None:
        """Raises HostError.

        The supervisor has just seen the host. So a silent one is only stopped, and one that has
        gone since is waited for like any other.
        """
        began = time.monotonic()
        while True:
            attempt, self._attempt = self._attempt, None
            try:
                attempt = attempt or Attempt(self._path, self._machine, detect_drop=True)
                handshake = attempt.finish(seconds=None)
                break
            except HostAwayError as error:
                if isinstance(self._after_failure(error), Ended):
                    raise
                time.sleep(retry_delay(time.monotonic() - began))
        self._adopt(handshake)
        self._dispatch_all(handshake.events)

    def close(self) -> None:
        self._closed = True
        self.connected = False
        if self._retry is not None:
            self._retry.cancel()
        if self._attempt is not None:
            self._loop.remove_reader(self._attempt.socket.fileno())
            self._attempt.socket.close()
        self.connection.close()

    def on(self, kind: type[M], handler: Callable[[M], object]) -> None:
        self._handlers.setdefault(kind, []).append(handler)

    def send(self, message: Message) -> None:
        if not self.holding or type(message).__name__ in _NEVER_HELD:
            self.connection.send(message)
        else:
            self._outbox.put(message)
        if self.holding and self.full:
            self.on_full()

    def sync(self, callback: Callable[[], object]) -> None:
        """Calls back once the host has handled all that was sent, or its successor has."""
        self.send(self._new_sync(callback))

    def catch_up(self) -> None:
        """Holds all back until the host has handled what was sent."""
        if not self.holding:
            self._set_holding(True)
            self.connection.send(self._new_sync(self._caught_up))
            self.on_flow()

    def set_paused(self, paused: bool) -> None:
        """While we do not read, the host merges motion in its queue for us."""
        if paused:
            self.connection.pause_reading()
        else:
            self.connection.resume_reading()

    def enable(self, feature: int) -> None:
        """Also on every later host, which sends the feature's state before `restored`."""
        for message in self._machine.enable(feature):
            self.send(message)

    @property
    def can_trust(self) -> bool:
        return may_use_control_socket(self._path)

    @property
    def has_control_socket(self) -> bool:
        """Whether one answers now."""
        return has_control_socket(self._path)

    def trust(self) -> bool:
        """Asks the control socket for the right to watch and drive other programs."""
        self._wants_trust = True
        if not self.connected:
            # The next host is asked before it gets anything else.
            return True
        if not self._trusted:
            self._trusted = request_trust(self._path, self._machine.client_id)
        return self._trusted

    def _new_sync(self, callback: Callable[[], object]) -> Message:
        self._serial = (self._serial + 1) & 0xFFFFFFFF
        self._syncs[self._serial] = callback
        return m.Sync(self._serial)

    def _adopt(self, handshake: Handshake) -> None:
        self.connection = HostConnection(
            handshake.socket.detach(), self._reactor, self.surfaces, self.buffers, self.catch_up
        )
        self.connection.pointer = self.pointer
        self.connection.on_message = self.dispatch
        self.connection.on_close = self._disconnected
        self._trusted = False
        self.connected = True
        self._set_holding(False)

    def dispatch(self, message: Message) -> None:
        try:
            for handler in self._handlers.get(type(message), ()):
                handler(message)
        except ProtocolError as error:
            self.on_limit(str(error))

    def _dispatch_all(self, events: list[Message]) -> None:
        while events:
            self.dispatch(events.pop(0))

    def _set_holding(self, holding: bool) -> None:
        self.holding = holding
        self.connection.hold_commit = self._outbox.put_commit if holding else None

    def _caught_up(self) -> None:
        self._set_holding(False)
        while self._outbox and not self.holding:
            entry = self._outbox.pop()
            if not isinstance(entry, Commit):
                self.connection.send(entry)
            elif entry.surface.alive:
                entry.surface.send_held_commit(entry.has_buffer)
        self.on_flow()

    def _log_refusal(self, error: m.ErrorMsg) -> None:
        if error.error_code in (ErrorCode.LIMIT, ErrorCode.OUT_OF_MEMORY):
            self.on_limit(f"the host refused it: {error.message}")
        else:
            # Programs often ask for what they may no longer have; Wayland ignores such requests.
            log.debug("the host refused a request: %r", error.message)

    def _disconnected(self, cause: str) -> None:
        if self._closed:
            return
        self.connected = False
        self.generation += 1
        self._lost_at = time.monotonic()
        self._set_holding(True)
        self._outbox.host_lost()
        self._syncs = {key: call for key, call in self._syncs.items() if call != self._caught_up}
        event = self._machine.connection_lost(self._lost_at, cause)
        if isinstance(event, Retry):
            self.on_flow()
            for listener in self.lost:
                listener()
        self._retry_or_end(event, "the reconnect time-out is 0")

    def _retry_or_end(self, event: Retry | Ended, last_failure: str = "") -> None:
        if isinstance(event, Retry):
            delay = event.delay and retry_delay(time.monotonic() - self._lost_at)
            self._retry = self._loop.call_later(delay, self._reconnect)
        elif event.reason == "quit":
            self.on_end("")
        elif event.reason == "dropped":
            self.on_end(event.cause or "the host ended its connection")
        else:
            self.on_end(f"the host went away and did not come back: {last_failure}")

    def _reconnect(self) -> None:
        """Without blocking: a host that is starting, or stopped, accepts long before it answers."""
        try:
            self._attempt = Attempt(self._path, self._machine, detect_drop=True)
        except HostError as error:
            self._attempt_failed(error)
        else:
            self._loop.add_reader(self._attempt.socket.fileno(), self._read_attempt)

    def _attempt_failed(self, error: HostError) -> None:
        self._retry_or_end(self._after_failure(error), str(error))

    def _after_failure(self, error: HostError) -> Retry | Ended:
        hopeless = isinstance(error, NoHostError) and is_private(self._path)
        return self._machine.connection_lost(time.monotonic(), hopeless=hopeless)

    def _read_attempt(self) -> None:
        attempt, self._attempt = self._attempt, None
        assert attempt is not None
        self._loop.remove_reader(attempt.socket.fileno())
        try:
            handshake = attempt.read(0)
        except HostError as error:
            self._attempt_failed(error)
            return
        if handshake is None:
            self._attempt = attempt
            self._loop.add_reader(attempt.socket.fileno(), self._read_attempt)
        elif isinstance(handshake.outcome, Ended):
            handshake.socket.close()
            self._retry_or_end(handshake.outcome)
        else:
            try:
                self._restore(handshake)
            except Exception as error:
                # Otherwise the program would wait for ever.
                self.on_end(f"its state could not be rebuilt: {error!r}")
                raise

    def _restore(self, handshake: Handshake) -> None:
        for listener in self.lost:
            listener()
        wishes = self._outbox.host_returned(self.surfaces)
        waiting = [m.Sync(serial) for serial in self._syncs]
        self._adopt(handshake)
        if self._wants_trust:
            self.trust()
        self._dispatch_all(handshake.events)
        for listener in self.restored:
            listener()
        for message in (*wishes, *waiting):
            self.send(message)
        self.on_flow()
