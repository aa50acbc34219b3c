"""Which popups a click or a change of focus dismisses, and which one has the keyboard."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import PopupFlag

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..desktop import Desktop
    from .popup import Popup
    from .shell_surface import Placed


class Popups:
    """Callers update the focus after a change."""

    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        # Ordered sets, the newest last.
        self._unmanaged: dict[Popup, None] = {}
        self._transient: dict[Popup, None] = {}
        self._grabbing: dict[Popup, None] = {}
        desktop.outputs.layout_changed.connect(self._follow_outputs)

    def add(self, popup: Popup) -> None:
        if popup.parent is None:
            self._unmanaged[popup] = None

    def remove(self, popup: Popup) -> None:
        for group in (self._unmanaged, self._transient, self._grabbing):
            group.pop(popup, None)

    def track(self, popup: Popup) -> None:
        """The popup appeared, went or changed its flags."""
        if popup.mapped and popup.is_transient:
            self._transient[popup] = None
        else:
            self._transient.pop(popup, None)
        # A program in the background cannot take the keyboard. An unmanaged popup has no other
        # way to get it, and takes it as a new window does.
        may_grab = popup.root in self._unmanaged or self._desktop.focus.is_with(popup.client)
        if popup.mapped and popup.flags & PopupFlag.GRAB and may_grab:
            self._grabbing[popup] = None
        else:
            self._grabbing.pop(popup, None)

    def keyboard_holder(self) -> Popup | None:
        return next((popup for popup in reversed(self._grabbing) if popup.shown), None)

    def clicked(self, target: Placed | None, client: Client | None) -> None:
        """`client` is None for a click on a decoration, or on nothing."""
        # A click in any popup of a chain leaves the chain to its client.
        in_popup = target is not None and (target.root is not target or target in self._unmanaged)
        chain = target.root if target and in_popup else None
        self._keep_only(
            lambda popup: (
                popup.root is chain or (popup.outlives_own_clicks and popup.client is client)
            )
        )

    def dismiss_all(self, but_those_of: Placed | None) -> None:
        self._keep_only(lambda popup: popup.root is but_those_of)

    def dismiss_those_of(self, parent: Placed) -> None:
        """The parent went out of sight. Persistent popups come back with it."""
        for popup in reversed(parent.popups):
            if popup.is_transient:
                popup.dismiss()
            else:
                self.dismiss_those_of(popup)

    def orphan_all(self, parent: Placed) -> None:
        for popup in reversed(parent.popups):
            popup.dismiss()
            popup.frame.detach()
            popup.parent = None
        parent.popups.clear()

    def follow_lock(self) -> None:
        for popup in self._unmanaged:
            popup.hang()
        self.dismiss_all(but_those_of=None)

    def _keep_only(self, stays: Callable[[Popup], bool]) -> None:
        for popup in reversed(tuple(self._transient)):
            if not stays(popup):
                popup.dismiss()
        self._grabbing = dict.fromkeys(filter(stays, self._grabbing))

    def _follow_outputs(self) -> None:
        for popup in self._unmanaged:
            popup.arrange()
