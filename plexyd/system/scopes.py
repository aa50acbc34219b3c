"""Gives a program a systemd scope of its own, so that systemd-oomd ends it and not the desktop.

A process that has forked can no longer be moved whole. So the program starts behind a gate, a shell
that waits for the end of its input, and that input is closed once the shell is in the scope.
"""

from __future__ import annotations

import asyncio
import logging
import os
import re
from collections.abc import Sequence

from dbus_fast import Variant

from . import dbus

log = logging.getLogger(__name__)

SYSTEMD = dbus.Interface(
    "org.freedesktop.systemd1", "/org/freedesktop/systemd1", "org.freedesktop.systemd1.Manager"
)
# After this long, the program starts wherever it is.
_PATIENCE_SECONDS = 10
# A unit's name has at most 255 bytes, and an escape takes four.
_LONGEST_ID = 48


def gated(argv: Sequence[str]) -> list[str]:
    """Runs `argv` in the same process, once standard input has ended."""
    return ["/bin/sh", "-c", 'read -r _; exec "$@" </dev/null', "sh", *argv]


def unit_name(app_id: str, pid: int) -> str:
    """In the form from which portals and system monitors read the application's id."""
    escaped = re.sub(
        rb"[^\w.]", lambda byte: rb"\x%02x" % byte[0][0], os.fsencode(app_id)[:_LONGEST_ID]
    )
    return f"app-plexyd-{escaped.decode() or 'program'}-{pid}.scope"


async def enter(pid: int, app_id: str) -> None:
    """Moves the process into a new scope. A failure costs only a line in the log."""
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS), dbus.connect(system=False) as bus:
            await _start_scope(bus, unit_name(app_id, pid), pid)
    except (dbus.BusError, TimeoutError) as error:
        log.warning("%r gets no scope of its own: %s", app_id, str(error) or "systemd is too slow")


async def _start_scope(bus: dbus.Bus, name: str, pid: int) -> None:
    results: asyncio.Queue[str] = asyncio.Queue()

    def job_removed(_id: int, _job: str, unit: str, result: str) -> None:
        if unit == name:
            results.put_nowait(result)

    await bus.listen(SYSTEMD, "JobRemoved", job_removed)
    properties = [
        ("PIDs", Variant("au", [pid])),
        ("Slice", Variant("s", "app.slice")),
        ("CollectMode", Variant("s", "inactive-or-failed")),
    ]
    await bus.call(SYSTEMD, "StartTransientUnit", "ssa(sv)a(sa(sv))", name, "fail", properties, [])
    if (result := await results.get()) != "done":
        raise dbus.BusError(f"systemd's job ended as {result!r}")
