"""Who gets the keyboard.

Popups, layer surfaces and windows each register a claim: a function that names their candidate.
The claim of the highest precedence wins. Only what shows is ever named, which while locked leaves
only the surfaces of the lock's holder.
"""

from __future__ import annotations

from collections.abc import Callable

from ...render.surface import Surface
from ..base.clients import Client
from ..base.signals import Signal
from ..seat.seat import Seat
from .shell_surface import ShellSurface, shell_surface_of

Claim = Callable[[], ShellSurface | None]


class Precedence:
    """The lowest number wins, except that a surface always yields to its own popups."""

    EXCLUSIVE_LAYER = 0
    POPUP_GRAB = 1
    CHOSEN_LAYER = 2
    WINDOW = 3


class Focus:
    def __init__(self, seat: Seat) -> None:
        self._keyboard = seat.keyboard
        self._virtual_devices = seat.virtual_devices
        self._claims: dict[int, Claim] = {}
        # The window or layer surface that has the keyboard, or would but for a popup.
        self._owner: ShellSurface | None = None
        self._pressed_client_id = 0
        # With the new owner, before the keyboard moves.
        self.owner_changed: Signal[[ShellSurface | None]] = Signal()
        # With the owner, after each update.
        self.updated: Signal[[ShellSurface | None]] = Signal()
        # With what was pressed, and the client whose surface it was: None for a decoration.
        self.clicked: Signal[[ShellSurface | None, Client | None]] = Signal()
        seat.pressed.connect(self._pressed)

    def register(self, precedence: int, claim: Claim) -> None:
        self._claims = dict(sorted({**self._claims, precedence: claim}.items()))

    def candidate(self, precedence: int) -> ShellSurface | None:
        claim = self._claims.get(precedence)
        return claim() if claim else None

    def has_keyboard(self, surface: Surface) -> bool:
        return self._keyboard.focus is surface

    def is_with(self, client: Client) -> bool:
        """Whether the user is dealing with this client: it has the keyboard or the last click."""
        focused = self._keyboard.focus
        has_keyboard = focused is not None and focused.client is client
        return has_keyboard or client.id == self._pressed_client_id

    def update(self) -> None:
        """To be called when a claim may have another answer."""
        owner, precedence = self._find_owner()
        if owner is not self._owner:
            self._owner = owner
            self._pressed_client_id = 0
            self.owner_changed.emit(owner)
        # Only now, because a change of owner dismisses popups.
        popup = self.candidate(Precedence.POPUP_GRAB)
        target = owner
        if popup is not None and (precedence > Precedence.POPUP_GRAB or popup.root is owner):
            target = popup
        self._keyboard.set_focus(target.surface if target else None)
        self.updated.emit(owner)

    def _find_owner(self) -> tuple[ShellSurface | None, int]:
        """Every claim is asked, so that each can drop a candidate that no longer shows."""
        answers = [
            (claim(), precedence)
            for precedence, claim in self._claims.items()
            if precedence != Precedence.POPUP_GRAB
        ]
        for candidate, precedence in answers:
            if candidate is not None:
                return candidate, precedence
        return None, Precedence.WINDOW

    def _pressed(self, surface: Surface | None) -> None:
        target = shell_surface_of(surface)
        # A press on an on-screen keyboard is a key for what has the focus, even for a popup.
        if target and target.is_keyless_layer and self._virtual_devices.has_any(target.client):
            return
        self._pressed_client_id = target.client.id if target else 0
        self.clicked.emit(target, surface.client if surface else None)
        if target is not None:
            target.root.clicked()
        self.update()
