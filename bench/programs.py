"""Scenes whose load is a third-party Wayland program."""

import os
import time

from .entrant import Entrant
from .processes import BenchError, wait_for

_COPIED = "some text"
# The CPU time of ended processes comes in ticks of 10 ms, so a round has at least this many.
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


class _Terminal(Entrant):
    def _start_foot(self, *command: str) -> None:
        self.server.start_program(
            "foot",
            "--config=/dev/null",
            "--log-level=error",
            "--override=csd.preferred=none",
            "--font=DejaVu Sans Mono:pixelsize=14",
            "--title=0 0",
            "--window-size-pixels={}x{}".format(*_FOOT_SIZE),
            *command,
        )
        wait_for(self.server.place_windows, "foot's window")
        self.wait_until_quiet()


class Typing(_Terminal):
    def warm_up(self) -> None:
        self._start_foot("cat")
        super().warm_up()


class Scrolling(_Terminal):
    """A line for each refresh, each of which moves all the others up."""

    def warm_up(self) -> None:
        pipe = self.server.directory / "lines"
        os.mkfifo(pipe)
        self._lines = os.open(pipe, os.O_RDWR)
        self._cleanup.callback(os.close, self._lines)
        self._start_foot("cat", str(pipe))
        for number in range(100):
            self._print(number)
        super().warm_up()

    def _print(self, number: int) -> None:
        os.write(self._lines, f"{number} {'lorem ipsum ' * (3 + number * 7 % 9)}\n".encode())

    def _work(self, seconds: float) -> dict[str, float]:
        count = max(round(seconds / _LINE_SECONDS), 3)
        frames_before = self.server.frames_composed()
        for number in range(count):
            self._print(number)
            time.sleep(_LINE_SECONDS)
        if frames_before is not None:
            # On a busy machine foot puts two lines into one frame, which must not count as two.
            count = min(count, (self.server.frames_composed() or 0) - frames_before)
        return {"count": max(count, 1)}

    def check_pixels(self) -> None:
        self.server.set_resting(False)
        os.write(self._lines, b"\x1b[48;2;200;30;40m\x1b[2J")
        corner = (_FOOT_SIZE[0] - 40, _FOOT_SIZE[1] - 40)

        def is_red() -> bool:
            picture = self.server.screenshot()
            return picture is not None and picture.convert("RGB").getpixel(corner) == (200, 30, 40)

        wait_for(is_red, "foot's last frame")
