"""Runs plexyd by its command line, and speaks to the control socket byte by byte."""

import contextlib
import json
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

TIMEOUT = 60


def wait_for(condition, what="the condition"):
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)
    return value


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except (FileNotFoundError, ProcessLookupError):
        return False


def pids_in(path, count=1):
    """Waits until shell commands have each added a line with a pid to the file."""
    wait_for(lambda: path.exists() and path.read_text().count("\n") >= count, f"{count} pids")
    return [int(line) for line in path.read_text().split()]


class Shell:
    """A user's shell with a home, a runtime directory and a /tmp of its own."""

    def __init__(self, directory):
        self.directory = directory
        self.runtime = directory / "run"
        self.runtime.mkdir(0o700)
        self.socket = self.runtime / "s"
        self.config = directory / ".config" / "plexyd" / "config.toml"
        self.config.parent.mkdir(parents=True)
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(directory),
            "LANG": "C.UTF-8",
            "TMPDIR": str(self.runtime),
            "XDG_RUNTIME_DIR": str(self.runtime),
            "PLEXYD_BACKEND": "headless",
            "PLEXYD_SIZE": "320x200",
        }
        self._started = []

    def popen(self, *command, env=None, **options):
        """In `env`, None removes a variable."""
        merged = {k: v for k, v in {**self.environment, **(env or {})}.items() if v is not None}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(
            list(map(str, command)), env=merged, cwd=self.directory, text=True, **pipes | options
        )
        self._started.append(process)
        return process

    def run(self, *command, input="", **options):
        process = self.popen(*command, **options)
        output = process.communicate(input, TIMEOUT)
        return subprocess.CompletedProcess(command, process.returncode, *output)

    def serve(self, *arguments, **options):
        """A server that is ready, on `socket`."""
        server = self.popen(
            "plexyd", "--socket", self.socket, "--ready-fd=1", *arguments, **options
        )
        assert server.stdout.readline() == f"{self.socket}\n", server.stderr.read()
        return server

    def plexyctl(self, *arguments):
        result = self.run("plexyctl", "--socket", self.socket, *arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def leftovers(self):
        return sorted(path.name for path in self.runtime.iterdir())

    def close(self):
        for process in self._started:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(TIMEOUT)
            process.kill()
            with contextlib.suppress(OSError), process:
                pass


@pytest.fixture
def shell():
    with (
        tempfile.TemporaryDirectory(prefix="plexy-", dir="/tmp") as directory,
        contextlib.closing(Shell(Path(directory))) as shell,
    ):
        yield shell


class Line:
    """A raw connection to the control socket."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(TIMEOUT)
        self.socket.connect(str(path))
        self._file = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._file.close()
        self.socket.close()

    def send(self, command, **fields):
        self.socket.sendall(json.dumps({"command": command, **fields}).encode() + b"\n")

    def read(self):
        """None at the end."""
        with contextlib.suppress(ConnectionResetError):
            return json.loads(self._file.readline() or "null")

    def ask(self, command, **fields):
        self.send(command, **fields)
        return self.read()
