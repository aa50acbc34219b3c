"""Requests about the cursor and about holding the pointer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....desktop.seat.seat import Seat
from ....protocol import messages as m
from ....protocol.constants import Constraint, CursorShape, ErrorCode
from ....protocol.errors import RequestError
from ..dialect import watch_raw_pointer
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client

MAX_CONSTRAINT_RECTANGLES = 256
_FARTHEST_HOTSPOT = 1 << 16


def checked_hotspot(x: int, y: int) -> tuple[int, int]:
    if max(abs(x), abs(y)) > _FARTHEST_HOTSPOT:
        raise RequestError(
            ErrorCode.INVALID_ARGUMENT, f"the hotspot {x},{y} is beyond ±{_FARTHEST_HOTSPOT}"
        )
    return x, y


@handles(m.SetCursorShape)
def set_cursor_shape(client: Client, request: m.SetCursorShape, *, seat: Seat) -> None:
    surface = client.surface(request.window_id)
    if request.shape > CursorShape.ZOOM_OUT:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"no cursor shape {request.shape}")
    seat.cursor.set_shape(surface, request.shape)


@handles(m.SetCursorSurface)
def set_cursor_surface(client: Client, request: m.SetCursorSurface, *, seat: Seat) -> None:
    surface = client.surface(request.surface_id)
    if request.cursor_id:
        hotspot = checked_hotspot(request.hotspot_x, request.hotspot_y)
        seat.cursor.set_picture(surface, client.surface(request.cursor_id), *hotspot)
    else:
        seat.cursor.set_shape(surface, CursorShape.HIDDEN)


@handles(m.ConstrainPointer)
def constrain_pointer(client: Client, request: m.ConstrainPointer, *, seat: Seat) -> None:
    surface = client.surface(request.surface_id)
    if request.constraint > Constraint.CONFINE:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"no constraint {request.constraint}")
    if len(request.region) > MAX_CONSTRAINT_RECTANGLES:
        raise RequestError(
            ErrorCode.LIMIT, f"a constraint may have {MAX_CONSTRAINT_RECTANGLES} rectangles"
        )
    seat.constraints.set(surface, request.constraint, request.region)


@handles(m.WarpPointer)
def warp_pointer(client: Client, request: m.WarpPointer, *, seat: Seat) -> None:
    seat.constraints.warp(client.surface(request.surface_id), request.x, request.y)


@handles(m.LibplexyWatchPointer)
def watch_pointer(client: Client, request: m.LibplexyWatchPointer, *, seat: Seat) -> None:
    watch_raw_pointer(client, seat, request.mask)
