"""Shows a desktop over VNC while it runs, through wayvnc."""

import contextlib
import os
import re
import shutil
import signal
import socket
import stat
import subprocess
import sys
import time
from collections.abc import Mapping

from .._errors import Error

_START_SECONDS = 30
_END_SECONDS = 2
_FIRST_PAUSE_SECONDS = 0.25
# As Popen tells of it, and as the bridge does.
_CRASHED = (-signal.SIGSEGV, 128 + signal.SIGSEGV)
_LONGEST_PATH_BYTES = 107


class LiveViewError(Error):
    """wayvnc is missing, or cannot listen there."""


class LiveView:
    """A viewer can also click and type, and is asked for no password.

    `environment` leads to the desktop, and `directory` is short and private.
    `address` is a socket's path, PORT or :PORT for this machine's loopback, or HOST:PORT. By
    default it is a socket in `directory`. Only the user can open a socket; anyone can open a port.
    """

    def __init__(
        self, environment: Mapping[str, str], directory: str, address: str | None = None
    ) -> None:
        if not (program := shutil.which("wayvnc")):
            raise LiveViewError("a live view needs wayvnc: install the package wayvnc")
        self._log_path = os.path.join(directory, "wayvnc.log")
        self._target = _parse(address or os.path.join(directory, "vnc"))
        if isinstance(self._target, str):
            self.address, where = self._target, ["--unix-socket", self._target]
        else:
            host, port = self._target
            self.address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
            where = [host, str(port)]
        try:
            self._check_free()
        except OSError as error:
            raise self._failure(error.strerror or str(error)) from None
        # The user's own config could ask for a password, or for another address.
        with open(config := os.path.join(directory, "wayvnc.conf"), "wb"):
            pass
        command = [program, f"--config={config}", "--render-cursor", *where]
        if "WAYLAND_DISPLAY" not in environment:
            command = [sys.executable, "-P", "-m", "plexy_bridge", *command]
        # wayvnc 0.5 crashes if anyone connects before it has its first picture, of which it gives
        # no sign. So it is left alone for a while, and for longer after each such crash.
        deadline, pause = time.monotonic() + _START_SECONDS, _FIRST_PAUSE_SECONDS
        while not self._start(command, environment, pause, deadline):
            pause *= 2

    @property
    def announcement(self) -> str:
        """One line for the user."""
        if isinstance(self._target, str):
            return f"live view over VNC on the socket {self.address}"
        return f"live view over VNC on {self.address}, where anyone who can connect is in control"

    def close(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_END_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        if isinstance(self._target, str):
            self._remove_dead_socket(self._target)

    def _check_free(self) -> None:
        """Else what answers there later might be somebody else's."""
        if not isinstance(self._target, str):
            socket.create_server(self._target, family=_family(self._target[0])).close()
            return
        if len(os.fsencode(self._target)) > _LONGEST_PATH_BYTES:
            raise self._failure(f"a socket's path may have {_LONGEST_PATH_BYTES} bytes")
        self._remove_dead_socket(self._target)
        if os.path.lexists(self._target):
            raise self._failure("something else is there")

    def _remove_dead_socket(self, path: str) -> None:
        with contextlib.suppress(OSError):
            if stat.S_ISSOCK(os.lstat(path).st_mode) and self._greeting() is None:
                os.unlink(path)

    def _start(
        self, command: list[str], environment: Mapping[str, str], pause: float, deadline: float
    ) -> bool:
        """False if it has crashed."""
        with open(self._log_path, "wb") as log:
            self._process = process = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                umask=0o077,
                start_new_session=True,
            )
        try:
            while process.poll() is None and time.monotonic() < deadline:
                time.sleep(pause)
                if self._greeting():
                    if isinstance(self._target, str):
                        os.chmod(self._target, 0o600)
                    return True
        except BaseException:
            self.close()
            raise
        self.close()
        if process.returncode in _CRASHED and time.monotonic() < deadline:
            return False
        with open(self._log_path, encoding="utf-8", errors="replace") as log:
            words = log.read().strip()[-300:]
        raise self._failure(f"wayvnc says {words!r}" if words else "wayvnc does not answer")

    def _greeting(self) -> bytes | None:
        """None if nothing listens."""
        family = socket.AF_UNIX if isinstance(self._target, str) else _family(self._target[0])
        with socket.socket(family) as probe:
            probe.settimeout(_END_SECONDS)
            try:
                probe.connect(self._target)
                return probe.recv(64)
            except (ConnectionRefusedError, FileNotFoundError):
                return None
            except OSError:
                return b""

    def _failure(self, cause: str) -> LiveViewError:
        return LiveViewError(f"cannot show a live view on {self.address}: {cause}")


def _family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def _parse(address: str) -> str | tuple[str, int]:
    if not (found := re.fullmatch(r"(?:\[?([^/]*?)\]?:)?([0-9]+)", address)):
        return os.path.abspath(address)
    if not 0 < int(found[2]) < 65536:
        raise LiveViewError(f"cannot show a live view on {address}: a port is 1 to 65535")
    return found[1] or "127.0.0.1", int(found[2])
