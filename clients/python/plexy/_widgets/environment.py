"""Finds the session bus of a desktop that the caller does not itself run on."""

from plexyd.system.environment import environment_of

from .surfaces import Request

_VARIABLES = ("AT_SPI_BUS_ADDRESS", "DBUS_SESSION_BUS_ADDRESS", "XDG_RUNTIME_DIR")


def servers_bus(request: Request) -> dict[str, str]:
    """The variables that lead the server's own programs to a bus. Empty if they cannot be read."""
    try:
        variables = environment_of(request("stats")["pid"])
    except OSError:
        return {}
    return {name: value for name, value in variables.items() if name in _VARIABLES}
