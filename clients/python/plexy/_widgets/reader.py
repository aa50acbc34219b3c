"""Reads the widgets of all programs on a desktop, and blocks until that is done."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from . import atspi, strays
from .atspi import Atspi, Ref, WidgetError
from .layout import Layout, Placed
from .matching import Place, match_windows
from .surfaces import Request, Scene, Surface
from .tree import Node, Tree

T = TypeVar("T")

SILENCE_SECONDS = 5.0
READ_SECONDS = 15.0
# For a program that was silent the last time, so that it does not slow every search.
_SECOND_CHANCE_SECONDS = 0.3


class Reading(NamedTuple):
    """`faults` say which programs could not be read, and `cuts` which only in part."""

    scene: Scene
    placed: list[Placed]
    faults: list[str]
    cuts: list[str]


class Reader:
    def __init__(self, request: Request, environment: Mapping[str, str]) -> None:
        self._request, self._environment = request, environment
        self._silent: set[Ref] = set()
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
        programs = await bus.programs()
        scene = reading.scene
        wanted = {each.pid for each in scene.windows + scene.popups if only in (None, each.id)}
        owners = {each.pid for each in scene.windows + scene.popups}
        # A sandbox's programs reach the bus through a proxy, and so under another's process id.
        orphans = [each for each in scene.windows if each.pid not in programs.values()]
        has_orphans = any(each.pid in wanted for each in orphans)
        trees = [
            Tree(bus, root, pid)
            for root, pid in programs.items()
            if pid in wanted or (has_orphans and pid not in owners)
        ]
        found = await asyncio.gather(
            *(self._read_program(bus, tree, reading, orphans, only) for tree in trees)
        )
        order = {each.id: index for index, each in enumerate(scene.windows)}
        reading.placed.extend(each for placed in found for each in placed)
        reading.placed.sort(key=lambda each: order.get(each.window.surface.window, len(order)))

    async def _read_program(
        self, bus: Atspi, tree: Tree, reading: Reading, orphans: list[Surface], only: int | None
    ) -> list[Placed]:
        scene = reading.scene
        own = [each for each in scene.windows if each.pid == tree.pid]
        label = f"the program of window {own[-1].id}" if own else f"process {tree.pid}"
        is_here = any(each.pid == tree.pid for each in scene.windows + scene.popups)
        patience = _SECOND_CHANCE_SECONDS if tree.root in self._silent else SILENCE_SECONDS
        places: dict[Node, Place] = {}
        popups: list[Surface] = []
        try:
            async with asyncio.timeout(READ_SECONDS) as whole:
                await asyncio.wait_for(bus.get(tree.root, "Accessible.Name", "s"), patience)
                self._silent.discard(tree.root)
                await asyncio.wait_for(tree.read_tops(), SILENCE_SECONDS)
                places = _match(tree, own if is_here else orphans, scene, is_here)
                pids = {tree.pid, *(place.surface.pid for place in places.values())}
                popups = [each for each in scene.popups if each.pid in pids]
                tops = [
                    top
                    for top in tree.tops
                    if (only in (None, places[top].surface.id) if top in places else popups)
                ]
                await tree.read_below(tops, SILENCE_SECONDS, bool(popups))
                if tree.toolkit.has_stray_popups and _lay_out(tree, places, popups, scene).popups:
                    added = await tree.add_tops(await strays.find(bus, tree.root, tree.seen))
                    await tree.read_below(added, SILENCE_SECONDS, True)
        except TimeoutError:
            if whole.expired():
                tree.cut = f"could not be read in {READ_SECONDS:g} s"
            else:
                self._silent.add(tree.root)
                reading.faults.extend([f"{label} does not answer"] if is_here else [])
                return []
        if tree.cut:
            reading.cuts.append(f"{label} {tree.cut}, so some widgets are left out")
        return _lay_out(tree, places, popups, scene).placed


def _match(tree: Tree, windows: list[Surface], scene: Scene, is_here: bool) -> dict[Node, Place]:
    # A menu may happen to have the shape of a window.
    tops = [top for top in tree.tops if top.role not in ("menu", "popup menu", "tool tip")]
    places = match_windows(tops, windows, tree.toolkit, scene.scales)
    return {
        top: place
        for top, place in places.items()
        if is_here or (top.name and top.name == place.surface.title)
    }


def _lay_out(tree: Tree, places: dict[Node, Place], popups: list[Surface], scene: Scene) -> Layout:
    layout = Layout(tree, popups, scene.scales)
    for top, place in places.items():
        layout.add_window(top, place)
    for top in tree.tops:
        if top not in places:
            layout.add_popup(top, list(places.values()))
    return layout


def check_window(request: Request, window: int) -> None:
    if not any(each["id"] == window for each in request("windows") + request("layers")):
        raise WidgetError(f"there is no window {window}")
