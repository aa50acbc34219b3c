"""Reads the widgets of all programs on a desktop, and blocks until that is done."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from . import atspi
from .atspi import Atspi, Ref, WidgetError
from .layout import Placed
from .program import Program
from .surfaces import Request, Scene, Surface

T = TypeVar("T")

SILENCE_SECONDS = 5.0
READ_SECONDS = 15.0
# For a program that has lately been silent, so that it does not slow every search.
_SHUNNED_SECONDS = 0.3


class Reading(NamedTuple):
    """`faults` say which programs could not be read, and `cuts` which only in part."""

    scene: Scene
    placed: list[Placed]
    faults: list[str]
    cuts: list[str]


class Reader:
    def __init__(self, request: Request, environment: Mapping[str, str]) -> None:
        self._request, self._environment = request, environment
        self._shunned_until: dict[Ref, float] = {}
        self._first_seen: dict[int, float] = {}

    def read(self, window: int | None = None) -> Reading:
        """With `window`, only that one's widgets and its popups'."""
        scene = Scene.fetch(self._request)
        now = time.monotonic()
        self._first_seen = {each.id: self._first_seen.get(each.id, now) for each in scene.popups}
        reading = Reading(scene, [], [], [])
        self.run(lambda bus: self._read_all(bus, reading, window), READ_SECONDS + SILENCE_SECONDS)
        if window is not None:
            reading.placed[:] = [
                each for each in reading.placed if each.window.surface.window == window
            ]
        return reading

    def age_of(self, popup: Surface) -> float:
        """It has been open for at least this many seconds."""
        return time.monotonic() - self._first_seen.get(popup.id, 0)

    def run(self, work: Callable[[Atspi], Awaitable[T]], seconds: float = SILENCE_SECONDS) -> T:
        """Raises TimeoutError after `seconds`."""

        async def connected() -> T:
            async with atspi.connect(self._environment) as bus:
                try:
                    async with asyncio.timeout(seconds):
                        return await work(bus)
                except TimeoutError:
                    raise TimeoutError("the accessibility bus gave no answer in time") from None

        # The caller may have an event loop of its own running.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(lambda: asyncio.run(connected())).result()

    async def _read_all(self, bus: Atspi, reading: Reading, only: int | None) -> None:
        pids = await bus.programs()
        scene = reading.scene
        wanted = {each.pid for each in scene.windows + scene.popups if only in (None, each.id)}
        owners = {each.pid for each in scene.windows + scene.popups}
        # A sandbox's programs reach the bus through a proxy, and so under another's process id.
        orphans = [each for each in scene.windows if each.pid not in pids.values()]
        has_orphans = any(each.pid in wanted for each in orphans)
        programs = [
            Program(bus.another(), root, pid, scene, orphans)
            for root, pid in pids.items()
            if pid in wanted or (has_orphans and pid not in owners)
        ]
        await asyncio.gather(*(self._read_in_time(each, reading, only) for each in programs))
        order = {each.id: index for index, each in enumerate(scene.windows)}
        reading.placed.sort(key=lambda each: order.get(each.window.surface.window, len(order)))

    async def _read_in_time(self, program: Program, reading: Reading, only: int | None) -> None:
        now = asyncio.get_running_loop().time
        is_shunned = now() < self._shunned_until.get(program.root, 0)

        def answered() -> None:
            if not silence.expired():
                silence.reschedule(now() + SILENCE_SECONDS)

        try:
            async with (
                asyncio.timeout(READ_SECONDS) as whole,
                asyncio.timeout(_SHUNNED_SECONDS if is_shunned else SILENCE_SECONDS) as silence,
            ):
                program.bus.on_answer = answered
                await program.read(only)
        except TimeoutError:
            if not whole.expired():
                if not is_shunned:
                    self._shunned_until[program.root] = now() + 2 * SILENCE_SECONDS
                reading.faults.extend([f"{program} does not answer"] if program.is_here else [])
                return
            program.tree.cut = f"could not be read in {READ_SECONDS:g} s"
        self._shunned_until.pop(program.root, None)
        if program.tree.cut:
            reading.cuts.append(f"{program} {program.tree.cut}, so some widgets are left out")
        reading.placed.extend(program.lay_out().placed)


def check_window(request: Request, window: int) -> None:
    if not any(each["id"] == window for each in request("windows") + request("layers")):
        raise WidgetError(f"there is no window {window}")
