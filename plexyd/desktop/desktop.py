"""Makes the desktop's parts and joins them. Nothing in `desktop` or `backends` imports this.

Listeners hear a signal in the order in which they connected, so the order here matters.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

from .._wire import Reactor
from ..config import Config
from .base.context import Context
from .base.scene_groups import SceneGroups
from .idle import Idle
from .leases import Leases
from .lock import Lock
from .outputs.outputs import Outputs
from .seat.seat import Seat
from .sharing.sharing import Sharing
from .shell.focus import Focus
from .shell.layers import Layers
from .shell.popups import Popups
from .shell.shell_surface import tell_positions
from .shell.surface_outputs import SurfaceOutputs
from .windows.actions import register_actions
from .windows.activation import Activation
from .windows.chrome import Chrome
from .windows.closing import Closing
from .windows.focus_order import FocusOrder
from .windows.grabs import WindowGrabs
from .windows.manager import WindowManager
from .windows.saved_windows import SavedWindows
from .windows.stacking import Stacking
from .windows.switcher import Switcher
from .windows.tasklist import TaskList
from .windows.workspaces import Workspaces

if TYPE_CHECKING:
    from .outputs.gamma import Gamma
    from .outputs.heads import Heads
    from .outputs.screen_captures import ScreenCaptures
    from .text_input.popups import CandidatePopups
    from .text_input.relay import TextInput
    from .windows.exports import Exports
    from .windows.list_view import ListView
    from .windows.pictures import Pictures
    from .windows.struts import Struts
    from .windows.watchers import Watchers
    from .windows.way_out import WayOut
    from .windows.window import Window
    from .windows.window_menu import WindowMenu


class Desktop:
    """Request handlers and control commands ask for its parts by these names."""

    def __init__(self, reactor: Reactor, config: Config) -> None:
        self.context = context = Context(reactor, config)
        self.groups = groups = SceneGroups(context.scene)
        self.outputs = outputs = Outputs(context)
        self.lock = lock = Lock(context, outputs)
        self.surface_outputs = surface_outputs = SurfaceOutputs(context.clients, outputs)
        context.clients.features_enabled.connect(tell_positions)

        self.seat = seat = Seat(context, outputs, lock)
        self.sharing = Sharing(context, lock, seat)
        self.idle = Idle(context, outputs, seat.activity)
        self.leases = Leases(context.clients, lock)

        self.focus = focus = Focus(seat)
        # Layers hear of the outputs before windows, which fit into the space that layers leave.
        self.layers = layers = Layers(context, outputs, surface_outputs, groups, lock, seat, focus)
        self.popups = popups = Popups(context, outputs, surface_outputs, groups, focus)

        self.focus_order = focus_order = FocusOrder(context, focus, layers, popups)
        self.stacking = stacking = Stacking(groups)
        self.workspaces = workspaces = Workspaces(context)
        self.closing = closing = Closing(context)
        self.grabs = grabs = WindowGrabs(context.scene, outputs, groups, lock, seat)
        self.windows = windows = WindowManager(
            context,
            outputs,
            surface_outputs,
            groups,
            seat,
            focus,
            focus_order,
            stacking,
            workspaces,
            closing,
            grabs,
        )
        self.chrome = Chrome(context, seat, windows, grabs, closing, self._open_menu)
        self.activation = Activation(focus, windows)
        self.tasklist = TaskList(context, lock, layers, windows, focus_order)
        self.saved_windows = SavedWindows(
            context, lock, windows, focus_order, workspaces, self.tasklist
        )
        switcher = Switcher(
            context, lock, seat.keyboard, windows, stacking, focus_order, workspaces, self._new_list
        )
        register_actions(
            context, outputs, windows, focus_order, workspaces, closing, switcher, self._open_menu
        )
        context.actions["force-close"] = lambda _: self.way_out.force_close()
        seat.pointer_focus_changed.connect(self._follow_pointer)

        outputs.layout_changed.connect(popups.follow_layout)
        lock.changed.connect(lambda: groups.follow_lock(lock.locked, lock.holder))
        lock.changed.connect(layers.follow_lock)
        lock.changed.connect(stacking.regroup)
        lock.changed.connect(popups.follow_lock)
        lock.changed.connect(focus.update)
        context.clients.features_enabled.connect(context.tell_theme)

    def _follow_pointer(self) -> None:
        if self.context.config.pointer.focus_follows_mouse:
            from .windows.hover_focus import focus_hovered

            focus_hovered(self.seat.pointer, self.focus, self.focus_order)

    def _new_list(self) -> ListView:
        from .windows.list_view import ListView

        return ListView(self.context, self.outputs, self.seat, self.groups.unmanaged)

    def _open_menu(self, window: Window, place: tuple[float, float] | None = None) -> None:
        self.window_menu.open(window, place)

    @functools.cached_property
    def window_menu(self) -> WindowMenu:
        from .windows.menu_items import MenuItems
        from .windows.window_menu import WindowMenu

        items = MenuItems(self.context, self.windows, self.closing)
        return WindowMenu(self.lock, self.seat, self.windows, items, self._new_list)

    @functools.cached_property
    def way_out(self) -> WayOut:
        from .windows.way_out import WayOut

        return WayOut(self.context.scene, self.groups, self.lock, self.seat, self.closing)

    @functools.cached_property
    def struts(self) -> Struts:
        from .windows.struts import Struts

        return Struts(self.context, self.outputs, self.layers, self.windows)

    @functools.cached_property
    def workspace_watchers(self) -> Watchers:
        from .windows.watchers import workspace_watchers

        return workspace_watchers(self.context, self.windows, self.workspaces)

    @functools.cached_property
    def extent_watchers(self) -> Watchers:
        from .windows.watchers import extent_watchers

        return extent_watchers(self.context, self.windows)

    @functools.cached_property
    def heads(self) -> Heads:
        from .outputs.heads import Heads

        return Heads(self.context.clients, self.outputs)

    @functools.cached_property
    def gamma(self) -> Gamma:
        from .outputs.gamma import Gamma

        return Gamma(self.context.clients, self.outputs)

    @functools.cached_property
    def screen_captures(self) -> ScreenCaptures:
        from .outputs.screen_captures import ScreenCaptures

        return ScreenCaptures(self.context.clients, self.outputs)

    @functools.cached_property
    def candidate_popups(self) -> CandidatePopups:
        from .text_input.popups import CandidatePopups

        popups = CandidatePopups(self.outputs, self.surface_outputs, self.groups.unmanaged)
        self.windows.arranged.connect(lambda _: popups.follow())
        return popups

    @functools.cached_property
    def text_input(self) -> TextInput:
        from .text_input.relay import TextInput

        keyboard, devices = self.seat.keyboard, self.seat.virtual_devices
        return TextInput(self.context, self.lock, keyboard, devices, self.candidate_popups)

    @functools.cached_property
    def exports(self) -> Exports:
        from .windows.exports import Exports

        return Exports(self.context.clients, self.windows)

    @functools.cached_property
    def pictures(self) -> Pictures:
        from .windows.pictures import Pictures

        return Pictures(self.context, self.outputs, self.lock, self.seat, self.windows)
