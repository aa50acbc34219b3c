"""What both directions of a drag share of the XDND protocol."""

from __future__ import annotations

from plexyd.protocol.constants import DragAction

from .connection import NONE, XConnection

VERSION = 5
SELECTION = "XdndSelection"
# Bits of XdndEnter and XdndStatus.
MORE_TYPES = 1
ACCEPTS, WANTS_POSITIONS = 1, 2


def action_atom(x: XConnection, action: int) -> int:
    if action & DragAction.COPY:
        return x.atom("XdndActionCopy")
    return x.atom("XdndActionMove") if action & DragAction.MOVE else NONE


def action_of(x: XConnection, atom: int) -> int:
    """The host has no links and no menus of actions; a copy is the safe stand-in."""
    return DragAction.MOVE if atom == x.atom("XdndActionMove") else DragAction.COPY
