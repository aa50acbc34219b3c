"""Starts the small programs in tests/bridge/x11/programs, and reads what they report."""

import subprocess
import sys

from support.tools import ROOT, missing, need
from support.x11 import RED

PROGRAMS = ROOT / "tests" / "bridge" / "x11" / "programs"
# Debian's bindings are for Debian's interpreter.
SYSTEM_PYTHON = "/usr/bin/python3"
_TOOLKITS = {
    "gtk": ("import gi; gi.require_version('Gtk', '3.0')", "GDK_BACKEND", {}),
    "qt": ("import PyQt6.QtWidgets", "QT_QPA_PLATFORM", {"x11": "xcb"}),
}
_QUIET = {"NO_AT_BRIDGE": "1", "GSETTINGS_BACKEND": "memory", "LC_ALL": "C.UTF-8"}
CHROMIUM_FLAGS = (
    *("--no-sandbox", "--disable-gpu", "--no-first-run", "--password-store=basic", "--test-type"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-breakpad", "--disable-extensions", "--no-pings", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


class Program:
    def __init__(self, desktop, command, path, env=None):
        self._desktop, self._path = desktop, path
        # Without a session bus, libraries would start one that outlives the test.
        env = {**_QUIET, "DBUS_SESSION_BUS_ADDRESS": "disabled:", **(env or {})}
        with path.open("wb") as output:
            self.process = desktop.launch(command, env=env, stdout=output)

    @property
    def lines(self):
        """Only whole ones: an unbuffered program writes a line in pieces."""
        return [line.decode() for line in self._path.read_bytes().split(b"\n")[:-1]]

    def wait_for(self, start):
        """The first line that starts so."""
        return self._desktop.wait_until(
            lambda: next((line for line in self.lines if line.startswith(start)), None),
            f"the line {start!r}",
        )

    def place(self, title, x, y):
        """Puts the corner of the red part at x, y."""
        desktop = self._desktop
        self.window = desktop.wait_for_window(title)
        desktop.move(self.window, x, y)

        def corner():
            picture = desktop.screenshot()
            column = [picture.getpixel((x + 50, row)) for row in range(y, y + 200)]
            return column.count(RED) == 100 and (x, y + column.index(RED))

        self.x, self.y = desktop.wait_until(corner, f"the first frame of {title!r}")
        self.source, self.target = (self.x + 150, self.y + 50), (self.x + 150, self.y + 150)
        self.entry = (self.x + 150, self.y + 212)
        return self


def start_toolkit(desktop, directory, kind, title, x, y):
    """`kind` is like "gtk-x11", "qt-wayland", "chromium-x11" or "plexy-native"."""
    toolkit, backend = kind.split("-")
    if toolkit == "chromium":
        command = [
            *(need("chromium"), *CHROMIUM_FLAGS, f"--ozone-platform={backend}"),
            *(f"--user-data-dir={directory / 'profile'}", "--window-size=500,500"),
            f"--app={(PROGRAMS / 'page.html').as_uri()}",
        ]
        program = Program(desktop, command, directory / "page.txt", {"HOME": str(directory)})
        return program.place("page ready", x, y)
    if toolkit == "plexy":
        command = [sys.executable, PROGRAMS / "plexy_program.py", title]
        return Program(desktop, command, directory / f"{title}.txt").place(title, x, y)
    probe, variable, names = _TOOLKITS[toolkit]
    if subprocess.run([need(SYSTEM_PYTHON), "-c", probe], capture_output=True).returncode:
        missing(f"Python's binding for {toolkit}")
    command = [SYSTEM_PYTHON, PROGRAMS / f"{toolkit}_program.py", title]
    env = {variable: names.get(backend, backend)}
    return Program(desktop, command, directory / f"{title}.txt", env).place(title, x, y)
