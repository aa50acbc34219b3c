"""Scenes that time a command as a script runs it, from its start to its exit."""

import time
from statistics import median

from PIL import Image

from .entrant import Entrant
from .processes import wait_for
from .programs import Terminal

# What comes from the environment that plexyd is installed in.
_INSTALLED = ("plexyctl", "plexy-run", "python")
_PLACES = [(str(100 + step), "100") for step in range(100)]


class Command(Entrant):
    def _start(self) -> None:
        if self.server.driver:
            super()._start()

    def _time(self, program: str, *arguments: str, stdin: str = "") -> float:
        if program in _INSTALLED:
            program = str(self._settings.plexyd.with_name(program))
        return self.server.time_tool(program, *arguments, stdin=stdin)[0]

    def _once(self) -> dict[str, float]:
        return {"wall": self._time(*self._contender.command)}

    def _work(self, seconds: float) -> dict[str, float]:
        deadline = time.monotonic() + seconds
        calls = [self._once()]
        while time.monotonic() < deadline:
            calls.append(self._once())
        medians = {key: median(call[key] for call in calls) for key in calls[0]}
        return medians | {"count": len(calls)}

    def check_pixels(self) -> None:
        """Each call's exit status is the check."""


class Batch(Command):
    """Moves the pointer to a hundred places. xdotool's own start is not taken off its time."""

    def _once(self) -> dict[str, float]:
        if self.server.driver == "x11":
            words = (word for place in _PLACES for word in ("mousemove", *place))
            return dict.fromkeys(["wall", "net"], self._time("xdotool", *words))
        script = "".join(f"pointer {x} {y}\n" for x, y in _PLACES)
        wall = self._time("plexyctl", "-", stdin=script)
        return {"wall": wall, "net": wall - self._time("plexyctl", "pointer", *_PLACES[0])}


class Screenshot(Command, Terminal):
    """Of a screen with a terminal full of text, since a blank one is too easy to compress."""

    def _once(self) -> dict[str, float]:
        file = self.server.directory / "screen.png"
        file.unlink(missing_ok=True)
        wall = self._time(*self._contender.command, str(file))
        return {"wall": wall, "bytes": file.stat().st_size}

    def check_pixels(self) -> None:
        self.server.set_resting(False)
        wait_for(self._saves_the_screen, "a file with the screen's pixels")

    def _saves_the_screen(self) -> bool:
        self._once()
        screen = self.server.screenshot()
        with Image.open(self.server.directory / "screen.png") as saved:
            return saved.convert("RGB").tobytes() == screen.convert("RGB").tobytes()
