"""Which popups a click or a change of focus dismisses, and which one has the keyboard."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import PopupFlag
from ...protocol.messages import PressedElsewhere
from ...render.surface import Surface
from ..base.context import Context
from ..base.scene_groups import SceneGroups
from ..outputs.outputs import Outputs
from .focus import Focus, Precedence
from .popup import Popup
from .surface_outputs import SurfaceOutputs

if TYPE_CHECKING:
    from ..base.clients import Client
    from .shell_surface import ShellSurface


class Popups:
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        surface_outputs: SurfaceOutputs,
        groups: SceneGroups,
        focus: Focus,
    ) -> None:
        self._popup_parts = context, outputs, surface_outputs, groups, focus
        self._focus = focus
        # Ordered sets, the newest last.
        self._all: dict[Popup, None] = {}
        self._unmanaged: dict[Popup, None] = {}
        self._transient: dict[Popup, None] = {}
        self._grabbing: dict[Popup, None] = {}
        self._press_watchers: set[Client] = set()
        context.clients.left.connect(self._press_watchers.discard)
        focus.register(Precedence.POPUP_GRAB, self._keyboard_holder)
        focus.owner_changed.connect(self.dismiss_all)
        focus.clicked.connect(self._clicked)

    def make(
        self,
        surface: Surface,
        parent: ShellSurface | None,
        x: int,
        y: int,
        flags: int,
        kind: type[Popup] = Popup,
    ) -> Popup:
        popup = kind(*self._popup_parts, self, surface, parent, x, y, flags)
        self._all[popup] = None
        if parent is None:
            self._unmanaged[popup] = None
        return popup

    def remove(self, popup: Popup) -> None:
        for group in (self._all, self._unmanaged, self._transient, self._grabbing):
            group.pop(popup, None)

    def shown(self) -> list[Popup]:
        """Oldest first."""
        return [popup for popup in self._all if popup.mapped and popup.shown]

    def is_opening(self, client: Client) -> bool:
        """Whether it has made a popup that it has yet to draw."""
        return any(
            popup.client is client and not (popup.has_appeared or popup.dismissed)
            for popup in self._all
        )

    def watch_presses(self, client: Client) -> None:
        """For one whose menus the server cannot dismiss, as X11's."""
        self._press_watchers.add(client)

    def track(self, popup: Popup) -> None:
        if popup.mapped and popup.is_transient:
            self._transient[popup] = None
        else:
            self._transient.pop(popup, None)
        # A program in the background cannot take the keyboard. An unmanaged popup has no other
        # way to get it, and takes it as a new window does.
        may_grab = popup.root in self._unmanaged or self._focus.is_with(popup.client)
        if popup.mapped and popup.flags & PopupFlag.GRAB and may_grab:
            self._grabbing[popup] = None
        else:
            self._grabbing.pop(popup, None)

    def _keyboard_holder(self) -> Popup | None:
        return next((popup for popup in reversed(self._grabbing) if popup.shown), None)

    def _clicked(self, target: ShellSurface | None, client: Client | None) -> None:
        """`client` is None for a click on a decoration, or on nothing."""
        for watcher in self._press_watchers - {client}:
            shows_popup = any(each.client is watcher and each.shown for each in self._unmanaged)
            if shows_popup or self._focus.is_with(watcher):
                watcher.send(PressedElsewhere())
        # A click in any popup of a chain leaves the chain to its client.
        in_popup = target is not None and (target.root is not target or target in self._unmanaged)
        chain = target.root if target and in_popup else None
        self._keep_only(
            lambda popup: (
                popup.root is chain
                or (popup.outlives_own_clicks and popup.client is client)
                or (popup.keeps_grab and not popup.shown)
            )
        )

    def dismiss_all(self, but_those_of: ShellSurface | None) -> None:
        """The caller updates the focus."""
        self._keep_only(lambda popup: popup.root is but_those_of or popup.keeps_grab)

    def follow_lock(self) -> None:
        for popup in self._unmanaged:
            popup.reparent()
        self.dismiss_all(but_those_of=None)

    def _keep_only(self, stays: Callable[[Popup], bool]) -> None:
        for popup in reversed(tuple(self._transient)):
            if not stays(popup):
                popup.dismiss()
        self._grabbing = dict.fromkeys(filter(stays, self._grabbing))

    def follow_layout(self) -> None:
        for popup in self._unmanaged:
            popup.arrange()
