"""All windows: their coming and going, and changes that concern more than one."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ...protocol.constants import Feature, WindowFlag
from ...render.surface import Surface
from ..base.clients import Client
from ..base.context import Context
from ..base.rects import Rect
from ..base.scene_groups import SceneGroups
from ..base.signals import Signal
from ..outputs.output import Output
from ..outputs.outputs import Outputs
from ..seat.seat import Seat
from ..shell.focus import Focus
from ..shell.surface_outputs import SurfaceOutputs
from .closing import Closing
from .focus_order import FocusOrder
from .grabs import WindowGrabs
from .stacking import Stacking
from .workspaces import Workspaces

if TYPE_CHECKING:
    from ..shell.configures import Configures
    from ..shell.shell_surface import ShellSurface
    from .window import Window


class Slot:
    """Where a window that is about to show joins the others. By default it comes first."""

    def __init__(self) -> None:
        self.below: Window | None = None
        self.used_before: Window | None = None


class WindowManager:
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        surface_outputs: SurfaceOutputs,
        groups: SceneGroups,
        seat: Seat,
        focus: Focus,
        focus_order: FocusOrder,
        stacking: Stacking,
        workspaces: Workspaces,
        closing: Closing,
        grabs: WindowGrabs,
    ) -> None:
        self._context = context
        self._outputs = outputs
        self._surface_outputs = surface_outputs
        self._groups = groups
        self._seat = seat
        self._focus = focus
        self._focus_order = focus_order
        self._stacking = stacking
        self._workspaces = workspaces
        self._closing = closing
        self._grabs = grabs
        # Also those that have no picture yet.
        self.by_id: dict[int, Window] = {}
        # In the order of a window's life. Listeners to `opening` may change the slot.
        self.starting: Signal[[Window]] = Signal()
        self.opening: Signal[[Window, Slot]] = Signal()
        self.opened: Signal[[Window]] = Signal()
        self.arranged: Signal[[Window]] = Signal()
        self.changed: Signal[[Window]] = Signal()
        self.raised: Signal[[]] = Signal()
        self.closed: Signal[[Window]] = Signal()
        self.ended: Signal[[Window]] = Signal()
        self._reported: dict[Window, tuple[object, ...]] = {}
        self._output_rects: dict[Output, Rect] = {}
        self._in_batch = False
        outputs.layout_changed.connect(self._follow_layout)
        outputs.usable_changed.connect(self._follow_usable)
        focus.updated.connect(self._show_keyboard_owner)
        workspaces.switched.connect(self._follow_workspace)
        context.config_changed.connect(self._follow_config)
        context.clients.features_enabled.connect(self._features_enabled)

    def __iter__(self) -> Iterator[Window]:
        """Those that have a picture, bottom first."""
        return iter(tuple(self._stacking.order))

    def make(self, surface: Surface, configures: Configures) -> Window:
        from .window import Window

        window = Window(
            self._context,
            self._outputs,
            self._surface_outputs,
            self._workspaces,
            self,
            surface,
            configures,
            self._seat.current_output,
        )
        self.by_id[window.id] = window
        return window

    # What the user can do.

    def raise_(self, window: Window) -> None:
        if window.mapped:
            self._stacking.raise_(window)
            self.raised.emit()

    def raise_unfocused(self, window: Window) -> None:
        self.raise_(window)
        self._take_keyboard_if_in_front(window)

    def activate(self, window: Window) -> None:
        """Brings it into view, raises it and gives it the keyboard."""
        if not window.mapped or not self._groups.shows(window.client):
            return
        if window.is_ordinary:
            self._workspaces.switch(window.workspace)
        if window.minimized:
            self._set_minimized(window, False)
        self.raise_(window)
        self._focus_order.give_keyboard(window.modal_dialog() or window)

    def minimize(self, window: Window) -> None:
        self._set_minimized(window, True)

    def restore(self, window: Window) -> None:
        """Undoes minimizing, or else full screen, maximizing and snapping."""
        if window.minimized:
            self._set_minimized(window, False)
            self.activate(window)
        else:
            window.maximize(False)

    def send_to_workspace(self, window: Window, number: int) -> None:
        """Its relatives go along."""
        self._workspaces.check(number)
        with self._batch():
            for each in window.family():
                if each.mapped and each.flags & WindowFlag.STICKY:
                    self.keep(each, WindowFlag.STICKY, False)
                each.set_workspace(number)

    def keep(self, window: Window, flag: int, on: bool) -> None:
        """ABOVE, BELOW or STICKY. A dialog has them from its parents too, so these lose them."""
        with self._batch():
            for each in window.lineage():
                if each is window or (not on and each.flags & flag):
                    each.choose_flags(each.choice.changed(flag, on))

    def toggle_kept(self, window: Window, flag: int) -> None:
        self.keep(window, flag, not window.is_kept(flag))

    # What windows report: see WindowObserver.

    def window_starting(self, window: Window) -> None:
        self.starting.emit(window)

    def window_mapped(self, window: Window) -> None:
        if window.parent is not None and window.parent.minimized and not window.minimized:
            self._set_minimized(window.parent, False)
        self._closing.answered(window.client)
        window.arrange()
        slot = Slot()
        self.opening.emit(window, slot)
        self._stacking.note(window)
        self._stacking.add(window, below=slot.below)
        self._reported[window] = _summary(window)
        self._publish("window-opened", window)
        if slot.used_before or not window.opens_with_focus:
            self._focus_order.add_unused(window, before=slot.used_before)
        else:
            self._focus_order.give_keyboard(window)
        self.opened.emit(window)

    def window_arranged(self, window: Window) -> None:
        self.arranged.emit(window)

    def window_refreshed(self, window: Window) -> None:
        summary = _summary(window)
        before = self._reported.get(window)
        if before is None or summary == before:
            return
        if summary[0] != before[0]:
            self._stacking.note(window)
            if not self._in_batch:
                self._stacking.find_fullscreen()
        self._reported[window] = summary
        if summary[0] != before[0] and window.flags & WindowFlag.ABOVE:
            # Full screen takes it out of its band, and back.
            self._stacking.regroup()
            if not self._in_batch:
                self._focus.update()
        self.changed.emit(window)
        self._publish("window-changed", window)
        if summary[0] != before[0] and not self._in_batch:
            self._take_keyboard_if_in_front(window)

    def window_unmapped(self, window: Window) -> None:
        self._stacking.remove(window)
        self._focus_order.remove(window)
        del self._reported[window]
        self.closed.emit(window)
        self._publish("window-closed", window)

    def window_ended(self, window: Window) -> None:
        del self.by_id[window.id]
        self._closing.forget(window)
        self.ended.emit(window)

    def window_clicked(self, window: Window) -> None:
        self.activate(window)
        self._grabs.start_if_super(window)

    def family_changed(self, window: Window) -> None:
        if any(each.mapped for each in window.with_dialogs()):
            self._stacking.gather(window)
        self._refresh_all(window.with_dialogs())

    def abandon_grab(self, window: Window) -> None:
        self._grabs.abandon(window)

    def outlines_near(self, window: Window) -> Iterator[Rect]:
        for other in reversed(self._stacking.order):
            is_near = other.output is window.output and other.workspace == window.workspace
            floats = other.is_ordinary and not other.minimized and not other.shown_sizing
            if is_near and floats and other is not window:
                yield other.rect.grown(other.insets())

    # What has the keyboard is visible.

    def _show_keyboard_owner(self, owner: ShellSurface | None) -> None:
        """Full screen covers panels, launchers and windows that are kept above others."""
        output = owner.output if owner and self._stacking.is_among_panels(owner) else None
        self._stacking.show_panels_on(output.id if output else 0)

    def _take_keyboard_if_in_front(self, window: Window) -> None:
        """Keys must not go to a window that this one has come to hide."""
        active, order = self._focus_order.active, self._stacking.order
        if not (window.shown_sizing and window.shown and active) or active is window:
            return
        hides_it = window.rect.overlap(active.rect) == active.rect.width * active.rect.height
        is_above = order.index(window) > order.index(active)
        if hides_it and is_above and not self._stacking.is_among_panels(active):
            self._focus_order.give_keyboard(window)

    # Changes to many.

    @contextlib.contextmanager
    def _batch(self) -> Iterator[None]:
        """Puts off stacking and focus until all the windows in it have changed."""
        outer, self._in_batch = self._in_batch, True
        try:
            yield
        finally:
            self._in_batch = outer
        self._stacking.find_fullscreen()
        self._focus.update()

    def _refresh_all(self, windows: Iterable[Window]) -> None:
        with self._batch():
            for window in tuple(windows):
                window.refresh()

    def _set_minimized(self, window: Window, minimized: bool) -> None:
        """A window and its dialogs go and come together."""
        with self._batch():
            for each in window.family():
                each.set_minimized(minimized)

    def _follow_layout(self) -> None:
        before = self._output_rects
        self._output_rects = {output: output.rect for output in self._outputs}
        with self._batch():
            for window in tuple(self.by_id.values()):
                window.follow_layout(before)

    def _follow_usable(self, output: Output) -> None:
        # In the middle of a change of the layout, _follow_layout is still to come.
        if self._output_rects == {each: each.rect for each in self._outputs}:
            with self._batch():
                for window in tuple(self.by_id.values()):
                    if window.output is output or window.rect.touches(output.rect):
                        window.follow_usable_area()

    def _follow_workspace(self, previous: int) -> None:
        concerned = (previous, self._workspaces.current)
        self._refresh_all(each for each in self.by_id.values() if each.workspace in concerned)

    def _follow_config(self) -> None:
        self._workspaces.switch(self._workspaces.clamp(self._workspaces.current))
        with self._batch():
            for window in tuple(self.by_id.values()):
                window.follow_config()

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.WINDOW_STATE and client.surfaces:
            self._refresh_all(each for each in self.by_id.values() if each.client is client)

    def _publish(self, event: str, window: Window) -> None:
        self._context.publish({"event": event, "window": window.describe()})


def _summary(window: Window) -> tuple[object, ...]:
    """All that listeners hear about. The first item is all that stacking depends on."""
    return (
        (window.output, window.is_away, window.shown_sizing),
        *(window.rect, window.state, window.tiling, window.title, window.app_id),
        *(window.workspace, window.parent, window.type, window.restore_key, window.unresponsive),
        *(window.flags, window.choice, window.is_kept(WindowFlag.ABOVE)),
        window.is_kept(WindowFlag.STICKY),
    )
