"""Who could give plexyd the screen, the services of a login, and the input devices."""

import asyncio
import os
from collections.abc import Iterator

from .probes import PROBLEM, Flags, config_of, read

_SESSION_FACTS = ("Id", "Type", "Class", "Active", "VTNr", "Remote", "LockedHint")
_POLKIT = "org.freedesktop.PolicyKit1"


def seat(_flags: Flags) -> Iterator[str]:
    yield f"user {os.geteuid()}, console {read('/sys/class/tty/tty0/active') or 'none'} in front"
    seatd = os.environ.get("SEATD_SOCK") or "/run/seatd.sock"
    has_seat = os.access(seatd, os.W_OK)
    if os.path.exists(seatd):
        yield f"seatd: {seatd} {'is open' if has_seat else 'is closed'} to this user"
    else:
        yield "seatd: not running"
    lines: list[str] = []
    has_seat |= asyncio.run(_ask_logind(lines))
    yield from lines
    if not has_seat and os.geteuid() == 0:
        yield "no seat manager gives a seat, so root would open the devices itself"
    elif not has_seat:
        yield f"{PROBLEM}no seat: log in on a console, or start seatd and join its socket's group"
    yield asyncio.run(_ask_session_bus())


async def _ask_logind(lines: list[str]) -> bool:
    """Whether it has a seat for us."""
    from ..server.login.logind import MANAGER, find_session
    from ..system import dbus

    try:
        async with dbus.connect(system=True) as bus:
            if not await bus.has_service(MANAGER.service):
                raise dbus.BusError("not running")
            for what, who, _why, mode, *_ in await bus.call(MANAGER, "ListInhibitors"):
                lines.append(f"logind: {who} has a {mode} inhibitor on {what}")
            if _POLKIT not in await bus.call(dbus.DAEMON, "ListActivatableNames"):
                lines.append(
                    f"{PROBLEM}polkit is missing: install the package polkitd, for Ctrl+Alt+Fn and "
                    "for sleep to wait for the lock"
                )
            session = await find_session(bus)
            name, _path = await bus.get(session, "Seat")
            facts = [f"{key}={await bus.get(session, key)}" for key in _SESSION_FACTS]
    except dbus.BusError as error:
        lines.append(f"logind: {error}")
        return False
    lines.append(f"logind: Seat={name or 'none'} {' '.join(facts)}")
    return bool(name)


async def _ask_session_bus() -> str:
    from ..server.login.environment import of_systemd
    from ..system import dbus

    try:
        async with dbus.connect(system=False) as bus:
            exported = await of_systemd(bus)
    except dbus.BusError as error:
        return f"session bus: {error}"
    if exported is None:
        return "session bus: running, without systemd"
    names = ("PLEXY_SOCKET", "WAYLAND_DISPLAY", "DISPLAY", "XDG_CURRENT_DESKTOP")
    known = " ".join(f"{name}={exported[name]}" for name in names if name in exported)
    return f"session bus: running, and systemd has {known or 'no desktop'}"


def input_devices(flags: Flags) -> Iterator[str]:
    from ..backends.kms.input.drivers import list_devices

    disabled = os.environ.get("PLEXYD_KMS_DISABLE", "").replace(",", " ").split()
    choices = list_devices(config_of(flags), disabled)
    if not choices:
        yield "none"
    elif not os.path.exists("/run/udev/control"):
        yield f"{PROBLEM}udev is not running, so libinput cannot be used: install the package udev"
    for choice in choices:
        device = choice.device
        yield f"{device.path} {choice}"
        tags = (f"{key}={value}" for key, value in device.udev.items())
        yield f"  id {device.vendor:04x}:{device.product:04x} {' '.join(tags)}"
