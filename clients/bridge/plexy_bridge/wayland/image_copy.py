"""ext-image-copy-capture. The host paints straight into the program's buffer."""

from __future__ import annotations

import math

from plexyd.protocol import messages as m
from plexyd.protocol.constants import CaptureFlag, Fourcc

from ..host.outputs import Output
from ..session import Session
from . import desktop_tables as tables
from .buffers import Buffer
from .capture_sources import CURSOR, CaptureSource, Picture, Sources
from .resource import Lazy, PrivilegedGlobal, Resource, timestamp
from .screencopy import Captures
from .tables import WlOutput, WlShm


class CopyManager(PrivilegedGlobal, tables.ExtImageCopyCaptureManagerV1):
    def __init__(
        self,
        session: Session,
        id: int,
        version: int,
        captures: Lazy[Captures],
        sources: Lazy[Sources],
    ) -> None:
        super().__init__(session, id, version)
        # In this order, so that a new host watches a picture before it is asked for it.
        self.sources, self.captures = sources.get(), captures.get()

    def on_create_session(self, new_id: int, source: CaptureSource, options: int) -> None:
        if options & ~self.OPTIONS_PAINT_CURSORS:
            raise self.error(self.ERROR_INVALID_OPTION, f"there are no options {options:#x}")
        CopySession(self, new_id, source.source, CaptureFlag.CURSOR * bool(options))

    def on_create_pointer_cursor_session(
        self, new_id: int, source: CaptureSource, pointer: Resource
    ) -> None:
        CursorSession(self, new_id, source.source)


class CopySession(Resource, tables.ExtImageCopyCaptureSessionV1):
    def __init__(self, manager: CopyManager, id: int, source: Output | Picture, flags: int) -> None:
        super().__init__(manager.session, id)
        self.captures = manager.captures
        self.source = source
        self.flags = flags
        self.size: tuple[int, int] | None = None
        self.frame: CopyFrame | None = None
        # What the program has seen of the source: the next frame waits for a change of that.
        self.seen_size: tuple[int, int] | None = None
        self._sources = manager.sources
        self._sources.changed.append(self._follow_size)
        self._sources.watch(source, 1)
        self._follow_size()

    @property
    def is_stopped(self) -> bool:
        return self.size == (0, 0)

    def _follow_size(self) -> None:
        size = self._sources.size(self.source)
        if size is None or size == self.size or self.is_stopped:
            return
        self.size = size
        if self.is_stopped:
            self.send("stopped")
        else:
            self.send("buffer_size", *size)
            self.send("shm_format", WlShm.FORMAT_ARGB8888)
            self.send("shm_format", WlShm.FORMAT_XRGB8888)
            self.send("done")
        if self.frame is not None:
            self.frame.ask_again()

    def on_create_frame(self, new_id: int) -> None:
        if self.frame is not None:
            raise self.error(self.ERROR_DUPLICATE_FRAME, "the session has a frame already")
        self.frame = CopyFrame(self, new_id)

    def destroyed(self) -> None:
        self._sources.changed.remove(self._follow_size)
        if self.frame is None:
            self.release_source()

    def release_source(self) -> None:
        self._sources.watch(self.source, -1)


