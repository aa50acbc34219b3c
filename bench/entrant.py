"""One contender in one scene: its server, the load on it, and the checks that the work was done."""

import contextlib
from collections.abc import Callable
from typing import Any

from PIL import Image

from .load import Load
from .model import Contender, Sample, Scene, Settings
from .processes import BenchError, cpu_seconds, on_one_core, stopped, wait_until_quiet
from .servers import Plexyd

_WARM_UP_SECONDS = 0.03


class Entrant:
    """A contender's server with its load client connected."""

    def __init__(
        self, scene: Scene, contender: Contender, settings: Settings, cleanup: contextlib.ExitStack
    ) -> None:
        self._scene, self._contender, self._settings = scene, contender, settings
        self._cleanup = cleanup
        self._frame_each = scene.load in ("frames", "keys")
        self.server = contender.server(settings.plexyd, scene.size)
        cleanup.callback(self.server.close)
        self._flooder: Load | None = None
        self._start()

    def _start(self) -> None:
        scene, contender = self._scene, self._contender
        self._load = self._new_load(self.server.driver, scene.load)
        with on_one_core(scene.one_core or contender.one_core):
            self._address = self.server.start()
        self.start_seconds = self._ask(self._address)["first_reply"] - self.server.started_at
        self.server.place_windows()
        if contender.flood:
            self._flooder = self._new_load("flood", contender.flood)
            self._flooder.ask(self._address)

    def _new_load(self, driver: str, scene: str, **more: object) -> Load:
        width, height = self._scene.size
        options = {"screen_width": width, "screen_height": height, **self.server.load_options()}
        options |= {**self._scene.options, **self._contender.options, **more}
        with on_one_core(self._scene.one_core):
            load = Load(self._settings.load, driver, scene, options)
        self._cleanup.callback(load.close)
        return load

    def _ask(self, line: str) -> dict[str, Any]:
        try:
            return self._load.ask(line)
        except BenchError as error:
            raise BenchError(f"{error}; the log ends: {self.server.last_log_line()!r}") from None

    def add_program(self, **options: object) -> None:
        self._new_load(self.server.driver, "frames", **options).ask(self._address)

    def longest_wait_during(self, seconds: float, action: Callable[[], None]) -> float:
        self._load.send(f"run {seconds}")
        action()
        return float(self._load.receive()["worst"])

    def _cpu_seconds(self) -> float:
        """The floor has no server: its load client does the work."""
        if self.server.driver == "floor":
            return cpu_seconds([self._load.pid])
        return self.server.cpu_seconds()

    def wait_until_quiet(self) -> None:
        wait_until_quiet(self._cpu_seconds)

    def warm_up(self) -> None:
        """Faults the buffers in, and has the server load what it loads at first use."""
        self._work(_WARM_UP_SECONDS)

    def _work(self, seconds: float) -> dict[str, float]:
        """One round. Its "count" says how many operations that was."""
        return self._ask(f"run {seconds}")

    def run(self, seconds: float) -> Sample:
        frames_before = self.server.frames_composed()
        cpu_before = self._cpu_seconds()
        sample = self._work(seconds)
        sample["cpu"] = (self._cpu_seconds() - cpu_before) / sample["count"]
        if self._flooder:
            self._flooder.ask("")  # fails if the server got rid of it by disconnecting it
        if frames_before is not None and self._frame_each:
            composed = (self.server.frames_composed() or 0) - frames_before
            if composed < sample["count"]:
                raise BenchError(f"composed {composed} of {sample['count']} frames")
        return sample

    def check_pixels(self) -> None:
        self.server.set_resting(False)
        server, look = self.server, self.server.screenshot
        if not isinstance(server, Plexyd):
            self._load.send("finish")
        elif self._scene.load == "frames":
            # A bridge that answered for the server would look fast.
            with stopped(server.pid):
                self._load.send("finish")
                if self._load.answers_within(0.1):
                    raise BenchError("a frame was done while the server was stopped")
        else:
            self._load.send("finish")
            look = server.finished_picture  # no frame event says when to look
        expected = self._load.receive()["pixels"]
        if expected and server.driver != "floor":
            compare_pixels(look(), expected)


def compare_pixels(picture: Image.Image, expected: list[list[int]]) -> None:
    """Allows for rounding, which no protocol lays down."""
    data, width = picture.convert("RGB").tobytes(), picture.width
    for x, y, color in expected:
        actual = data[3 * (y * width + x) : 3 * (y * width + x + 1)].ljust(3, b"\0")
        if any(abs(a - b) > 2 for a, b in zip(actual, color.to_bytes(3, "big"), strict=True)):
            raise BenchError(f"pixel ({x}, {y}) is #{actual.hex()}, not #{color:06x}")
