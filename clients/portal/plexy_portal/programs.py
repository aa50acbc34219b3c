"""Finds the name by which the user knows the program behind a request."""

import contextlib
import os
from pathlib import Path

from dbus_fast.aio import MessageBus

from plexy_apps.panel.entries import find_entries

from .bus import ask_bus

_LONGEST = 80


def plain(text: str, longest: int = _LONGEST) -> str:
    """One line, with nothing that could reorder or hide the words around it."""
    words = " ".join(text[: 4 * longest].split())
    return "".join(each if each.isprintable() else "\ufffd" for each in words[:longest])


async def program_name(bus: MessageBus, handle: str, app_id: str) -> str:
    if app_id:
        entry = next((each for each in find_entries() if each.id == app_id), None)
        # A program chooses its own name, so the id, for which a sandbox vouches, comes first.
        return f"{plain(app_id)} ({plain(entry.name)})" if entry else plain(app_id)
    # A request's path ends in the caller's name on the bus, and then a token.
    caller = ":" + Path(handle).parent.name.replace("_", ".")
    for pid in await ask_bus(bus, "GetConnectionUnixProcessID", caller):
        with contextlib.suppress(OSError):
            name = os.fsdecode(Path(f"/proc/{pid}/comm").read_bytes())
            return f"{plain(name)} (process {pid})"
    return "An unknown program"
