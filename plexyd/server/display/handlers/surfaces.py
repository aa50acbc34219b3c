"""Requests that make buffers and surfaces, and fill a surface's pending state."""

import math

from ....desktop.base.clients import Client, check_new_id
from ....desktop.shell.shell_surface import MAX_BUFFER_SCALE
from ....desktop.shell.subsurface import Subsurface
from ....desktop.shell.surface_outputs import SurfaceOutputs
from ....protocol import messages as m
from ....protocol.constants import BufferKind, ErrorCode, Transform
from ....protocol.errors import RequestError
from ....render.surface import Surface
from . import handles

_LARGEST_VIEWPORT = 65536


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, cause)


@handles(m.CreateSurface)
def create_surface(client: Client, request: m.CreateSurface) -> None:
    client.create_surface(request.surface_id)


@handles(m.DestroyWindow)
def destroy_window(client: Client, request: m.DestroyWindow) -> None:
    client.destroy_surface(client.surface(request.window_id))


@handles(m.DestroyLayerSurface)
def destroy_layer_surface(client: Client, request: m.DestroyLayerSurface) -> None:
    client.destroy_surface(client.surface(request.surface_id))


@handles(m.ClearRole)
def clear_role(client: Client, request: m.ClearRole) -> None:
    surface = client.surface(request.surface_id)
    if surface.role is not None:
        surface.role.end()
        surface.retry_held()


@handles(m.CreateBuffer)
def create_buffer(client: Client, r: m.CreateBuffer) -> None:
    check_new_id(r.buffer_id, r.buffer_id in client.buffers, "buffer")
    try:
        _require(r.kind in (BufferKind.SHM, BufferKind.DMABUF), f"unknown buffer kind {r.kind}")
        client.buffers.create(
            r.buffer_id, r.fd, r.width, r.height, r.stride, r.format, r.modifier, r.offset
        )
    except RequestError as error:
        client.send(m.BufferFailed(r.buffer_id, str(error)))


@handles(m.CreateSolidBuffer)
def create_solid_buffer(client: Client, request: m.CreateSolidBuffer) -> None:
    check_new_id(request.buffer_id, request.buffer_id in client.buffers, "buffer")
    client.buffers.create_solid(request.buffer_id, request.color)


@handles(m.DestroyBuffer)
def destroy_buffer(client: Client, request: m.DestroyBuffer) -> None:
    client.buffers.destroy(request.buffer_id)


@handles(m.SetBufferScale)
def set_buffer_scale(client: Client, request: m.SetBufferScale) -> None:
    surface, scale = client.surface(request.window_id), request.scale
    _require(1 <= scale <= MAX_BUFFER_SCALE, f"buffer scale {scale} is not 1 to {MAX_BUFFER_SCALE}")
    surface.set_buffer_scale(scale)


@handles(m.SetBufferTransform)
def set_buffer_transform(client: Client, request: m.SetBufferTransform) -> None:
    surface = client.surface(request.surface_id)
    _require(request.transform <= Transform.FLIPPED_270, f"unknown transform {request.transform}")
    surface.set_buffer_transform(request.transform)


@handles(m.SetViewport)
def set_viewport(client: Client, r: m.SetViewport) -> None:
    surface = client.surface(r.surface_id)
    source = (r.source_x, r.source_y, r.source_width, r.source_height)
    _require(
        all(math.isfinite(n) and 0 <= n <= _LARGEST_VIEWPORT for n in (*source, r.width, r.height)),
        f"a viewport's numbers must be 0 to {_LARGEST_VIEWPORT}",
    )
    _require(
        (not r.source_width or min(source[2:]) >= 1 / 256) and (not r.width or r.height > 0),
        "a viewport cannot be empty",
    )
    surface.set_viewport(
        source if r.source_width else None, (r.width, r.height) if r.width else None
    )


@handles(m.SetOpaqueRegion)
def set_opaque_region(client: Client, request: m.SetOpaqueRegion) -> None:
    client.surface(request.surface_id).set_opaque_region(request.region)


@handles(m.SetInputRegion)
def set_input_region(client: Client, request: m.SetInputRegion) -> None:
    surface = client.surface(request.surface_id)
    surface.set_input_region(None if request.everywhere else request.region)


@handles(m.SetContentRect)
def set_content_rect(client: Client, r: m.SetContentRect) -> None:
    surface, rect = client.surface(r.surface_id), (r.x, r.y, r.width, r.height)
    _require(
        max(map(abs, rect)) <= _LARGEST_VIEWPORT,
        f"a content rectangle must lie within {_LARGEST_VIEWPORT} pixels",
    )
    surface.set_content_rect(rect)


@handles(m.MakeChild)
def make_child(client: Client, request: m.MakeChild, *, surface_outputs: SurfaceOutputs) -> None:
    Subsurface(
        surface_outputs, client.surface(request.surface_id), client.surface(request.parent_id)
    )


@handles(m.SetChildSync)
def set_child_sync(client: Client, request: m.SetChildSync) -> None:
    surface = client.surface(request.surface_id)
    _require(isinstance(surface.role, Subsurface), f"surface {surface.id} is not a child")
    surface.set_synchronized(bool(request.synchronized))


@handles(m.SetChildren)
def set_children(client: Client, request: m.SetChildren) -> None:
    surface = client.surface(request.surface_id)
    places: list[tuple[Surface, int, int]] = [
        (client.surface(child_id), x, y) for child_id, x, y in request.children
    ]
    try:
        surface.set_children(places)
    except ValueError as error:
        raise RequestError(ErrorCode.INVALID_ARGUMENT, str(error)) from None
