"""Runs a scene: the contenders take turns, round after round, so that noise hits all alike."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from PIL import Image

from plexy._control import ControlError

from .load import Load
from .model import Contender, Outcome, Sample, Scene, Settings
from .processes import (
    BenchError,
    cpu_seconds,
    memory_bytes,
    on_one_core,
    wait_until_quiet,
    wake_ups,
)

_EXTRA_PROGRAMS = 10
_STARTS_PER_ROUND = 5


class Entrant:
    """A contender's server with its load client connected."""

    def __init__(
        self, scene: Scene, contender: Contender, settings: Settings, cleanup: contextlib.ExitStack
    ) -> None:
        self._scene, self._contender, self._settings = scene, contender, settings
        self._cleanup = cleanup
        self.server = contender.server(settings.plexyd, scene.size)
        cleanup.callback(self.server.close)
        self._load = self._new_load(self.server.driver, scene.load)
        with on_one_core(scene.one_core or contender.one_core):
            self._address = self.server.start()
        self.start_seconds = self._ask(self._address)["first_reply"] - self.server.started_at
        self.server.place_windows()
        self._flooder = self._new_load("flood", contender.flood) if contender.flood else None
        if self._flooder:
            self._flooder.ask(self._address)

    def _new_load(self, driver: str, scene: str) -> Load:
        width, height = self._scene.size
        options = {"screen_width": width, "screen_height": height, **self.server.load_options()}
        options |= {**self._scene.options, **self._contender.options}
        with on_one_core(self._scene.one_core):
            load = Load(self._settings.load, driver, scene, options)
        self._cleanup.callback(load.close)
        return load

    def _ask(self, line: str) -> dict[str, Any]:
        try:
            return self._load.ask(line)
        except BenchError as error:
            raise BenchError(f"{error}; the log ends: {self.server.last_log_line()!r}") from None

    def add_program(self) -> None:
        self._new_load(self.server.driver, self._scene.load).ask(self._address)

    def pids(self) -> list[int]:
        return self.server.pids() or [self._load.pid]

    def run(self, seconds: float) -> Sample:
        frames_before = self.server.frames_composed()
        pids = self.pids()
        cpu_before = cpu_seconds(pids)
        sample = self._ask(f"run {seconds}")
        sample["cpu"] = (cpu_seconds(pids) - cpu_before) / sample["count"]
        if self._flooder:
            self._flooder.ask("")  # fails if the server got rid of it by disconnecting it
        if frames_before is not None and self._scene.load in ("frames", "drag"):
            sample["composed"] = (self.server.frames_composed() or 0) - frames_before
            if self._scene.load == "frames" and sample["composed"] < sample["count"]:
                raise BenchError(f"composed {sample['composed']} of {sample['count']} frames")
        return sample

    def check_pixels(self) -> None:
        self.server.set_resting(False)
        expected = self._ask("finish")["pixels"]
        if expected and (picture := self.server.screenshot()):
            compare_pixels(picture, expected)


def compare_pixels(picture: Image.Image, expected: list[list[int]]) -> None:
    """Allows for rounding, which no protocol lays down."""
    data, width = picture.convert("RGB").tobytes(), picture.width
    for x, y, color in expected:
        actual = data[3 * (y * width + x) : 3 * (y * width + x + 1)].ljust(3, b"\0")
        if any(abs(a - b) > 2 for a, b in zip(actual, color.to_bytes(3, "big"), strict=True)):
            raise BenchError(f"pixel ({x}, {y}) is #{actual.hex()}, not #{color:06x}")


def _each(scene: Scene, outcome: Outcome, turn: int, action: Callable[[Contender], object]) -> None:
    """A contender that fails drops out, and the others go on."""
    first = turn % len(scene.contenders)
    for contender in (*scene.contenders[first:], *scene.contenders[:first]):
        if contender.name not in outcome.failures:
            try:
                action(contender)
            except (BenchError, ControlError, OSError) as error:
                outcome.failures[contender.name] = str(error)
                outcome.samples.pop(contender.name, None)


def measure_load(scene: Scene, settings: Settings) -> Outcome:
    """Every server stays up for the whole scene, idle while another has its turn."""
    outcome = Outcome()
    entrants: dict[str, Entrant] = {}

    def enter(contender: Contender) -> None:
        entrant = entrants[contender.name] = Entrant(scene, contender, settings, cleanup)
        entrant.run(0.03)  # faults the buffers in
        wait_until_quiet(entrant.pids())
        entrant.server.set_resting(True)

    def run(contender: Contender) -> None:
        entrant = entrants[contender.name]
        entrant.server.set_resting(False)
        outcome.samples.setdefault(contender.name, []).append(entrant.run(settings.seconds))
        entrant.server.set_resting(True)

    with contextlib.ExitStack() as cleanup:
        _each(scene, outcome, 0, enter)
        for turn in range(settings.rounds):
            _each(scene, outcome, turn, run)
        _each(scene, outcome, 0, lambda contender: entrants[contender.name].check_pixels())
    return outcome


def _measure_fresh(
    scene: Scene, settings: Settings, rounds: int, take: Callable[[Entrant], Sample]
) -> Outcome:
    outcome = Outcome()

    def run(contender: Contender) -> None:
        with contextlib.ExitStack() as cleanup:
            sample = take(Entrant(scene, contender, settings, cleanup))
        outcome.samples.setdefault(contender.name, []).append(sample)

    for turn in range(rounds):
        _each(scene, outcome, turn, run)
    return outcome


def measure_start(scene: Scene, settings: Settings) -> Outcome:
    # A round is one sample here, where other scenes have dozens.
    rounds = _STARTS_PER_ROUND * settings.rounds
    return _measure_fresh(scene, settings, rounds, lambda entrant: {"start": entrant.start_seconds})


def measure_idle(scene: Scene, settings: Settings) -> Outcome:
    def take(entrant: Entrant) -> Sample:
        pids = entrant.pids()
        time.sleep(1)
        wait_until_quiet(pids)
        before = wake_ups(pids)
        time.sleep(2)
        return {"wake_ups": (wake_ups(pids) - before) / 2, "memory": memory_bytes(pids, "Rss")}

    return _measure_fresh(scene, settings, 1, take)


def measure_program_memory(scene: Scene, settings: Settings) -> Outcome:
    """Private memory only: what library pages cost depends on what else the machine runs."""

    def take(entrant: Entrant) -> Sample:
        wait_until_quiet(entrant.pids())
        first = memory_bytes(entrant.pids(), "Pss_Anon")
        for _ in range(_EXTRA_PROGRAMS):
            entrant.add_program()
        wait_until_quiet(entrant.pids())
        further = (memory_bytes(entrant.pids(), "Pss_Anon") - first) / _EXTRA_PROGRAMS
        return {"first": first, "further": further}

    return _measure_fresh(scene, settings, 1, take)
