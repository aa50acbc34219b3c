"""Finds the session bus of a desktop that the caller does not itself run on."""

import os

from .surfaces import Request

_VARIABLES = ("AT_SPI_BUS_ADDRESS", "DBUS_SESSION_BUS_ADDRESS", "XDG_RUNTIME_DIR")


def servers_bus(request: Request) -> dict[str, str]:
    """The variables that lead the server's own programs to a bus. Empty if they cannot be read."""
    try:
        with open(f"/proc/{request('stats')['pid']}/environ", "rb") as file:
            pairs = [os.fsdecode(entry).partition("=") for entry in file.read().split(b"\0")]
    except OSError:
        return {}
    return {name: value for name, _, value in pairs if name in _VARIABLES}
