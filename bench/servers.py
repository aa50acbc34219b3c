"""The contenders. Each runs in a private directory, set up to do no more work than it must."""

import contextlib
import io
import json
import os
import pwd
import re
import select
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

from PIL import Image

from plexy._control import Control
from plexy._pictures import fetch
from plexyd.system import linux

from .processes import (
    PATIENCE_SECONDS,
    BenchError,
    cpu_seconds,
    family,
    family_cpu_seconds,
    read_huge_pages,
)


def _scratch() -> BinaryIO:
    return open(linux.memfd_create("bench"), "w+b")


class Server:
    name: ClassVar[str]
    driver: ClassVar[str]
    _never_idle = False

    def __init__(self, plexyd: Path, size: tuple[int, int]) -> None:
        self._plexyd = plexyd
        self._width, self._height = size
        self.directory = Path(tempfile.mkdtemp(prefix="plexyd-bench-"))
        self._process: subprocess.Popen[bytes] | None = None
        self._environment = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8"} | dict.fromkeys(
            ["HOME", "XDG_RUNTIME_DIR"], str(self.directory)
        )
        self._programs: list[subprocess.Popen[bytes]] = []
        self.started_at = 0.0

    def load_options(self) -> Mapping[str, object]:
        return {}

    def start(self) -> str:
        """Returns the address for the load client, which may not accept yet."""
        raise NotImplementedError

    @property
    def pid(self) -> int:
        assert self._process
        return self._process.pid

    def pids(self) -> list[int]:
        """Those whose CPU time and memory count. A peer's helper programs do not."""
        return [self.pid]

    def cpu_seconds(self) -> float:
        return cpu_seconds(self.pids())

    def place_windows(self) -> int:
        """Moves each window to the position in its title, where the client could not.

        Returns how many it moved.
        """
        return 0

    def set_resting(self, resting: bool) -> None:
        """Keeps a server that is never idle from disturbing the others' turns."""
        if self._never_idle and self._process:
            self._process.send_signal(signal.SIGSTOP if resting else signal.SIGCONT)
            time.sleep(0.03)  # for the timers that fell due meanwhile

    def frames_composed(self) -> int | None:
        return None

    def screenshot(self) -> Image.Image:
        raise NotImplementedError

    def last_log_line(self) -> str:
        log = self.directory / "log"
        return log.read_text(errors="replace").strip().rpartition("\n")[2] if log.exists() else ""

    def start_program(self, *command: str, **options: Any) -> None:
        """A client that runs until the server is closed."""
        self._programs.append(self._popen(command, **options))

    def close(self) -> None:
        for program in self._programs:
            program.kill()
            program.wait()
        if self._process:
            helpers = []
            for pid in family(self._process.pid)[1:]:
                with contextlib.suppress(ProcessLookupError):
                    helpers.append(linux.pidfd_open(pid))
            self._process.terminate()
            self._process.send_signal(signal.SIGCONT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(5)
            self._process.kill()
            self._process.wait()
            for helper in helpers:
                with contextlib.suppress(ProcessLookupError):
                    linux.pidfd_send_signal(helper, signal.SIGKILL)
                os.close(helper)
        shutil.rmtree(self.directory, ignore_errors=True)

    def _spawn(self, *command: str, **options: Any) -> None:
        self.started_at = time.monotonic()
        self._process = self._popen(command, **options)

    def _popen(self, command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
        with (self.directory / "log").open("ab") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, **options}
            try:
                return subprocess.Popen(
                    command, env=self._environment, cwd=self.directory, **options
                )
            except FileNotFoundError:
                raise BenchError(f"{command[0]} is missing: install bench/packages.txt") from None

    def _serve_wayland(self, name: str) -> str:
        self._environment["WAYLAND_DISPLAY"] = name
        return str(self.directory / name)

    def _write(self, name: str, text: str) -> str:
        (self.directory / name).write_text(text)
        return str(self.directory / name)

    def run_tool(self, *command: str, stdin: str = "") -> bytes:
        """Runs a client to its end, and returns what it printed."""
        return self.time_tool(*command, stdin=stdin)[1]

    def time_tool(self, *command: str, stdin: str = "") -> tuple[float, bytes]:
        """Files and a pidfd, since with a time-out `subprocess` sleeps between looks."""
        with _scratch() as source, _scratch() as output:
            source.write(stdin.encode())
            source.seek(0)
            start = time.monotonic()
            tool = self._popen(command, stdin=source, stdout=output)
            with open(linux.pidfd_open(tool.pid)) as end:
                if not select.select([end], [], [], PATIENCE_SECONDS)[0]:
                    tool.kill()
            seconds = time.monotonic() - start
            if status := tool.wait():
                raise BenchError(f"{command[0]} ended with {status}: {self.last_log_line()!r}")
            output.seek(0)
            return seconds, output.read()

    def _spawn_and_read_line(self, command: list[str], flag: str) -> str:
        """For servers that write a line to the descriptor after `flag` once they listen."""
        reader, writer = os.pipe()
        with open(reader) as lines:
            try:
                self._spawn(*command, flag, str(writer), pass_fds=[writer])
            finally:
                os.close(writer)
            if select.select([lines], [], [], PATIENCE_SECONDS)[0] and (line := lines.readline()):
                return line.strip()
        raise BenchError(f"{self.name} did not start: {self.last_log_line()}")


class Plexyd(Server):
    name = "plexyd"
    driver = "plexy"
    _flags: ClassVar[tuple[str, ...]] = ("--no-decorations",)
    _CONFIG = '[theme]\nbackground = "#404040"\n'

    @property
    def _socket(self) -> str:
        return str(self.directory / "plexy.sock")

    def _backend(self) -> list[str]:
        return ["--backend=headless", f"--size={self._width}x{self._height}"]

    def start(self) -> str:
        config = self._write("config.toml", self._CONFIG)
        command = [str(self._plexyd), *self._backend(), *self._flags]
        self._spawn_and_read_line(
            [*command, "--socket", self._socket, "--config", config], "--ready-fd"
        )
        self._environment["PLEXY_SOCKET"] = self._socket
        return self._socket

    def pids(self) -> list[int]:
        return family(self.pid)

    def cpu_seconds(self) -> float:
        return family_cpu_seconds(self.pid)

    def _request(self, command: str, **arguments: object) -> Any:
        with Control(self._socket) as control:
            return control.request(command, **arguments)

    def frames_composed(self) -> int:
        return int(self._request("stats")["frames_composed"])

    def screenshot(self) -> Image.Image:
        """The output's own memory, read unasked: a request could make the server paint."""
        size, stride = (self._width, self._height), (4 * self._width + 63) & ~63
        pixels = read_huge_pages(self.pid, stride * self._height)
        return Image.frombytes("RGB", size, pixels, "raw", "BGRX", stride)

    def finished_picture(self) -> Image.Image:
        """Once all that the server is still drawing is done."""
        with Control(self._socket) as control:
            return fetch(control, "framebuffer")[0]


class Floodable(Plexyd):
    """Draws title bars for the windows that ask, which is the slowest request."""

    _never_idle = True
    _flags = ()


class Bridge(Plexyd):
    """plexyd with its Wayland bridge, whose processes count too."""

    driver = "wayland"

    def start(self) -> str:
        super().start()
        [lock] = self.directory.glob("wayland-*.lock")
        return self._serve_wayland(lock.stem)

    def place_windows(self) -> int:
        windows = self._request("windows")
        for window in windows:
            x, y = map(int, window["title"].split())
            self._request("move", id=window["id"], x=x, y=y)
        return len(windows)


class BridgeWithEis(Bridge):
    """Input enters plexyd itself, as a mouse's does, and crosses the bridge once."""

    def load_options(self) -> Mapping[str, object]:
        return {"eis": self._socket}


class Weston(Server):
    name = "weston"
    driver = "wayland"
    _CONFIG = (
        "[core]\nidle-time=0\n[input-method]\npath=\n"
        "[shell]\npanel-position=none\nlocking=false\nbackground-color=0xff404040\n"
        "animation=none\nstartup-animation=none\nclose-animation=none\nfocus-animation=none\n"
    )

    def load_options(self) -> Mapping[str, object]:
        return {"place_by_offset": 1}

    def _backend(self) -> list[str]:
        size = [f"--width={self._width}", f"--height={self._height}"]
        # --debug allows screenshots.
        return ["--backend=headless-backend.so", "--use-pixman", "--debug", *size]

    def start(self) -> str:
        self._spawn(
            "weston",
            *self._backend(),
            "--socket=weston",
            "--config=" + self._write("weston.ini", self._CONFIG),
        )
        return self._serve_wayland("weston")

    def screenshot(self) -> Image.Image:
        self.run_tool("weston-screenshooter")
        return Image.open(io.BytesIO(max(self.directory.glob("*.png")).read_bytes()))


class Sway(Server):
    name = "sway"
    driver = "wayland"
    _never_idle = True
    _CONFIG = (
        "xwayland disable\nswaybg_command -\nswaynag_command -\nfocus_follows_mouse no\n"
        "default_border none\ndefault_floating_border none\nfloating_minimum_size -1 x -1\n"
        'for_window [title="."] floating enable\n'
    )

    def load_options(self) -> Mapping[str, object]:
        """The others take sway's grey, so that it needs no wallpaper client. 1.10 made it black."""
        version = map(int, re.findall(rb"\d+", self.run_tool("sway", "--version")))
        return {"background": 0} if list(version) >= [1, 10] else {}

    def start(self) -> str:
        mode = f"output * mode --custom {self._width}x{self._height}@60Hz\n"
        config = self._write("sway.conf", self._CONFIG + mode)
        self._environment |= {
            "WLR_BACKENDS": "headless",
            "WLR_RENDERER": "pixman",
            "WLR_LIBINPUT_NO_DEVICES": "1",
        }
        identity: dict[str, object] = {}
        if os.getuid() == 0:  # which sway refuses
            nobody = pwd.getpwnam("nobody")
            identity = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (config, self.directory):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        self._spawn("sway", "--config", config, **identity)
        return self._serve_wayland("wayland-1")

    def _message(self, *arguments: str) -> Any:
        [socket] = self.directory.glob("sway-ipc.*")
        return json.loads(self.run_tool("swaymsg", "--raw", "--socket", str(socket), *arguments))

    def place_windows(self) -> int:
        nodes, moves = [self._message("--type", "get_tree")], []
        for node in nodes:
            nodes += node["nodes"] + node["floating_nodes"]
            if node["type"] == "floating_con":
                moves.append(f"[con_id={node['id']}] move absolute position {node['name']}")
        for start in range(0, len(moves), 100):  # swaymsg gives up on a slow answer
            self._message(";".join(moves[start : start + 100]))
        return len(moves)

    def screenshot(self) -> Image.Image:
        picture = self.run_tool("grim", "-t", "ppm", "-")
        return Image.open(io.BytesIO(picture))


class Xvfb(Server):
    name = "Xvfb"
    driver = "x11"

    def start(self) -> str:
        screen = ["-screen", "0", f"{self._width}x{self._height}x24"]
        command = ["Xvfb", *screen, "-nocursor", "-noreset", "-nolisten", "tcp"]
        number = self._spawn_and_read_line(command, "-displayfd")
        self._environment["DISPLAY"] = f":{number}"
        return f"/tmp/.X11-unix/X{number}"


class NoServer(Server):
    """For commands that need none, or start their own."""

    name = "plexyd"
    driver = ""

    def start(self) -> str:
        return "nowhere"

    def pids(self) -> list[int]:
        return []


class Floor(NoServer):
    """The load client echoes and copies by itself."""

    name = "floor"
    driver = "floor"
