"""The mishaps, and what the user does in between."""

import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from plexy.testing import Desktop, Window

from . import promises
from .programs import Program

_MAX_OUTPUTS = 3
_LOCKERS = (
    (sys.executable, str(Path(__file__).with_name("native_locker.py"))),
    ("swaylock", "--config", os.devnull, "--color", "000080", "--no-unlock-indicator"),
)
_LOCKER_COLOR = (0, 0, 128)


class Run:
    def __init__(self, desktop: Desktop, seed: int, longest_absence: float) -> None:
        self._desktop = desktop
        self._dice = random.Random(seed)
        self._longest_absence = longest_absence
        self._locker: subprocess.Popen[Any] | None = None
        self._programs = [
            Program(desktop, kind, blue)
            for kind, blue in (("native", 10), ("wayland", 90), ("x11", 170))
        ]
        self._deck: list[Callable[[], None]] = []
        self.check()

    def step(self) -> None:
        """Steps are dealt like cards, so that a short run still has each of them."""
        if not self._deck:
            self._deck = [
                *(self.crash, self.crash, self.stay_away, self.freeze, self.restart),
                *(self.add_output, self.remove_output, self.change_output, self.move_window),
                *(self.toggle_lock, self.toggle_lock, self.copy),
            ]
            self._dice.shuffle(self._deck)
        action = self._deck.pop()
        print(action.__name__ + " (locked)" * (self._locker is not None), flush=True)
        action()
        self.check()

    def check(self) -> None:
        desktop, programs = self._desktop, self._programs
        if self._locker is not None:
            promises.stays_locked(desktop, programs)
            assert self._locker.poll() is None, "the locker has ended"
        promises.none_is_lost(desktop, programs)
        promises.no_key_sticks(desktop, programs)
        promises.title_bars_are_within_reach(desktop)
        promises.nothing_typed_under_the_lock_arrived(programs)
        for program in programs if self._locker is None else ():
            promises.takes_keys(desktop, program)
            promises.draws(desktop, program)

    # The server. Each mishap comes while keys are held.

    def _hold_keys(self) -> list[str]:
        window = self._any_window()
        held = self._dice.choice([["x"], ["shift"], ["ctrl", "y"]])
        if self._locker is None:
            self._desktop.focus(window)
        for key in held:
            self._desktop.key_down(key)
        return held

    def crash(self, absence: float = 0) -> None:
        self._hold_keys()
        self._desktop.kill()
        time.sleep(absence)
        self._desktop.start()

    def stay_away(self) -> None:
        self.crash(self._dice.uniform(0.8, 1) * self._longest_absence)

    def freeze(self) -> None:
        held = self._hold_keys()
        os.kill(self._desktop.pid, signal.SIGSTOP)
        try:
            time.sleep(self._dice.uniform(0, self._longest_absence))
        finally:
            os.kill(self._desktop.pid, signal.SIGCONT)
        for key in held:
            self._desktop.key_up(key)

    def restart(self) -> None:
        self._hold_keys()
        self._desktop.restart()

    # Outputs and windows.

    def _any_output(self) -> dict[str, Any]:
        outputs = self._desktop.outputs()
        return outputs[int(self._dice.random() * len(outputs))]

    def _any_window(self) -> Window:
        title = self._dice.choice(self._programs).title
        return next(window for window in self._desktop.windows() if window.title == title)

    def add_output(self) -> None:
        size, scale = self._dice.choice([(640, 480), (1001, 701)]), self._dice.choice([1, 1.4, 2])
        if len(self._desktop.outputs()) < _MAX_OUTPUTS:
            self._desktop.add_output(*size, scale)

    def remove_output(self) -> None:
        output = self._any_output()
        if len(self._desktop.outputs()) == 1:
            self.add_output()
        self._desktop.remove_output(output["name"])

    def change_output(self) -> None:
        self._desktop.set_output(
            self._any_output()["name"],
            scale=self._dice.choice([1, 1.25, 2]),
            transform=self._dice.choice(["normal", "90"]),
        )

    def move_window(self) -> None:
        """Into an output's far corner, which the next change may take away."""
        output = self._any_output()
        window = self._any_window()
        right, bottom = output["x"] + output["width"], output["y"] + output["height"]
        self._desktop.move(window, right - 100, bottom - 60)

    # The user.

    def toggle_lock(self) -> None:
        desktop, command = self._desktop, self._dice.choice(_LOCKERS)
        held = self._hold_keys()
        was_locked = self._locker is not None
        self._locker = self._locker or desktop.launch(command)
        # Only a locker that has drawn is ready for the signal, and back after a restart.
        desktop.wait_for_pixel(5, 5, _LOCKER_COLOR)
        if was_locked:
            self._locker.send_signal(signal.SIGUSR1)
            desktop.wait_until(lambda: not desktop.stats()["locked"], "the lock to open")
            self._locker = None
        for key in held:
            desktop.key_up(key)

    def copy(self) -> None:
        desktop, program = self._desktop, self._dice.choice(self._programs)
        if self._locker is None:
            desktop.copy("older")
            desktop.focus(desktop.wait_for_window(program.title))
            desktop.key("F5")
            desktop.wait_until(lambda: desktop.paste() == f"from {program.title}", "the copy")
