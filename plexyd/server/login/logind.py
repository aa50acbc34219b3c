"""Locks the screen when logind asks and before the machine sleeps, and tells logind about the lock.

A delay inhibitor is held whenever a locker is configured, except from the moment that the lock is
on screen before a sleep until the machine has woken.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
from typing import TYPE_CHECKING

from ...desktop.base.signals import Signal
from ...system import dbus

if TYPE_CHECKING:
    from ...desktop.base.context import Context
    from ...desktop.lock import Lock
    from ..session.locker import Locker

log = logging.getLogger(__name__)

MANAGER = dbus.Interface(
    "org.freedesktop.login1", "/org/freedesktop/login1", "org.freedesktop.login1.Manager"
)


async def find_session(bus: dbus.Bus) -> dbus.Interface:
    """The same one that libseat takes the seat from."""
    path = await bus.call(MANAGER, "GetSession", "s", os.environ.get("XDG_SESSION_ID") or "auto")
    return dbus.Interface(MANAGER.service, path, "org.freedesktop.login1.Session")


async def clear_locked_hint() -> None:
    async with dbus.connect(system=True) as bus:
        await bus.call(await find_session(bus), "SetLockedHint", "b", False)


class Logind:
    def __init__(self, context: Context, lock: Lock, locker: Locker) -> None:
        self._context = context
        self._lock = lock
        self._locker = locker
        self._session: dbus.Interface | None = None
        self._inhibitor: int | None = None
        # Identifies the sleep that is under way, and the one for which the lock is on screen.
        self._sleep: object = None
        self._covered_for: object = None
        self._outdated = asyncio.Event()
        self.locked_hint: bool | None = None
        self.started = asyncio.Event()
        self.woke: Signal[[]] = Signal()
        lock.toggled.connect(self._outdated.set)
        context.config_changed.connect(self._outdated.set)

    async def run(self) -> None:
        """Until it is cancelled, or finds that there is no logind."""
        try:
            async with dbus.connect(system=True) as bus:
                await self._subscribe(bus)
                while True:
                    self._outdated.clear()
                    await self._follow_with_inhibitor(bus)
                    await self._follow_with_hint(bus)
                    self.started.set()
                    await self._outdated.wait()
        except dbus.BusError as error:
            if self._locker.configured:
                log.warning("the screen will not lock before sleep: no logind (%s)", error)
        finally:
            self._release_inhibitor()
            self.started.set()

    async def _subscribe(self, bus: dbus.Bus) -> None:
        batch = self._context.reactor.batch
        await bus.listen(MANAGER, "PrepareForSleep", lambda soon: batch(self._prepare, soon))
        if await bus.get(MANAGER, "PreparingForSleep"):
            batch(self._prepare, True)
        # A system service has no session, but its machine sleeps all the same.
        with contextlib.suppress(dbus.BusError):
            self._session = await find_session(bus)
        if self._session:
            await bus.listen(self._session, "Lock", lambda: batch(self._locker.lock))
            await bus.listen(self._session, "Unlock", lambda: batch(self._unlock))

    def _prepare(self, sleeping: bool) -> None:
        self._sleep = sleep = object() if sleeping else None

        def covered() -> None:
            self._covered_for = sleep
            self._outdated.set()

        if not sleeping:
            self._outdated.set()
            self.woke.emit()
        elif self._locker.configured:
            self._locker.lock()
            self._lock.once_shown(covered)
        else:
            covered()

    def _unlock(self) -> None:
        if not self._lock.end_if_abandoned():
            log.info("ignoring logind's request to unlock: only the locker can end its lock")

    async def _follow_with_inhibitor(self, bus: dbus.Bus) -> None:
        if not self._locker.configured or (self._sleep and self._covered_for is self._sleep):
            self._release_inhibitor()
        elif self._inhibitor is None and not self._sleep:
            terms = "sleep", "plexyd", "The screen must be locked first", "delay"
            try:
                self._inhibitor = await bus.call(MANAGER, "Inhibit", "ssss", *terms)
            except dbus.BusError as error:
                log.warning("sleep will not wait for the lock (is polkitd installed?): %s", error)

    async def _follow_with_hint(self, bus: dbus.Bus) -> None:
        if self._session and self.locked_hint != self._lock.locked:
            self.locked_hint = self._lock.locked
            try:
                await bus.call(self._session, "SetLockedHint", "b", self.locked_hint)
            except dbus.BusError as error:
                log.warning("cannot tell logind about the lock: %s", error)

    def _release_inhibitor(self) -> None:
        if self._inhibitor is not None:
            os.close(self._inhibitor)
            self._inhibitor = None
