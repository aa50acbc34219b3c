"""Requests that make buffers of several planes, and timelines."""

from ....desktop.base.clients import Client, check_new_id
from ....desktop.base.context import Context
from ....protocol import messages as m
from ....protocol.constants import DmabufFlag, ErrorCode
from ....protocol.errors import RequestError
from ..dmabuf import sync_device
from . import handles

_MAX_TIMELINES = 4096


@handles(m.AddPlane)
def add_plane(client: Client, request: m.AddPlane) -> None:
    client.buffers.add_plane(request.fd, request.offset, request.stride)


@handles(m.CreateDmabuf)
def create_dmabuf(client: Client, r: m.CreateDmabuf) -> None:
    planes = client.buffers.take_planes()
    check_new_id(r.buffer_id, r.buffer_id in client.buffers, "buffer")
    try:
        if r.flags & ~DmabufFlag.Y_INVERT:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"unknown flags {r.flags:#x}")
        client.buffers.create_from_planes(
            r.buffer_id, planes, r.width, r.height, r.format, r.modifier, bool(r.flags)
        )
    except RequestError as error:
        client.send(m.BufferFailed(r.buffer_id, str(error)))


@handles(m.ImportTimeline)
def import_timeline(client: Client, request: m.ImportTimeline, *, context: Context) -> None:
    timelines, timeline_id = client.buffers.timelines, request.timeline_id
    check_new_id(timeline_id, timeline_id in timelines, "timeline")
    device = sync_device(context.scene.renderer)
    if device is None:
        client.send(m.TimelineFailed(timeline_id, "this server takes no timelines"))
    elif len(timelines) >= _MAX_TIMELINES:
        client.send(m.TimelineFailed(timeline_id, f"a client may have {_MAX_TIMELINES} timelines"))
    else:
        try:
            timelines[timeline_id] = device.import_timeline(request.fd.fileno())
        except OSError as error:
            client.send(m.TimelineFailed(timeline_id, f"it is no DRM syncobj: {error.strerror}"))


@handles(m.DestroyTimeline)
def destroy_timeline(client: Client, request: m.DestroyTimeline) -> None:
    if client.buffers.timelines.pop(request.timeline_id, None) is None:
        raise RequestError(
            ErrorCode.INVALID_OBJECT, f"no timeline {request.timeline_id} on this connection"
        )
