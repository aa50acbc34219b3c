"""Shows a desktop over VNC while it runs, through wayvnc."""

import contextlib
import os
import re
import shutil
import socket
import stat
import subprocess
import time
from collections.abc import Mapping

from .._errors import Error

_START_SECONDS = 30
_END_SECONDS = 2
_POLL_SECONDS = 0.01
_LONGEST_PATH_BYTES = 107


class LiveViewError(Error):
    """wayvnc is missing, or cannot listen there."""


class LiveView:
    """A viewer can also click and type, and is asked for no password.

    `environment` leads to the desktop's Wayland socket, and `directory` is short and private.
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
        with open(self._log_path, "wb") as log:
            self._process = subprocess.Popen(
                [program, f"--config={config}", "--render-cursor", *where],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                umask=0o177,
                start_new_session=True,
            )
        try:
            self._wait_until_listening()
        except BaseException:
            self.close()
            raise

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
            self._process.kill()
            self._process.wait()
        if isinstance(self._target, str):
            self._remove_dead_socket(self._target)

    def _check_free(self) -> None:
        """Else what answers there later might be somebody else's."""
        if not isinstance(self._target, str):
            family = socket.AF_INET6 if ":" in self._target[0] else socket.AF_INET
            socket.create_server(self._target, family=family).close()
            return
        if len(os.fsencode(self._target)) > _LONGEST_PATH_BYTES:
            raise self._failure(f"a socket's path may have {_LONGEST_PATH_BYTES} bytes")
        self._remove_dead_socket(self._target)
        if os.path.lexists(self._target):
            raise self._failure("something else is there")

    def _remove_dead_socket(self, path: str) -> None:
        with contextlib.suppress(OSError):
            if stat.S_ISSOCK(os.lstat(path).st_mode) and not self._answers():
                os.unlink(path)

    def _wait_until_listening(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not self._answers():
            if self._process.poll() is not None or time.monotonic() > deadline:
                with open(self._log_path, encoding="utf-8", errors="replace") as log:
                    raise self._failure(f"wayvnc says {log.read().strip()[-300:]!r}")
            time.sleep(_POLL_SECONDS)

    def _answers(self) -> bool:
        try:
            if isinstance(self._target, str):
                with socket.socket(socket.AF_UNIX) as probe:
                    probe.settimeout(_START_SECONDS)
                    probe.connect(self._target)
            else:
                socket.create_connection(self._target, _START_SECONDS).close()
        except OSError:
            return False
        return True

    def _failure(self, cause: str) -> LiveViewError:
        return LiveViewError(f"cannot show a live view on {self.address}: {cause}")


def _parse(address: str) -> str | tuple[str, int]:
    if not (found := re.fullmatch(r"(?:\[?([^/]*?)\]?:)?([0-9]+)", address)):
        return os.path.abspath(address)
    if not 0 < int(found[2]) < 65536:
        raise LiveViewError(f"cannot show a live view on {address}: a port is 1 to 65535")
    return found[1] or "127.0.0.1", int(found[2])
