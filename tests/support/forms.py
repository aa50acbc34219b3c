"""Starts one form in any toolkit, and reads what the form says was done to it."""

import re
import subprocess
import sys

from support.tools import ROOT, missing, need
from support.x11_programs import CHROMIUM_FLAGS, SYSTEM_PYTHON

PROGRAMS = ROOT / "tests" / "clients" / "widgets" / "programs"
_PROBES = {
    "gtk3": "import gi; gi.require_version('Gtk', '3.0')",
    "gtk4": "import gi; gi.require_version('Gtk', '4.0')",
    "qt": "import PyQt6.QtWidgets",
}


def need_accessibility():
    need("dbus-daemon")
    need("/usr/share/dbus-1/services/org.a11y.Bus.service")


def form_command(toolkit):
    need_accessibility()
    if subprocess.run([need(SYSTEM_PYTHON), "-c", _PROBES[toolkit]], check=False).returncode:
        missing(f"Python's binding for {toolkit}")
    if toolkit == "qt":
        return [SYSTEM_PYTHON, str(PROGRAMS / "qt_form.py")]
    return [SYSTEM_PYTHON, str(PROGRAMS / "gtk_form.py"), toolkit[-1]]


class Form:
    def __init__(self, desktop, directory, toolkit, backend, env=None):
        self._desktop, self._path, self._known = desktop, directory / "form.txt", 0
        self._is_page = toolkit == "chromium"
        env = {
            "GDK_BACKEND": backend,
            "QT_QPA_PLATFORM": "xcb" if backend == "x11" else backend,
            "GSK_RENDERER": "cairo",
            "GSETTINGS_BACKEND": "memory",
            "HOME": str(directory),
            "LC_ALL": "C.UTF-8",
            **(env or {}),
        }
        if self._is_page:
            need_accessibility()
            command = [
                *(need("chromium"), *CHROMIUM_FLAGS, f"--ozone-platform={backend}"),
                *("--enable-logging=stderr", "--window-size=500,400"),
                f"--user-data-dir={directory / 'profile'}",
                f"--app={(PROGRAMS / 'form.html').as_uri()}",
            ]
        else:
            command = form_command(toolkit)
        with self._path.open("wb") as output:
            stream = "stderr" if self._is_page else "stdout"
            self.process = desktop.launch(command, env, **{stream: output})

    def said(self, *expected):
        """Asserts all that it has reported since the last call."""
        __tracebackhide__ = True
        wanted = self._known + len(expected)
        self._desktop.wait_until(
            lambda: len(self._lines()) >= wanted, f"the form to say {expected}"
        )
        assert self._lines()[self._known :] == list(expected)
        self._known = wanted

    def _lines(self):
        text = self._path.read_text(errors="replace")
        return re.findall(r'"did (.*?)", source' if self._is_page else r"(.*)\n", text)


def scripted_command(kind, *arguments):
    """A window with the buttons Left and Right, and a made-up tree. It needs no toolkit."""
    need_accessibility()
    return [sys.executable, str(PROGRAMS / "scripted.py"), kind, *map(str, arguments)]
