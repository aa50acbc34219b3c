"""Requests about the cursor and about holding the pointer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....protocol import messages as m
from ....protocol.constants import Constraint, CursorShape, ErrorCode
from ....protocol.errors import RequestError
from . import handles

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop

MAX_CONSTRAINT_RECTANGLES = 256
_FARTHEST_HOTSPOT = 1 << 16


def checked_hotspot(x: int, y: int) -> tuple[int, int]:
    if max(abs(x), abs(y)) > _FARTHEST_HOTSPOT:
        raise RequestError(
            ErrorCode.INVALID_ARGUMENT, f"the hotspot {x},{y} is beyond ±{_FARTHEST_HOTSPOT}"
        )
    return x, y


@handles(m.SetCursorShape)
def set_cursor_shape(desktop: Desktop, client: Client, request: m.SetCursorShape) -> None:
    surface = client.surface(request.window_id)
    if request.shape > CursorShape.ZOOM_OUT:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"no cursor shape {request.shape}")
    desktop.seat.cursor.set_shape(surface, request.shape)


@handles(m.SetCursorSurface)
def set_cursor_surface(desktop: Desktop, client: Client, request: m.SetCursorSurface) -> None:
    surface = client.surface(request.surface_id)
    if request.cursor_id:
        hotspot = checked_hotspot(request.hotspot_x, request.hotspot_y)
        desktop.seat.cursor.set_picture(surface, client.surface(request.cursor_id), *hotspot)
    else:
        desktop.seat.cursor.set_shape(surface, CursorShape.HIDDEN)


@handles(m.ConstrainPointer)
def constrain_pointer(desktop: Desktop, client: Client, request: m.ConstrainPointer) -> None:
    surface = client.surface(request.surface_id)
    if request.constraint > Constraint.CONFINE:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, f"no constraint {request.constraint}")
    if len(request.region) > MAX_CONSTRAINT_RECTANGLES:
        raise RequestError(
            ErrorCode.LIMIT, f"a constraint may have {MAX_CONSTRAINT_RECTANGLES} rectangles"
        )
    desktop.seat.constraints.set(surface, request.constraint, request.region)


@handles(m.WarpPointer)
def warp_pointer(desktop: Desktop, client: Client, request: m.WarpPointer) -> None:
    desktop.seat.constraints.warp(client.surface(request.surface_id), request.x, request.y)
