"""Focus follows the mouse: the window that the pointer moves into gets the keyboard, unraised."""

from __future__ import annotations

from ...render.pointer import Pointer
from ..shell.focus import Focus, Precedence
from ..shell.shell_surface import shell_surface_of
from .focus_order import FocusOrder

# A menu or a launcher would close as the pointer crosses a window on its way there.
_KEEP_THE_KEYBOARD = (Precedence.EXCLUSIVE_LAYER, Precedence.POPUP_GRAB, Precedence.CHOSEN_LAYER)


def focus_hovered(pointer: Pointer, focus: Focus, focus_order: FocusOrder) -> None:
    """For when the pointer's focus has changed."""
    # A window that comes to lie under a resting pointer was not chosen.
    target = shell_surface_of(pointer.focus) if pointer.moving else None
    if target is None or any(map(focus.candidate, _KEEP_THE_KEYBOARD)):
        return
    for window in focus_order:
        if window is target.root and window is not focus_order.active:
            focus_order.give_keyboard(window)
