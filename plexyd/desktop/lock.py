"""Who holds the session lock. Only its holder can end it; the holder's death does not.

A connection does not outlive the server, but its process does. So after a restart the lock is kept
for the process that held it, for as long as that lives.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..protocol.constants import ErrorCode, Feature, LockAnswer
from ..protocol.errors import RequestError
from ..protocol.messages import LockState
from ..system.processes import may_be_running, start_time
from .base.context import Context
from .base.signals import Signal
from .outputs.outputs import Outputs

if TYPE_CHECKING:
    from .base.clients import Client


# A process's id and start time. The time is 0 if it could not be read.
Locker = tuple[int, int]


class Lock:
    def __init__(self, context: Context, outputs: Outputs) -> None:
        self._context = context
        self._outputs = outputs
        self.locked = False
        self.holder: Client | None = None
        # The holder's process, also while it has yet to reconnect.
        self.locker: Locker | None = None
        # Comes before `changed`, so that the seat has let go of all input by then.
        self.toggled: Signal[[]] = Signal()
        # Also when only the holder changes.
        self.changed: Signal[[]] = Signal()
        # Identifies the lock request whose answer waits for a locked frame on each output.
        self._awaited: object = None
        context.clients.left.connect(self._client_left)

    def engage(self, locker: Locker | None = None) -> None:
        """Locks with no holder, as a restarted server must, and keeps the lock for `locker`."""
        if not self.locked:
            self.locker = locker
            self._change(True, None)

    def take(self, client: Client) -> None:
        if self.holder not in (None, client) or self._is_kept_from(client):
            if not client.wants(Feature.LOCK):
                raise RequestError(ErrorCode.DENIED, "another client holds the lock")
            client.send(LockState(LockAnswer.REFUSED))
            return
        if self.holder is None:
            # A process outside our PID namespace has no id by which to know it again.
            self.locker = (client.pid, start_time(client.pid) or 0) if client.pid else None
            self._change(True, client)
        if client.wants(Feature.LOCK) and self._awaited is None:
            self._confirm_once_shown(client)

    def release(self, client: Client) -> None:
        if self.locked:
            self.require_holder(client)
            self.locker = None
            self._change(False, None)

    def bars(self, client: Client) -> bool:
        """Whether it may learn nothing of the session now."""
        return self.locked and client is not self.holder

    @property
    def abandoned(self) -> bool:
        """Locked, with no locker there or on its way back."""
        is_kept = self.locker is not None and may_be_running(*self.locker)
        return self.locked and self.holder is None and not is_kept

    def end_if_abandoned(self) -> bool:
        """Returns whether the screen is unlocked now."""
        if self.abandoned:
            self.locker = None
            self._change(False, None)
        return not self.locked

    def once_shown(self, callback: Callable[[], object]) -> None:
        """Calls back when each output has shown the scene as it is now, or is off."""
        screens = [output.screen for output in self._outputs.connected]
        remaining = len(screens) + 1

        def count_down() -> None:
            nonlocal remaining
            remaining -= 1
            if not remaining:
                callback()

        for screen in screens:
            screen.after_next_frame(count_down)
        count_down()

    def require_holder(self, client: Client) -> None:
        if client is not self.holder:
            raise RequestError(ErrorCode.DENIED, "this client does not hold the lock")

    def _is_kept_from(self, client: Client) -> bool:
        if self.locker is None or self.locker[0] == client.pid:
            return False
        return may_be_running(*self.locker)

    def _change(self, locked: bool, holder: Client | None) -> None:
        toggled = locked != self.locked
        self.locked, self.holder, self._awaited = locked, holder, None
        if toggled:
            self.toggled.emit()
        self.changed.emit()
        if toggled:
            self._context.publish({"event": "lock-changed", "locked": locked})

    def _confirm_once_shown(self, client: Client) -> None:
        self._awaited = request = object()

        def confirm() -> None:
            if self._awaited is request:
                self._awaited = None
                client.send(LockState(LockAnswer.HELD))

        self.once_shown(confirm)

    def _client_left(self, client: Client) -> None:
        if client is self.holder:
            self.locker = None
            self._change(True, None)
