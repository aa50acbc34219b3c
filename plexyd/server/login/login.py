"""Takes part in the user's login from before readiness to the quit, across restarts and crashes."""

from __future__ import annotations

import asyncio
import logging
import os
import re
from collections.abc import Callable, Coroutine, Mapping
from typing import TYPE_CHECKING, Any

from ...desktop.base.signals import Signal
from ...system import dbus, scopes
from ..session import children
from . import environment, logind, sleeps

if TYPE_CHECKING:
    from ...desktop.base.context import Context
    from ...desktop.lock import Lock
    from ..session.locker import Locker
    from ..session.programs import Programs

log = logging.getLogger(__name__)

_LEAVING_SECONDS = 10


def _login_id() -> str:
    """Saved state can be left over from an earlier login, which is not ours to go on with."""
    return os.environ.get("XDG_SESSION_ID") or f"terminal session {os.getsid(0)}"


def _program_name(command: str) -> str:
    """Empty if a shell would have to work it out."""
    found = re.match(r"(?:exec\s+|\w+=\S*\s+)*(?:[\w.~/-]*/)?([\w.-]+)(?!\S)", command)
    return found[1] if found else ""


class Login:
    def __init__(
        self, context: Context, lock: Lock, locker: Locker, programs: Programs, saved: object
    ) -> None:
        self._context = context
        self._programs = programs
        self._logind = logind.Logind(context, lock, locker)
        self._tasks: set[asyncio.Task[None]] = set()
        self._exported_socket = ""
        earlier = saved if isinstance(saved, dict) and saved.get("id") == _login_id() else {}
        self._autostarted = earlier.get("autostarted") is True
        added = earlier.get("added")
        self._added = set(map(str, added)) if isinstance(added, list) else set()
        self._has_scopes = False
        if earlier.get("scopes") is True:
            self._use_scopes()
        self.changed: Signal[[]] = Signal()
        self._logind.woke.connect(self.changed.emit)
        os.environ["XDG_SESSION_TYPE"] = "wayland"
        os.environ["XDG_CURRENT_DESKTOP"] = os.environ.get("XDG_CURRENT_DESKTOP") or "plexyd"
        if locker.configured and sleeps.slept_since(earlier.get("sleeps")):
            locker.lock()

    def snapshot(self) -> dict[str, Any]:
        return {
            "id": _login_id(),
            "autostarted": self._autostarted,
            "added": sorted(self._added),
            "scopes": self._has_scopes,
            "sleeps": sleeps.reading(),
        }

    def begin(
        self, has_command: bool, variables: Mapping[str, str], ready: Callable[[], None]
    ) -> asyncio.Task[None]:
        """The task calls `ready` once sleep waits for the lock and `variables` are exported."""
        self._start(self._logind.run())
        return self._start(self._begin(has_command, variables, ready))

    async def _begin(
        self, has_command: bool, variables: Mapping[str, str], ready: Callable[[], None]
    ) -> None:
        insists = self._context.config.login_session is True
        is_the_session = (insists or not has_command) and await self._export(variables, insists)
        await self._logind.started.wait()
        autostarts = is_the_session and not self._autostarted
        self._autostarted |= is_the_session
        self.changed.emit()
        ready()
        if autostarts and self._context.config.session.xdg_autostart:
            # Outside this task, whose failure ends the server.
            self._context.loop.call_soon(self._autostart)

    def _autostart(self) -> None:
        from .autostart import commands

        for app_id, command in commands():
            self._programs.spawn(command, app_id=app_id)

    async def _export(self, variables: Mapping[str, str], insists: bool) -> bool:
        """False if the user's session belongs to another desktop."""
        try:
            async with dbus.connect(system=False) as bus:
                before = await environment.of_systemd(bus)
                if before and not insists and environment.leads_elsewhere(before, variables):
                    log.info("another desktop runs, and keeps D-Bus, systemd and autostart")
                    return False
                exported = environment.exportable(variables)
                if before is not None:
                    self._use_scopes()
                    exported["PLEXY_SCOPES"] = "1"
                    self._added |= exported.keys() - before.keys()
                self._exported_socket = variables["PLEXY_SOCKET"]
                await environment.export(bus, exported, has_systemd=before is not None)
        except dbus.BusError as error:
            if not error.is_absence:
                log.warning("what D-Bus or systemd starts will not find the desktop: %s", error)
        return True

    def _use_scopes(self) -> None:
        self._has_scopes = True
        self._programs.launcher = self._spawn_in_scope

    def _spawn_in_scope(self, argv: list[str], variables: Mapping[str, str], app_id: str) -> int:
        waiting, gate = os.pipe()
        try:
            scoped = {**variables, "PLEXY_SCOPES": "1"}
            pid = children.spawn(scopes.gated(argv), scoped, stdin=waiting)
        except BaseException:
            os.close(gate)
            raise
        finally:
            os.close(waiting)
        entering = self._start(scopes.enter(pid, app_id or _program_name(argv[-1])))
        entering.add_done_callback(lambda _: os.close(gate))
        return pid

    def _start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = self._context.loop.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def end(self) -> None:
        """For a quit, once the loop has stopped. Runs it until the login has been told."""
        loop = self._context.loop
        leaving = loop.create_task(self._leave())
        leaving.add_done_callback(lambda _: loop.stop())
        while not leaving.done():
            loop.run_forever()

    async def _leave(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        try:
            async with asyncio.timeout(_LEAVING_SECONDS):
                if self._exported_socket:
                    async with dbus.connect(system=False) as bus:
                        await environment.withdraw(bus, self._exported_socket, self._added)
                if self._logind.locked_hint:
                    await logind.clear_locked_hint()
        except (dbus.BusError, TimeoutError) as error:
            log.warning("the login may keep the desktop's variables: %s", str(error) or "time-out")
