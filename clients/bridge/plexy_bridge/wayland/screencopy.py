"""wlr-screencopy. The host paints straight into the program's buffer."""

from __future__ import annotations

from typing import Protocol

from plexyd.protocol import messages as m
from plexyd.protocol.constants import CaptureFlag, Fourcc

from ..host.outputs import Output, Rect
from ..session import Session
from . import region
from .buffers import Buffer
from .output import OutputResource
from .resource import Lazy, PrivilegedGlobal, Resource, timestamp
from .tables import WlShm, ZwlrScreencopyFrameV1, ZwlrScreencopyManagerV1


class Capture(Protocol):
    def ask(self) -> None:
        """Sends the request, also to a new host."""

    def finish(self, result: m.Captured) -> None: ...


class Captures:
    def __init__(self, session: Session) -> None:
        self.waiting: dict[int, Capture] = {}
        session.host.on(m.Captured, self._captured)
        session.host.restored.append(self._ask_again)

    def _captured(self, result: m.Captured) -> None:
        if frame := self.waiting.pop(result.capture_id, None):
            frame.finish(result)

    def _ask_again(self) -> None:
        for frame in list(self.waiting.values()):
            frame.ask()


class ScreencopyManager(PrivilegedGlobal, ZwlrScreencopyManagerV1):
    def __init__(self, session: Session, id: int, version: int, captures: Lazy[Captures]) -> None:
        super().__init__(session, id, version)
        self.captures = captures

    def on_capture_output(self, frame_id: int, cursor: int, output: OutputResource) -> None:
        width, height = output.output.pixel_size
        Frame(self, frame_id, output.output, bool(cursor), (0, 0, width, height))

    def on_capture_output_region(
        self, frame_id: int, cursor: int, output: OutputResource, *rect: int
    ) -> None:
        factor = output.output.scale / self.session.scale
        x, y, width, height = (round(value * factor) for value in rect)
        across, down = output.output.pixel_size
        area = region.intersection((x, y, width, height), (0, 0, across, down))
        Frame(self, frame_id, output.output, bool(cursor), area)


class Frame(Resource, ZwlrScreencopyFrameV1):
    def __init__(
        self, manager: ScreencopyManager, id: int, output: Output, cursor: bool, area: Rect | None
    ) -> None:
        super().__init__(manager.session, id, manager.version)
        self._captures = manager.captures.get()
        self._capture_id = self.host.new_id()
        self._output = output
        self._flags = CaptureFlag.CURSOR if cursor else 0
        self._area = area if output.present else None
        self._buffer: Buffer | None = None
        if self._area is None:
            self.send("failed")
            return
        _, _, width, height = self._area
        self.send("buffer", WlShm.FORMAT_XRGB8888, width, height, width * 4)
        self.send("buffer_done")

    def on_copy(self, buffer: Buffer) -> None:
        if self._buffer is not None:
            raise self.error(self.ERROR_ALREADY_USED, "the frame has been copied")
        self._buffer = buffer
        if self._area is None:
            return
        if (
            buffer.shm is None
            or buffer.shm.format not in (Fourcc.XRGB8888, Fourcc.ARGB8888)
            or buffer.size != self._area[2:]
        ):
            raise self.error(self.ERROR_INVALID_BUFFER, f"{buffer!r} is not what was asked for")
        self.ask()

    def on_copy_with_damage(self, buffer: Buffer) -> None:
        self._flags |= CaptureFlag.ON_CHANGE
        self.on_copy(buffer)

    def ask(self) -> None:
        buffer = self._buffer
        if buffer is None or self._area is None or not (buffer.alive and self._output.present):
            self._captures.waiting.pop(self._capture_id, None)
            self.send("failed")
            return
        self._captures.waiting[self._capture_id] = self
        buffer.pixels.register()
        ids = (self._capture_id, self._output.id, buffer.pixels.id)
        self.host.send(m.Capture(*ids, self._flags, *self._area[:2]))

    def finish(self, result: m.Captured) -> None:
        if not result.succeeded or self._area is None:
            self.send("failed")
            return
        self.send("flags", 0)
        if self._flags & CaptureFlag.ON_CHANGE:
            changed = (result.damage_x, result.damage_y, result.damage_width, result.damage_height)
            x, y, width, height = region.intersection(changed, self._area) or self._area
            self.send("damage", x - self._area[0], y - self._area[1], width, height)
        self.send("ready", *timestamp(result.time_ns))

    def destroyed(self) -> None:
        if self._captures.waiting.pop(self._capture_id, None):
            self.host.send(m.CancelCapture(self._capture_id))
