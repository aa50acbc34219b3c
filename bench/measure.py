"""Runs a scene: the contenders take turns, round after round, so that noise hits all alike."""

import contextlib
import time
from collections.abc import Callable

from plexy._control import ControlError

from .entrant import Entrant
from .model import Contender, Outcome, Sample, Scene, Settings
from .processes import BenchError, memory_bytes, wake_ups
from .servers import Plexyd

_EXTRA_PROGRAMS = 10
_STARTS_PER_ROUND = 5
_TITLE_SECONDS = 0.6


def each_contender(
    scene: Scene, outcome: Outcome, turn: int, action: Callable[[Contender], object]
) -> None:
    """A contender that fails drops out, and the others go on."""
    first = turn % len(scene.contenders)
    for contender in (*scene.contenders[first:], *scene.contenders[:first]):
        if contender.name not in outcome.failures:
            try:
                action(contender)
            except (BenchError, ControlError, OSError) as error:
                outcome.failures[contender.name] = str(error)
                outcome.samples.pop(contender.name, None)


def measure_load(scene: Scene, settings: Settings, kind: type[Entrant] = Entrant) -> Outcome:
    """Every server stays up for the whole scene, idle while another has its turn."""
    outcome = Outcome()
    entrants: dict[str, Entrant] = {}

    def enter(contender: Contender) -> None:
        entrant = entrants[contender.name] = kind(scene, contender, settings, cleanup)
        entrant.warm_up()
        entrant.wait_until_quiet()
        entrant.server.set_resting(True)

    def run(contender: Contender) -> None:
        entrant = entrants[contender.name]
        entrant.server.set_resting(False)
        outcome.samples.setdefault(contender.name, []).append(entrant.run(settings.seconds))
        entrant.server.set_resting(True)

    with contextlib.ExitStack() as cleanup:
        each_contender(scene, outcome, 0, enter)
        for turn in range(settings.rounds):
            each_contender(scene, outcome, turn, run)
        each_contender(scene, outcome, 0, lambda contender: entrants[contender.name].check_pixels())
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
        each_contender(scene, outcome, turn, run)
    return outcome


def measure_start(scene: Scene, settings: Settings) -> Outcome:
    # A round is one sample here, where other scenes have dozens.
    rounds = _STARTS_PER_ROUND * settings.rounds
    return _measure_fresh(scene, settings, rounds, lambda entrant: {"start": entrant.start_seconds})


def measure_idle(scene: Scene, settings: Settings) -> Outcome:
    def take(entrant: Entrant) -> Sample:
        pids = entrant.server.pids()
        time.sleep(1)
        entrant.wait_until_quiet()
        before = wake_ups(pids)
        time.sleep(2)
        return {"wake_ups": (wake_ups(pids) - before) / 2, "memory": memory_bytes(pids, "Rss")}

    return _measure_fresh(scene, settings, 1, take)


def measure_first_title(scene: Scene, settings: Settings) -> Outcome:
    """The server loads code for its first window, and fonts for its first title."""

    def take(entrant: Entrant) -> Sample:
        server = entrant.server
        assert isinstance(server, Plexyd)
        window = entrant.longest_wait_during(_TITLE_SECONDS / 3, entrant.add_program)
        title = entrant.longest_wait_during(
            _TITLE_SECONDS, lambda: entrant.add_program(decorated=1)
        )
        if server.screenshot().tobytes() != server.finished_picture().convert("RGB").tobytes():
            raise BenchError(f"the title bar was not finished after {_TITLE_SECONDS} s")
        return {"window": window, "title": title}

    return _measure_fresh(scene, settings, settings.rounds, take)


def measure_program_memory(scene: Scene, settings: Settings) -> Outcome:
    """Private memory only: what library pages cost depends on what else the machine runs."""

    def take(entrant: Entrant) -> Sample:
        time.sleep(1)  # for weston's shell to draw
        entrant.wait_until_quiet()
        first = memory_bytes(entrant.server.pids(), "Pss_Anon")
        for _ in range(_EXTRA_PROGRAMS):
            entrant.add_program()
        entrant.wait_until_quiet()
        further = (memory_bytes(entrant.server.pids(), "Pss_Anon") - first) / _EXTRA_PROGRAMS
        return {"first": first, "further": further}

    return _measure_fresh(scene, settings, 1, take)
