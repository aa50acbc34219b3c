"""One program on the accessibility bus, joined with its windows and popups."""

from __future__ import annotations

from . import strays
from .atspi import Atspi, Ref
from .layout import Layout
from .matching import Place, match_windows
from .surfaces import Scene, Surface
from .tree import Node, Tree

# One may happen to have the shape of a window.
_NO_WINDOWS = ("menu", "popup menu", "tool tip")


class Program:
    """With no surface under its own process id, it may own those `orphans` that have its titles."""

    def __init__(
        self, bus: Atspi, root: Ref, pid: int | None, scene: Scene, orphans: list[Surface]
    ) -> None:
        self.bus, self.root, self.tree = bus, root, Tree(bus, root)
        self.is_here = any(each.pid == pid for each in scene.windows + scene.popups)
        self._pid, self._scene = pid, scene
        self._windows = [e for e in scene.windows if e.pid == pid] if self.is_here else orphans
        self._places: dict[Node, Place] = {}
        self._popups: list[Surface] = []

    def __str__(self) -> str:
        if self.is_here and self._windows:
            return f"the program of window {self._windows[-1].id}"
        return f"process {self._pid}"

    async def read(self, only: int | None) -> None:
        """`only` is a window's id. What was read before a cancellation can be laid out."""
        tree = self.tree
        await tree.read_tops()
        self._match()
        tops = [
            top
            for top in tree.tops
            if (
                only in (None, self._places[top].surface.id)
                if top in self._places
                else self._popups
            )
        ]
        await tree.read_below(tops, bool(self._popups))
        if self._popups and tree.toolkit.strays and self.lay_out().popups:
            await tree.read_below(await tree.add_tops(await strays.find(self.bus, tree)), True)

    def lay_out(self) -> Layout:
        layout = Layout(self.tree, self._popups, self._scene.scales)
        for top, place in self._places.items():
            layout.add_window(top, place)
        for top in self.tree.tops:
            if top not in self._places:
                layout.add_popup(top, list(self._places.values()))
        return layout

    def _match(self) -> None:
        tops = [top for top in self.tree.tops if top.role not in _NO_WINDOWS]
        places = match_windows(tops, self._windows, self.tree.toolkit, self._scene.scales)
        self._places = {
            top: place
            for top, place in places.items()
            if self.is_here or (top.name and top.name == place.surface.title)
        }
        pids = {self._pid, *(place.surface.pid for place in self._places.values())}
        self._popups = [each for each in self._scene.popups if each.pid in pids]
