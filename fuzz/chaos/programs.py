"""The programs that must come through, as the run sees them.

Each paints itself (255, a count, its own blue), and prints "tick" ten times a second and
"key NAME" for each key press, repeats included.
"""

import sys
from pathlib import Path

from plexy.testing import Desktop

_HERE = Path(__file__).parent
_QUIET = {
    "NO_AT_BRIDGE": "1",
    "GSETTINGS_BACKEND": "memory",
    "DBUS_SESSION_BUS_ADDRESS": "disabled:",
}


class Program:
    def __init__(self, desktop: Desktop, kind: str, blue: int) -> None:
        """`kind` is native, wayland or x11, and is the window's title too."""
        self.title, self.blue = kind, blue
        self._path = desktop.directory / f"{kind}.txt"
        command = [sys.executable, str(_HERE / "native_program.py")]
        if kind != "native":
            command = ["/usr/bin/python3", str(_HERE / "gtk_program.py")]
        with self._path.open("wb") as output:
            self.process = desktop.launch(
                [*command, kind, str(blue)], env={**_QUIET, "GDK_BACKEND": kind}, stdout=output
            )

    def lines(self) -> list[str]:
        return self._path.read_text().split("\n")[:-1]

    def pressed(self) -> list[str]:
        return [line.removeprefix("key ") for line in self.lines() if line != "tick"]

    def has_been_quiet(self, ticks: int, since: int) -> bool:
        """Whether its last so many lines, all after line number `since`, show no key."""
        return self.lines()[since:][-ticks:] == ["tick"] * ticks
