"""Time-outs that count from the last input: the configured ones, and clients' watches.

One timer serves them all, and input never touches it: when it fires it looks at when the last
input was. With nothing to wait for there is no timer.
"""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ..protocol.constants import ErrorCode
from ..protocol.errors import RequestError
from ..protocol.messages import IdleChanged
from ..render.surface import Surface
from .base.context import Context
from .outputs.outputs import Outputs
from .seat.activity import Activity

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from .base.clients import Client

MAX_WATCHES = 64
# Timers are kept in whole milliseconds and may fire a little early.
_TIMER_SLACK = 0.002


class _TimeOut:
    def __init__(self, seconds: float, report: Callable[[bool], object]) -> None:
        self.seconds = seconds
        self.report = report
        self.started = time.monotonic()
        self.expired = False


class Idle:
    def __init__(self, context: Context, outputs: Outputs, activity: Activity) -> None:
        self._context = context
        self._outputs = outputs
        self._activity = activity
        self._config = context.config.idle
        self._configured: list[_TimeOut] = []
        self._watches: dict[Client, dict[int, _TimeOut]] = {}
        self._inhibitors: set[Surface] = set()
        self._inhibited = False
        self._inhibited_until = 0.0
        self._timer: TimerHandle | None = None
        self._awaiting_input = False
        context.config_changed.connect(self._reconfigure)
        context.clients.surface_destroyed.connect(functools.partial(self.inhibit, on=False))
        context.clients.left.connect(self._client_left)
        self._apply_config()

    def watch(self, client: Client, watch_id: int, seconds: float) -> None:
        watches = self._watches.setdefault(client, {})
        if watch_id not in watches and len(watches) >= MAX_WATCHES:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_WATCHES} idle watches")
        watches[watch_id] = _TimeOut(seconds, lambda idle: client.send(IdleChanged(watch_id, idle)))
        self._schedule()

    def unwatch(self, client: Client, watch_id: int) -> None:
        if self._watches.get(client, {}).pop(watch_id, None):
            self._schedule()

    def inhibit(self, surface: Surface, on: bool) -> None:
        if on != (surface in self._inhibitors):
            self._inhibitors ^= {surface}
            self._context.scene.on_rearranged = self._check_inhibitors if self._inhibitors else None
            self._check_inhibitors()

    def _check_inhibitors(self) -> None:
        """An inhibitor counts only while it shows."""
        inhibited = any(each.shown and each.buffer is not None for each in self._inhibitors)
        if inhibited != self._inhibited:
            self._inhibited = inhibited
            self._inhibited_until = time.monotonic()
            self._schedule()

    def _time_outs(self) -> Iterator[_TimeOut]:
        yield from self._configured
        for watches in tuple(self._watches.values()):
            yield from tuple(watches.values())

    def _deadline(self, time_out: _TimeOut) -> float:
        last_input = self._activity.last_input_ns / 1e9
        return max(last_input, time_out.started, self._inhibited_until) + time_out.seconds

    def _schedule(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        self._await_input(any(each.expired for each in self._time_outs()))
        deadlines = [self._deadline(each) for each in self._time_outs() if not each.expired]
        if deadlines and not self._inhibited:
            delay = max(0.0, min(deadlines) - time.monotonic()) + _TIMER_SLACK
            self._timer = self._context.loop.call_later(delay, self._expire)

    def _expire(self) -> None:
        now = time.monotonic()
        for time_out in self._time_outs():
            if not time_out.expired and self._deadline(time_out) <= now:
                time_out.expired = True
                time_out.report(True)
        self._schedule()

    def _await_input(self, awaiting: bool) -> None:
        if awaiting != self._awaiting_input:
            self._awaiting_input = awaiting
            self._activity.watch(self._wake, awaiting)

    def _wake(self) -> None:
        for time_out in self._time_outs():
            if time_out.expired:
                time_out.expired = False
                time_out.report(False)
        self._schedule()

    def _reconfigure(self) -> None:
        if self._context.config.idle != self._config:
            self._config = self._context.config.idle
            self._outputs.set_asleep(False)
            self._apply_config()

    def _apply_config(self) -> None:
        self._configured = []
        if self._config.command and self._config.command_after:
            self._configured.append(_TimeOut(self._config.command_after, self._run_command))
        if self._config.power_off:
            self._configured.append(_TimeOut(self._config.power_off, self._outputs.set_asleep))
        self._schedule()

    def _run_command(self, idle: bool) -> None:
        if idle:
            self._context.actions["spawn"](self._config.command)

    def _client_left(self, client: Client) -> None:
        if self._watches.pop(client, None):
            self._schedule()
