"""wl_surface: requests fill a pending state, and a commit passes it to the host.

The host never holds pending state of ours, so what is current here is all that a new host needs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from plexyd.protocol import messages as m

from ..outputs import Output, Rect
from ..windows import Role
from . import region
from .buffers import Buffer, Pixels
from .frames import Frames
from .region import Region
from .resource import Resource
from .shm_queue import ShmQueue
from .tables import WlCallback, WlSurface, WpViewport

if TYPE_CHECKING:
    from ..session import Session

# More than this many count as the whole buffer.
MOST_DAMAGE_RECTANGLES = 256


class Surface(Resource, WlSurface):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.host_id = self.host.new_id()
        self.role: Role | None = None
        # A surface keeps the first kind of role it gets, even after the role has ended.
        self.role_name = ""
        # The live object that gives the role.
        self.role_object: Resource | None = None
        self.subsurfaces: list[Role] = []
        self.viewport: Resource | None = None
        self.fractional_scale: Resource | None = None
        # Called in each commit, once the new state is current here but before the host has it.
        self.commit_hooks: list[Callable[[], object]] = []
        self._next_commit_hooks: dict[Callable[[], object], None] = {}
        self.outputs: set[Output] = set()
        self.preferred_scale = 0.0
        self.frames = Frames(self)

        # The pending state.
        self.attached: Buffer | None = None
        self.has_attached = False
        self.pending: dict[str, Any] = {}
        self._damage: list[Rect] = []
        self._surface_damage: list[Rect] = []

        # The current state; `pending` has these names as its keys.
        self.buffer_scale = 1
        self.transform = 0
        self.crop: tuple[float, float, float, float] | None = None
        self.destination: tuple[int, int] | None = None
        self.opaque: list[Rect] = []
        self.input: list[Rect] | None = None
        self.geometry: Rect | None = None
        # Itself and its subsurfaces with their places, bottom first.
        self.stack: dict[Surface, tuple[int, int]] = {}
        # How far this commit shifts the contents.
        self.offset = (0, 0)

        self.buffer: Buffer | None = None
        self.pixels: Pixels | None = None
        self.size = (0, 0)
        self._buffer_size = (0, 0)
        self._told: dict[type, object] = {}
        self._queue = None if session.options.shm_driver == "noop" else ShmQueue(session)

        session.surfaces[self.host_id] = self
        self.host.send(m.CreateSurface(self.host_id))
        for listener in session.surface_created:
            listener(self)

    def on_attach(self, buffer: Buffer | None, x: int, y: int) -> None:
        if x or y:
            if self.version >= 5:
                raise self.error(self.ERROR_INVALID_OFFSET, "since version 5, use offset")
            self.pending["offset"] = (x, y)
        self.attached = buffer
        self.has_attached = True

    def on_offset(self, x: int, y: int) -> None:
        self.pending["offset"] = (x, y)

    def on_damage(self, x: int, y: int, width: int, height: int) -> None:
        if len(self._surface_damage) <= MOST_DAMAGE_RECTANGLES:
            self._surface_damage.append((x, y, width, height))

    def on_damage_buffer(self, x: int, y: int, width: int, height: int) -> None:
        if len(self._damage) <= MOST_DAMAGE_RECTANGLES:
            self._damage.append((x, y, width, height))

    def on_frame(self, callback_id: int) -> None:
        self.frames.callbacks.append(WlCallback(self.channel, callback_id))

    def on_set_opaque_region(self, opaque: Region | None) -> None:
        self.pending["opaque"] = list(opaque.rects) if opaque else []

    def on_set_input_region(self, area: Region | None) -> None:
        self.pending["input"] = list(area.rects) if area else None

    def on_set_buffer_transform(self, transform: int) -> None:
        if not 0 <= transform <= 7:
            raise self.error(self.ERROR_INVALID_TRANSFORM, f"there is no transform {transform}")
        self.pending["transform"] = transform

    def on_set_buffer_scale(self, scale: int) -> None:
        if scale < 1:
            raise self.error(self.ERROR_INVALID_SCALE, f"a scale cannot be {scale}")
        self.pending["buffer_scale"] = scale

    def on_commit(self) -> None:
        changed = False
        if self.has_attached:
            buffer = self.buffer = self.attached
            buffer_size = buffer.size if buffer else (0, 0)
            if buffer_size != self._buffer_size:
                self._buffer_size, changed = buffer_size, True
        if self.pending:
            vars(self).update(self.pending)
            self.pending.clear()
            changed = True
        if changed:
            self.size = self._measure()
        for hook in self.commit_hooks:
            hook()
        if self._next_commit_hooks:
            hooks, self._next_commit_hooks = self._next_commit_hooks, {}
            for hook in hooks:
                hook()
        if changed or (self.geometry and self.stack):
            self.offset = (0, 0)
            self._tell_state()
        damage = self._take_damage()
        if self.has_attached:
            self.attached, self.has_attached = None, False
            self._take_pixels(damage)
            self._commit(damage, attach=True)
        else:
            self._commit(damage, attach=False)
        self.frames.bind_to_commit()

    def at_next_commit(self, hook: Callable[[], object]) -> None:
        """Calls it once, however often it is named until then."""
        self._next_commit_hooks[hook] = None

    def adopt(self, child: Role) -> None:
        self.subsurfaces.append(child)
        # The host puts a new child at 0,0, also one that it has placed elsewhere before.
        self._told.pop(m.SetChildren, None)

    def claim_role(self, name: str, asker: Resource, code: int) -> None:
        if self.role_name not in ("", name) or self.role_object is not None:
            raise asker.error(code, f"{self!r} already has the role {self.role_name or 'it got'}")
        self.role_name = name

    def commit_again(self) -> None:
        """Commits the current state anew; the program's pending state stays pending."""
        self._tell_state()
        self._commit([(0, 0, *self._buffer_size)] if self.pixels else [], attach=True)

    def set_input_region(self, area: list[Rect] | None) -> None:
        """For X11 input shapes: takes effect at once. None is everywhere."""
        self.input = area
        if self.alive and self.buffer is not None:
            self.commit_again()

    def declare(self) -> None:
        """Introduces the surface to a new host."""
        self._told.clear()
        self.frames.restart()
        self.host.send(m.CreateSurface(self.host_id))

    def bounds(self) -> Rect:
        """The rectangle around the surface and its subsurfaces."""
        rects = [(0, 0, *self.size)]
        for child, (x, y) in self.stack.items():
            if child is not self and child.buffer is not None:
                left, top, width, height = child.bounds()
                rects.append((x + left, y + top, width, height))
        return region.bounds(rects)

    def destroyed(self) -> None:
        del self.session.surfaces[self.host_id]
        for listener in self.session.surface_destroyed:
            listener(self)
        for role in (*self.subsurfaces, self.role):
            if role is not None:
                role.destroy()
        self.host.send(m.DestroyWindow(self.host_id))
        self.frames.abandon()
        if self._queue is not None:
            self._queue.clear()
        self.buffer = self.attached = self.pixels = None

    def _measure(self) -> tuple[int, int]:
        if self.buffer is None:
            return (0, 0)
        width, height = self._buffer_size[:: -1 if self.transform % 2 else 1]
        scale = self.buffer_scale
        # Cursor themes have images of any size, and toolkits do not pad them.
        if (width % scale or height % scale) and self.role_name not in ("", "cursor"):
            raise self.error(
                self.ERROR_INVALID_SIZE, f"{width}x{height} is no multiple of the scale, {scale}"
            )
        width, height = max(1, width // scale), max(1, height // scale)
        if self.crop is None or self.viewport is None:
            return self.destination or (width, height)
        x, y, crop_width, crop_height = self.crop
        if self.destination is None and (crop_width % 1 or crop_height % 1):
            raise self.viewport.error(WpViewport.ERROR_BAD_SIZE, "the size is not whole pixels")
        if x + crop_width > width or y + crop_height > height:
            raise self.viewport.error(
                WpViewport.ERROR_OUT_OF_BUFFER, f"the source is not within {width}x{height}"
            )
        return self.destination or (int(crop_width), int(crop_height))

    def _take_damage(self) -> list[Rect]:
        """In buffer pixels, and within the buffer."""
        rects, whole = self._damage, (0, 0, *self._buffer_size)
        if self._surface_damage:
            scale = self.buffer_scale
            if self.transform or self.crop or self.destination:
                rects.append(whole)
            else:
                for x, y, width, height in self._surface_damage:
                    rects.append((x * scale, y * scale, width * scale, height * scale))
            self._surface_damage.clear()
        if len(rects) > MOST_DAMAGE_RECTANGLES:
            rects = [whole]
        self._damage = []
        return [inside for rect in rects if (inside := region.intersection(rect, whole))]

    def _take_pixels(self, damage: list[Rect]) -> None:
        buffer, queue = self.buffer, self._queue
        if queue is not None and buffer is not None and buffer.shm is not None:
            self.pixels = queue.copy(buffer, buffer.shm, damage)
        else:
            self.pixels = buffer.pixels if buffer else None
            if queue is not None:
                queue.clear()

    def _commit(self, damage: list[Rect], attach: bool) -> None:
        send, pixels = self.host.send, self.pixels
        if attach:
            if pixels is not None:
                pixels.register()
                pixels.busy = True
            send(m.AttachBufferId(self.host_id, pixels.id if pixels else 0))
        send(m.CommitDamage(self.host_id, damage))
        self.frames.count_commit(attach)
        if pixels is not None:
            pixels.drop_if_unwanted()

    def _tell_state(self) -> None:
        """Sends what differs from the host's idea of the surface."""
        scale, to_host = self.session.scale, self.session.to_host
        size = (0, 0)
        if self.buffer is not None and (self.destination or scale != 1):
            size = (max(1, to_host(self.size[0])), max(1, to_host(self.size[1])))
        content = self.geometry and region.intersection(self.geometry, self.bounds())
        places = [(s.host_id, to_host(x), to_host(y)) for s, (x, y) in self.stack.items()]
        if places:
            # The host wants every child named, also one that the next commit will first place.
            places += [(c.id, 0, 0) for c in self.subsurfaces if c.surface not in self.stack]
        opaque = region.to_host(self.opaque, scale, inward=True)
        input_area = region.to_host(self.input or (), scale)
        for kind, default, values in (
            (m.SetBufferScale, (1,), (self.buffer_scale,)),
            (m.SetBufferTransform, (0,), (self.transform,)),
            (m.SetViewport, (0,) * 6, (*(self.crop or (0, 0, 0, 0)), *size)),
            (m.SetOpaqueRegion, ([],), (opaque,)),
            (m.SetInputRegion, (True, []), (self.input is None, input_area)),
            (m.SetContentRect, (0,) * 4, tuple(map(to_host, content or (0, 0, 0, 0)))),
            (m.SetChildren, ([],), (places,)),
        ):
            if self._told.get(kind, default) != values:
                self._told[kind] = values
                self.host.send(kind(self.host_id, *values))