class CopyFrame(Resource, tables.ExtImageCopyCaptureFrameV1):
    def __init__(self, owner: CopySession, id: int) -> None:
        super().__init__(owner.session, id)
        self._owner = owner
        self._waiting = owner.captures.waiting
        self._capture_id = 0
        self._buffer: Buffer | None = None

    def on_attach_buffer(self, buffer: Buffer) -> None:
        self._require_fresh()
        self._buffer = buffer

    def on_damage_buffer(self, x: int, y: int, width: int, height: int) -> None:
        """The host paints the whole buffer anyway."""
        self._require_fresh()
        if min(x, y) < 0 or min(width, height) <= 0:
            raise self.error(self.ERROR_INVALID_BUFFER_DAMAGE, "the damage is no rectangle")

    def on_capture(self) -> None:
        self._require_fresh()
        if self._buffer is None:
            raise self.error(self.ERROR_NO_BUFFER, "the frame has no buffer")
        self.ask()

    def _require_fresh(self) -> None:
        if self._capture_id:
            raise self.error(self.ERROR_ALREADY_CAPTURED, "the frame has been captured")

    def ask(self) -> None:
        self._withdraw()
        self._capture_id = self.host.new_id()
        owner, buffer = self._owner, self._buffer
        if buffer is None or not self._fits(buffer):
            self._fail()
            return
        self._waiting[self._capture_id] = self
        buffer.pixels.register()
        flags = owner.flags | CaptureFlag.ON_CHANGE * (owner.seen_size == owner.size)
        if isinstance(owner.source, Picture):
            ids = self._capture_id, owner.source.source_id, buffer.pixels.id
            self.host.send(m.CapturePicture(*ids, flags))
        else:
            ids = self._capture_id, owner.source.id, buffer.pixels.id
            self.host.send(m.Capture(*ids, flags, 0, 0))

    def ask_again(self) -> None:
        if self._capture_id in self._waiting:
            self.ask()

    def finish(self, result: m.Captured) -> None:
        owner = self._owner
        if not result.succeeded or owner.size is None:
            self._fail()
            return
        damage = (result.damage_x, result.damage_y, result.damage_width, result.damage_height)
        self.send("transform", WlOutput.TRANSFORM_NORMAL)
        self.send("damage", *(damage if owner.seen_size == owner.size else (0, 0, *owner.size)))
        self.send("presentation_time", *timestamp(result.time_ns))
        self.send("ready")
        owner.seen_size = owner.size

    def _fits(self, buffer: Buffer) -> bool:
        is_known = buffer.shm is not None and buffer.shm.format in (
            Fourcc.ARGB8888,
            Fourcc.XRGB8888,
        )
        return buffer.alive and is_known and buffer.size == self._owner.size

    def _fail(self) -> None:
        reason: int = self.FAILURE_REASON_UNKNOWN
        if self._owner.is_stopped:
            reason = self.FAILURE_REASON_STOPPED
        elif self._buffer is not None and not self._fits(self._buffer):
            reason = self.FAILURE_REASON_BUFFER_CONSTRAINTS
        self.send("failed", reason)

    def _withdraw(self) -> None:
        if self._waiting.pop(self._capture_id, None):
            self.host.send(m.CancelCapture(self._capture_id))

    def destroyed(self) -> None:
        self._withdraw()
        self._owner.frame = None
        if not self._owner.alive:
            self._owner.release_source()


class CursorSession(Resource, tables.ExtImageCopyCaptureCursorSessionV1):
    def __init__(self, manager: CopyManager, id: int, source: Output | Picture) -> None:
        super().__init__(manager.session, id)
        self._manager = manager
        self._source = source
        self._has_session = False
        self._told: dict[str, tuple[int, int]] = {}
        manager.sources.changed.append(self._follow)
        manager.sources.watch(Picture(CURSOR, 0), 1)

    def on_get_capture_session(self, new_id: int) -> None:
        if self._has_session:
            raise self.error(self.ERROR_DUPLICATE_SESSION, "it has given its session already")
        self._has_session = True
        CopySession(self._manager, new_id, Picture(CURSOR, 0), 0)

    def _position(self, place: m.CursorPlace) -> tuple[int, int] | None:
        source = self._source
        if isinstance(source, Picture):
            is_over = source == (place.window_id, self.host.generation)
            return (place.window_x, place.window_y) if is_over else None
        left, top, width, height = source.rect
        if source.present and 0 <= place.x - left < width and 0 <= place.y - top < height:
            scale = source.scale
            return math.floor((place.x - left) * scale), math.floor((place.y - top) * scale)
        return None

    def _follow(self) -> None:
        place = self._manager.sources.cursor
        position = self._position(place) if place and place.visible else None
        now = {}
        if place is not None and position is not None:
            now = {"position": position, "hotspot": (place.hotspot_x, place.hotspot_y)}
        if bool(now) != bool(self._told):
            self.send("enter" if now else "leave")
        for event, point in now.items():
            if self._told.get(event) != point:
                self.send(event, *point)
        self._told = now

    def destroyed(self) -> None:
        self._manager.sources.changed.remove(self._follow)
        self._manager.sources.watch(Picture(CURSOR, 0), -1)
