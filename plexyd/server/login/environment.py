"""Gives the desktop's environment to the programs that D-Bus and the user's systemd start."""

from __future__ import annotations

import os
import re
import socket
from collections.abc import Collection, Mapping

from ...system import dbus
from ...system.display_sockets import x11_path
from ...system.scopes import SYSTEMD

# These lead to a desktop, so those of an earlier one must not stay, nor ours afterwards.
_OF_THE_DESKTOP = (
    *("PLEXY_SOCKET", "PLEXY_SCOPES", "LIBEI_SOCKET", "WAYLAND_DISPLAY", "DISPLAY", "XAUTHORITY"),
    *("XDG_CURRENT_DESKTOP", "XDG_SESSION_TYPE"),
)
# These describe one shell, terminal, unit or login, and would mislead any other process.
_PRIVATE = re.compile(
    r"_|PWD|OLDPWD|SHLVL|TERM|COLUMNS|LINES|GPG_TTY|XDG_(SEAT|VTNR|SESSION_ID)"
    r"|INVOCATION_ID|JOURNAL_STREAM|MANAGERPID\w*|SYSTEMD_EXEC_PID|NOTIFY_SOCKET"
    r"|(LISTEN|WATCHDOG|MEMORY_PRESSURE|DBUS|PLEXYD)_\w+"
)
# systemd refuses all the variables if one has a control character or is not UTF-8.
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_UNFIT_VALUE = re.compile("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")


def exportable(environment: Mapping[str, str]) -> dict[str, str]:
    return {
        name: value
        for name, value in environment.items()
        if _NAME.fullmatch(name) and not (_PRIVATE.fullmatch(name) or _UNFIT_VALUE.search(value))
    }


async def of_systemd(bus: dbus.Bus) -> dict[str, str] | None:
    """None if there is no systemd on this bus."""
    # A bus that our connection has just started holds this call until systemd has joined it.
    try:
        return dict(each.split("=", 1) for each in await bus.get(SYSTEMD, "Environment"))
    except dbus.BusError as error:
        if error.is_absence:
            return None
        raise


def leads_elsewhere(exported: Mapping[str, str], ours: Mapping[str, str]) -> bool:
    """Whether another desktop of this user has exported its variables, and still runs."""
    if name := exported.get("WAYLAND_DISPLAY"):
        path = os.path.join(ours["XDG_RUNTIME_DIR"], name)
        return name != ours.get("WAYLAND_DISPLAY") and _answers(path)
    if number := re.match(r":(\d+)", exported.get("DISPLAY", "")):
        path = x11_path(int(number[1]))
        return number[0] != ours.get("DISPLAY") and (_answers(path) or _answers("\0" + path))
    return False


def _answers(path: str) -> bool:
    with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as probe:
        try:
            probe.connect(path)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return True


async def export(bus: dbus.Bus, variables: Mapping[str, str], has_systemd: bool) -> None:
    await bus.call(dbus.DAEMON, "UpdateActivationEnvironment", "a{ss}", dict(variables))
    if has_systemd:
        stale = [name for name in _OF_THE_DESKTOP if name not in variables]
        assignments = [f"{name}={value}" for name, value in variables.items()]
        await bus.call(SYSTEMD, "UnsetAndSetEnvironment", "asas", stale, assignments)


async def withdraw(bus: dbus.Bus, socket_path: str, added: Collection[str]) -> None:
    """Takes away the desktop's variables, and the `added` ones that systemd did not have before."""
    exported = await of_systemd(bus)
    if exported is not None and exported.get("PLEXY_SOCKET") != socket_path:
        return  # A later desktop has taken over.
    # The bus cannot unset. It passes these on to systemd, so they go first.
    emptied = dict.fromkeys(_OF_THE_DESKTOP, "")
    await bus.call(dbus.DAEMON, "UpdateActivationEnvironment", "a{ss}", emptied)
    if exported is not None:
        # systemd refuses a list that has a name twice.
        await bus.call(SYSTEMD, "UnsetEnvironment", "as", sorted({*_OF_THE_DESKTOP, *added}))
