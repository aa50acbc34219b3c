"""Scenes whose load is a third-party Wayland program."""

import fcntl
import os
import time
from typing import Any

from .entrant import Entrant
from .load import Load
from .processes import BenchError, wait_for

_COPIED = "some text"
# The CPU time of ended processes comes in ticks of 10 ms, so a round must be long.
_PASTES_PER_SECOND = 400
_FOOT_SIZE = (1280, 800)
_LINE_SECONDS = 0.02


class Paste(Entrant):
    def warm_up(self) -> None:
        self.server.start_program("wl-copy", "--foreground", _COPIED)
        wait_for(lambda: self.server.run_tool("sh", "-c", "wl-paste || true"), "wl-copy")

    def _work(self, seconds: float) -> dict[str, float]:
        count = max(round(seconds * _PASTES_PER_SECOND), 3)
        for _ in range(count):
            if (pasted := self.server.run_tool("wl-paste", "--no-newline")) != _COPIED.encode():
                raise BenchError(f"wl-paste printed {pasted!r}")
        time.sleep(0.03)  # for the server to clear up after the last
        return {"count": count}


class Traced(Entrant):
    """The program's own trace of the protocol tells of its frames, alike on every server."""

    def _start_traced(self, *command: str) -> None:
        with open(self.server.directory / "trace", "ab") as trace:
            self.server.start_program("env", "WAYLAND_DEBUG=client", *command, stderr=trace)

    def _frames(self) -> int:
        return (self.server.directory / "trace").read_bytes().count(b".attach(")

    def _open_pipe(self, name: str) -> int:
        os.mkfifo(self.server.directory / name)
        pipe = os.open(self.server.directory / name, os.O_RDWR)
        self._cleanup.callback(os.close, pipe)
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
        return pipe


class Terminal(Traced):
    """foot in the screen's corner, full of text."""

    def _start_foot(self) -> None:
        self._lines = self._open_pipe("lines")
        for number in range(100):
            self._print(number)
        self._start_traced(
            "foot",
            "--config=/dev/null",
            "--log-level=error",
            "--override=csd.preferred=none",
            "--font=DejaVu Sans Mono:pixelsize=14",
            "--title=0 0",
            "--window-size-pixels={}x{}".format(*_FOOT_SIZE),
            *("cat", "lines"),
        )
        wait_for(self.server.place_windows, "foot's window")
        self.wait_until_quiet()

    def _print(self, number: int) -> None:
        os.write(self._lines, f"{number} {'lorem ipsum ' * (3 + number * 7 % 9)}\n".encode())

    def warm_up(self) -> None:
        self._start_foot()
        super().warm_up()

    def check_pixels(self) -> None:
        self.server.set_resting(False)
        os.write(self._lines, b"\x1b[48;2;200;30;40m\x1b[2J")
        corner = (_FOOT_SIZE[0] - 40, _FOOT_SIZE[1] - 40)

        def is_red() -> bool:
            return self.server.screenshot().convert("RGB").getpixel(corner) == (200, 30, 40)

        wait_for(is_red, "foot's last frame")


class Typing(Terminal):
    """The load client types, and reads the trace as it comes."""

    def _new_load(self, driver: str, scene: str, **more: Any) -> Load:
        self._open_pipe("trace")
        return super()._new_load(driver, scene, trace=self.server.directory / "trace", **more)


class Scrolling(Terminal):
    """A line for each refresh, which moves all the others up."""

    def _work(self, seconds: float) -> dict[str, float]:
        before = self._frames()
        for number in range(max(round(seconds / _LINE_SECONDS), 3)):
            self._print(number)
            time.sleep(_LINE_SECONDS)
        wait_for(lambda: self._frames() > before, "foot to draw")
        return {"count": self._frames() - before}
