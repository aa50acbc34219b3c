"""linux-dmabuf: a program's planes become a buffer. The host decides what it can import."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, DmabufFlag
from plexyd.protocol.objects import ProtocolError
from plexyd.system.drm.formats import IMPLICIT, LINEAR

from ..host.gpu import BASIC_FORMATS, Gpu
from ..host.host import Host
from ..session import Session
from .buffers import LONGEST_SIDE, Buffer, Pixels
from .dmabuf_feedback import Feedback, Tranches
from .resource import Resource
from .surface import Surface
from .tables import ZwpLinuxBufferParamsV1, ZwpLinuxDmabufV1

MAX_PLANES = 4
# Version 4 has to name a device.
VERSION, VERSION_WITHOUT_DEVICE = 5, 3


class Plane(NamedTuple):
    fd: Descriptor
    offset: int
    stride: int
    modifier: int


def dmabuf_pixels(
    host: Host, planes: Sequence[Plane], width: int, height: int, fourcc: int, flags: int = 0
) -> Pixels:
    fd, offset, stride, modifier = planes[0]
    if len(planes) == 1 and not flags:
        layout = (width, height, stride, fourcc, modifier, offset)
        pixels = Pixels(host, m.CreateBuffer(host.new_id(), BufferKind.DMABUF, *layout, fd))
    else:
        description = m.CreateDmabuf(host.new_id(), width, height, fourcc, flags, modifier)
        pixels = Pixels(host, description, [m.AddPlane(p.offset, p.stride, p.fd) for p in planes])
    pixels.is_dmabuf = True
    return pixels


def refused_pixels(host: Host, width: int, height: int, reason: str) -> Pixels:
    """For a DMA-BUF that the host need not be asked about."""
    pixels = Pixels(host, m.CreateSolidBuffer(host.new_id(), 0))
    pixels.width, pixels.height = (max(1, min(side, LONGEST_SIDE)) for side in (width, height))
    pixels.is_dmabuf, pixels.refusal = True, reason
    return pixels


class LinuxDmabuf(Resource, ZwpLinuxDmabufV1):
    def __init__(
        self, session: Session, id: int, version: int, gpu: Gpu, tranches: Tranches
    ) -> None:
        super().__init__(session, id, version)
        self._gpu = gpu
        self._tranches = tranches
        if version >= 4:
            return
        # Before version 3, a program cannot tell which explicit modifiers are on offer.
        plain = (fourcc for fourcc, modifier in gpu.formats if modifier in (LINEAR, IMPLICIT))
        for fourcc in dict.fromkeys(plain):
            self.send("format", fourcc)
        for fourcc, modifier in gpu.formats:
            self.send("modifier", fourcc, *divmod(modifier, 1 << 32))

    def on_create_params(self, params_id: int) -> None:
        Params(self.session, params_id, self.version, self._gpu)

    def on_get_default_feedback(self, feedback_id: int) -> None:
        Feedback(self.session, feedback_id, self.version, self._tranches, 0)

    def on_get_surface_feedback(self, feedback_id: int, surface: Surface) -> None:
        Feedback(self.session, feedback_id, self.version, self._tranches, surface.host_id)


class Params(Resource, ZwpLinuxBufferParamsV1):
    def __init__(self, session: Session, id: int, version: int, gpu: Gpu) -> None:
        super().__init__(session, id, version)
        self._gpu = gpu
        self._planes: dict[int, Plane] = {}
        self._used = False

    def on_add(
        self, fd: Descriptor, index: int, offset: int, stride: int, high: int, low: int
    ) -> None:
        self._require_unused()
        if index >= MAX_PLANES:
            raise self.error(self.ERROR_PLANE_IDX, f"there is no plane {index}")
        if index in self._planes:
            raise self.error(self.ERROR_PLANE_SET, f"plane {index} is already set")
        self._planes[index] = Plane(fd, offset, stride, high << 32 | low)

    def on_create(self, width: int, height: int, fourcc: int, flags: int) -> None:
        pixels = self._take_pixels(width, height, fourcc, flags)
        if not pixels.refusal:
            pixels.register()

        def answer() -> None:
            if pixels.refusal or not self.alive:
                pixels.destroy()
                self.send("failed")
            else:
                self.send("created", Buffer(self.session, None, pixels))

        self.host.sync(answer)

    def on_create_immed(
        self, buffer_id: int, width: int, height: int, fourcc: int, flags: int
    ) -> None:
        pixels = self._take_pixels(width, height, fourcc, flags)
        Buffer(self.session, buffer_id, pixels)
        if pixels.refusal:
            self.send("failed")
            return

        def report(reason: str) -> None:
            pixels.on_failure = None
            self.send("failed")

        pixels.on_failure = report
        pixels.register()

    def _require_unused(self) -> None:
        if self._used:
            raise self.error(self.ERROR_ALREADY_USED, "a buffer has been made from these params")

    def _take_pixels(self, width: int, height: int, fourcc: int, flags: int) -> Pixels:
        self._require_unused()
        given, self._planes, self._used = self._planes, {}, True
        try:
            planes = self._checked(given, width, height, fourcc)
        except ProtocolError as error:
            # Xwayland passes on whatever an X11 program has given it.
            if not self.session.xwayland:
                raise
            return refused_pixels(self.host, width, height, str(error))
        if reason := self._refusal(planes, width, height, flags):
            return refused_pixels(self.host, width, height, reason)
        flags = DmabufFlag.Y_INVERT if flags else 0
        return dmabuf_pixels(self.host, planes, width, height, fourcc, flags)

    def _checked(
        self, given: dict[int, Plane], width: int, height: int, fourcc: int
    ) -> list[Plane]:
        """The planes in order. Raises an error for what can only be the program's own fault."""
        if fourcc not in self._gpu.ever_offered:
            raise self.error(self.ERROR_INVALID_FORMAT, f"format {fourcc:#x} is not on offer")
        if not given or max(given) >= len(given):
            raise self.error(self.ERROR_INCOMPLETE, "a plane is missing")
        if width < 1 or height < 1:
            raise self.error(self.ERROR_INVALID_DIMENSIONS, f"a buffer cannot be {width}x{height}")
        planes = [given[index] for index in sorted(given)]
        fd, offset, stride, modifier = planes[0]
        if self.version >= 5 and any(plane.modifier != modifier for plane in planes):
            raise self.error(self.ERROR_INVALID_FORMAT, "the planes have different modifiers")
        # Only the driver knows how many planes and bytes any other layout has.
        if modifier == LINEAR and fourcc in BASIC_FORMATS:
            if len(planes) > 1:
                raise self.error(self.ERROR_INCOMPLETE, "the format has exactly one plane")
            size = _size(fd)
            if stride < width * 4 or (size is not None and offset + stride * height > size):
                raise self.error(
                    self.ERROR_OUT_OF_BOUNDS, f"the plane does not fit in {size} bytes"
                )
        return planes

    def _refusal(self, planes: list[Plane], width: int, height: int, flags: int) -> str:
        if max(width, height) > LONGEST_SIDE:
            return f"a buffer has at most {LONGEST_SIDE} pixels a side, not {width}x{height}"
        if flags & ~self.FLAGS_Y_INVERT:
            return "interlaced buffers are not supported"
        if len({plane.modifier for plane in planes}) > 1:
            return "the planes have different modifiers"
        if not self._gpu.announced and (flags or len(planes) > 1):
            return "the host takes only one upright plane"
        return ""


def _size(fd: Descriptor) -> int | None:
    try:
        return os.lseek(fd.fileno(), 0, os.SEEK_END)
    except OSError:
        return None
