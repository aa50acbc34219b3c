"""Which window lies above which.

There is one order, and a dialog is always above its parent in it. The order is dealt out to the
scene's groups by band. A full-screen window rises above the panels only while it, or a relative,
is the top window of its output, and nothing among those panels has the keyboard.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import State, WindowFlag
from ...render.surface import Surface
from ..base.scene_groups import SceneGroups
from .traits import Band, band_of

if TYPE_CHECKING:
    from ..shell.shell_surface import ShellSurface
    from .window import Window


def _band(window: Window) -> int:
    return max(band_of(each.type, _stacking_flags(each)) for each in window.lineage())


def _stacking_flags(window: Window) -> int:
    """One that is kept on top lies below the panels, which in full screen it must cover."""
    is_fullscreen = window.shown_sizing == State.FULLSCREEN
    return window.flags & ~WindowFlag.ABOVE if is_fullscreen else window.flags


class Stacking:
    def __init__(self, groups: SceneGroups) -> None:
        self._groups = groups
        # The mapped windows, bottom first.
        self.order: list[Window] = []
        # Those that show full screen, each with its output's id.
        self._fullscreen: dict[Window, int] = {}
        self._above_panels: set[Window] = set()
        self._uncovered_output_id = 0

    def add(self, window: Window, below: Window | None = None) -> None:
        if below is None:
            self.order.append(window)
            self._group(window).add(window.frame)
            self.raise_(window)
        else:
            self.order.insert(self.order.index(below), window)
            self.gather(window)

    def remove(self, window: Window) -> None:
        self.order.remove(window)
        self._above_panels.discard(window)
        self._fullscreen.pop(window, None)
        window.frame.detach()
        self.find_fullscreen()

    def raise_(self, window: Window) -> None:
        """Its relatives come along."""
        window.raise_among_dialogs()
        family = [] if self._tops_its_family(window) else window.family()
        family = [each for each in family if each.mapped]
        if family and self.order[-len(family) :] != family:
            members = set(family)
            self.order = [each for each in self.order if each not in members] + family
            for each in family:
                self._group(each).add(each.frame)
        self.find_fullscreen()

    def _tops_its_family(self, window: Window) -> bool:
        """Whether it is the top window, right above its parent's others, without listing those."""
        if self.order[-1] is not window or window.dialogs:
            return False
        below = self.order[-2].lineage() if len(self.order) > 1 else ()
        return window.parent is None or window.parent in below

    def gather(self, window: Window) -> None:
        """Puts its family in order, where the highest of them is."""
        family = [each for each in window.family() if each.mapped]
        if family:
            members = set(family)
            top = max(index for index, each in enumerate(self.order) if each in members)
            below = [each for each in self.order[:top] if each not in members]
            self.order = below + family + self.order[top + 1 :]
            self.regroup()

    def restore(self, order: list[Window]) -> None:
        """Goes back to an earlier order of the same windows."""
        self.order = list(order)
        self.regroup()

    def note(self, window: Window) -> None:
        """Its sizing, output or visibility may be different. find_fullscreen() acts on it."""
        shows_fullscreen = window.shown_sizing == State.FULLSCREEN and not window.is_away
        if shows_fullscreen and window.output is not None:
            self._fullscreen[window] = window.output.id
        else:
            self._fullscreen.pop(window, None)

    def is_among_panels(self, surface: ShellSurface) -> bool:
        groups = self._groups.of(surface.client)
        return surface.frame.parent in (groups.dock_windows, groups.top)

    def show_panels_on(self, output_id: int) -> None:
        """On this output, or with 0 on none, full-screen windows stay below them."""
        if output_id != self._uncovered_output_id:
            self._uncovered_output_id = output_id
            self.find_fullscreen()

    def regroup(self) -> None:
        self._above_panels = self._topmost_fullscreen()
        frames: dict[Surface, list[Surface]] = {}
        for window in self.order:
            group = self._group(window)
            if window.frame.parent is not group:
                group.add(window.frame)
            frames.setdefault(group, []).append(window.frame)
        for group, wanted in frames.items():
            if group.children != wanted:
                group.restack(wanted)

    def find_fullscreen(self) -> None:
        if self._topmost_fullscreen() != self._above_panels:
            self.regroup()

    def _topmost_fullscreen(self) -> set[Window]:
        found: set[Window] = set()
        output_ids = set(self._fullscreen.values()) - {self._uncovered_output_id}
        for window in reversed(self.order):
            if not output_ids:
                break
            output_id = window.output.id if window.output else 0
            if output_id in output_ids and not window.is_away and _band(window) == Band.NORMAL:
                output_ids.remove(output_id)
                family = [each for each in window.family() if each.mapped]
                if any(self._fullscreen.get(each) == output_id for each in family):
                    found.update(family)
        return found

    def _group(self, window: Window) -> Surface:
        groups = self._groups.of(window.client)
        band = _band(window)
        if window in self._above_panels and band != Band.POPUP:
            return groups.fullscreen
        by_band = (
            groups.desktop_windows,
            groups.windows,
            groups.dock_windows,
            groups.popup_windows,
        )
        return by_band[band]
