"""All windows: their coming and going, and changes that concern more than one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ...protocol.constants import Feature
from ..base.rects import Rect
from ..base.signals import Signal
from .actions import register_actions
from .activation import Activation
from .closing import Closing
from .placement import Home, go_home, home_on
from .stacking import Stacking
from .workspaces import Workspaces

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..desktop import Desktop
    from ..outputs.outputs import Output
    from .move_resize import WindowGrab
    from .window import Window


class Windows:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        # Also those that have no picture yet.
        self.by_id: dict[int, Window] = {}
        self.stacking = Stacking(desktop)
        self.workspaces = Workspaces(desktop)
        self.closing = Closing(desktop)
        self.activation = Activation(desktop)
        # The move or resize that the user is making.
        self.grab: WindowGrab | None = None
        self.opened: Signal[[Window]] = Signal()
        self.changed: Signal[[Window]] = Signal()
        self.closed: Signal[[Window]] = Signal()
        self._reported: dict[Window, tuple[object, ...]] = {}
        self._output_rects: dict[Output, Rect] = {}
        self._refreshing_many = False
        register_actions(desktop)
        desktop.outputs.layout_changed.connect(self._follow_outputs)
        desktop.outputs.usable_changed.connect(self._follow_usable)
        desktop.config_changed.connect(self._follow_config)
        desktop.clients.features_enabled.connect(self._features_enabled)

    def __iter__(self) -> Iterator[Window]:
        """Those that have a picture, bottom first."""
        return iter(tuple(self.stacking.order))

    def map(self, window: Window) -> None:
        focus = self._desktop.focus
        window.mapped = True
        if window.parent is not None:
            window.workspace = window.parent.workspace
            if window.parent.minimized and not window.minimized:
                self.set_minimized(window.parent, False)
        self.closing.answered(window.client)
        window.arrange()
        above, used_later = self._desktop.places.neighbours(window)
        self.stacking.note(window)
        self.stacking.add(window, below=above)
        self._reported[window] = _summary(window)
        self._log("window-opened", window)
        if used_later or window.is_away or not window.is_ordinary:
            focus.add_unused(window, before=used_later)
        else:
            focus.give_to_window(window)
        self.opened.emit(window)

    def unmap(self, window: Window) -> None:
        window.mapped = window.minimized = False
        window.frame.set_visible(False)
        self.went_away(window)
        self.stacking.remove(window)
        self._desktop.focus.forget(window)
        del self._reported[window]
        self.closed.emit(window)
        self._log("window-closed", window)

    def went_away(self, window: Window) -> None:
        self.end_grab(window)
        self._desktop.popups.dismiss_those_of(window)

    def end_grab(self, window: Window) -> None:
        """Leaves the window where the grab has taken it."""
        if self.grab is not None and self.grab.window is window:
            self.grab.abandon()

    def report(self, window: Window) -> None:
        """Tells the desktop's other parts, if there is news."""
        summary = _summary(window)
        before = self._reported.get(window)
        if before is None or summary == before:
            return
        if summary[0] != before[0]:
            self.stacking.note(window)
            if not self._refreshing_many:
                self.stacking.find_fullscreen()
        self._reported[window] = summary
        self.changed.emit(window)
        self._log("window-changed", window)

    def refresh_all(self, windows: Iterable[Window]) -> None:
        """Refreshes them, and then stacking and focus once."""
        outer, self._refreshing_many = self._refreshing_many, True
        try:
            for window in tuple(windows):
                window.refresh()
        finally:
            self._refreshing_many = outer
        self.stacking.find_fullscreen()
        self._desktop.focus.update()

    def rebind(self, window: Window) -> None:
        """Its type or parent has changed."""
        if window.parent is not None:
            for each in window.with_dialogs():
                each.workspace = window.parent.workspace
        self.stacking.gather(window)
        self.refresh_all(window.with_dialogs())

    def raise_(self, window: Window) -> None:
        if window.mapped:
            self.stacking.raise_(window)
            self._desktop.places.changed.emit()

    def activate(self, window: Window) -> None:
        if not window.mapped or not self._desktop.strata.shows(window.client):
            return
        if window.is_ordinary:
            self.workspaces.switch(window.workspace)
        if window.minimized:
            self.set_minimized(window, False)
        self.raise_(window)
        self._desktop.focus.give_to_window(window)

    def set_minimized(self, window: Window, minimized: bool) -> None:
        """A window and its dialogs go and come together."""
        family = window.family()
        for each in family:
            each.minimized = minimized
        self.refresh_all(family)

    def _follow_outputs(self) -> None:
        outputs = self._desktop.outputs
        before, self._output_rects = self._output_rects, {each: each.rect for each in outputs}
        for window in self.by_id.values():
            geometry, output = window.geometry, window.output
            if output is None:
                home = geometry.home or Home("", (0, 0), geometry.position)
            elif geometry.home or before.get(output, output.rect) != self._output_rects.get(output):
                home = geometry.home or home_on(output, before[output], geometry.position)
            else:
                continue
            self.end_grab(window)
            go_home(window, home, stand_in=output if output in outputs else outputs.first)
            if not home.output:
                geometry.home = None
        self.refresh_all(self.by_id.values())

    def _follow_usable(self, output: Output) -> None:
        # In the middle of a change of layout, _follow_outputs is still to come.
        if self._output_rects == {each: each.rect for each in self._desktop.outputs}:
            self.refresh_all(each for each in self.by_id.values() if each.output is output)

    def _follow_config(self) -> None:
        for window in self.by_id.values():
            window.ruling.find_decorations()
        self.refresh_all(self.by_id.values())

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.WINDOW_STATE and client.surfaces:
            self.refresh_all(each for each in self.by_id.values() if each.client is client)

    def _log(self, event: str, window: Window) -> None:
        self._desktop.events.emit({"event": event, "window": window.describe()})


def _summary(window: Window) -> tuple[object, ...]:
    """The first item is all that stacking depends on."""
    geometry = window.geometry
    return (
        (window.output, window.is_away, geometry.shown_layout),
        *(window.rect, window.state, geometry.tiling, window.title, window.app_id),
        *(window.workspace, window.parent, window.type, window.restore_key),
        window in window.desktop.windows.closing.offered,
    )
