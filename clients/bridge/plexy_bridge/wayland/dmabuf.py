"""linux-dmabuf, with what the host takes: one linear plane of 32-bit pixels."""

from __future__ import annotations

import functools
import os
import struct
from typing import NamedTuple

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, Fourcc
from plexyd.system import linux

from ..session import Session
from .buffers import LONGEST_SIDE, Buffer, Pixels
from .resource import Resource
from .tables import ZwpLinuxBufferParamsV1, ZwpLinuxDmabufFeedbackV1, ZwpLinuxDmabufV1

FORMATS = (Fourcc.ARGB8888, Fourcc.XRGB8888, Fourcc.ABGR8888, Fourcc.XBGR8888)
LINEAR = 0
MAX_PLANES = 4


@functools.cache
def main_device() -> int | None:
    """The device that programs should render on: a render node if there is one, else a card."""
    try:
        names = os.listdir("/dev/dri")
        for prefix in ("renderD", "card"):
            for name in sorted(name for name in names if name.startswith(prefix)):
                return os.stat(f"/dev/dri/{name}").st_rdev
    except OSError:
        pass
    return None


def offered_version() -> int:
    """Version 4 has to name a device."""
    return 3 if main_device() is None else 4


class Plane(NamedTuple):
    fd: Descriptor
    offset: int
    stride: int
    modifier: int


class LinuxDmabuf(Resource, ZwpLinuxDmabufV1):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        for fourcc in FORMATS if version < 4 else ():
            self.send("format", fourcc)
            self.send("modifier", fourcc, *divmod(LINEAR, 1 << 32))

    def on_create_params(self, params_id: int) -> None:
        Params(self.session, params_id, self.version)

    def on_get_default_feedback(self, feedback_id: int) -> None:
        feedback = ZwpLinuxDmabufFeedbackV1(self.channel, feedback_id, self.version)
        table = b"".join(struct.pack("I4xQ", fourcc, LINEAR) for fourcc in FORMATS)
        fd = Descriptor(linux.memfd_create("dmabuf-formats"))
        os.write(fd.fileno(), table)
        device = struct.pack("Q", main_device())
        feedback.send("format_table", fd, len(table))
        feedback.send("main_device", device)
        feedback.send("tranche_target_device", device)
        feedback.send("tranche_formats", struct.pack(f"{len(FORMATS)}H", *range(len(FORMATS))))
        feedback.send("tranche_flags", 0)
        feedback.send("tranche_done")
        feedback.send("done")

    def on_get_surface_feedback(self, feedback_id: int, surface: Resource) -> None:
        self.on_get_default_feedback(feedback_id)


class Params(Resource, ZwpLinuxBufferParamsV1):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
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
        description = self._describe(width, height, fourcc, flags)
        if description is None:
            self.send("failed")
            return
        failures: list[str] = []
        trial = Pixels(self.host, description, failures.append)
        trial.register()

        def answer() -> None:
            trial.destroy()
            if failures:
                self.send("failed")
            elif self.alive:
                self.send("created", Buffer(self.session, None, description))

        self.host.sync(answer)

    def on_create_immed(
        self, buffer_id: int, width: int, height: int, fourcc: int, flags: int
    ) -> None:
        description = self._describe(width, height, fourcc, flags)
        if description is None:
            raise self.error(
                self.ERROR_INVALID_WL_BUFFER, "the host takes only linear buffers without flags"
            )
        buffer = Buffer(self.session, buffer_id, description)
        buffer.pixels.on_failure = lambda reason: self.session.fail(
            (self if self.alive else buffer).error(self.ERROR_INVALID_WL_BUFFER, reason)
        )
        buffer.pixels.register()

    def _require_unused(self) -> None:
        if self._used:
            raise self.error(self.ERROR_ALREADY_USED, "a buffer has been made from these params")

    def _describe(self, width: int, height: int, fourcc: int, flags: int) -> m.CreateBuffer | None:
        """None for a buffer that breaks no rule but that the host cannot show."""
        self._require_unused()
        planes, self._planes, self._used = self._planes, {}, True
        if fourcc not in FORMATS:
            raise self.error(self.ERROR_INVALID_FORMAT, f"format {fourcc:#x} is not on offer")
        if list(planes) != [0]:
            raise self.error(self.ERROR_INCOMPLETE, "the format has exactly one plane")
        if not (0 < width <= LONGEST_SIDE and 0 < height <= LONGEST_SIDE):
            raise self.error(self.ERROR_INVALID_DIMENSIONS, f"a buffer cannot be {width}x{height}")
        fd, offset, stride, modifier = planes[0]
        if modifier != LINEAR and self.version >= 4:
            raise self.error(self.ERROR_INVALID_FORMAT, f"modifier {modifier:#x} is not on offer")
        try:
            size = os.lseek(fd.fileno(), 0, os.SEEK_END)
        except OSError:
            return None
        if stride < width * 4 or offset + stride * height > size:
            raise self.error(self.ERROR_OUT_OF_BOUNDS, f"the plane does not fit in {size} bytes")
        if flags or modifier != LINEAR:
            return None
        layout = (width, height, stride, fourcc, modifier, offset)
        return m.CreateBuffer(self.host.new_id(), BufferKind.DMABUF, *layout, fd)
