"""wl_surface and the base of its roles. Requests fill a pending state, and a commit applies it.

The host never holds pending state of ours, so what is current here is all that a new host needs.
Buffers, damage and frame callbacks are in frame_path.pyx.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import Protocol

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode
from plexyd.protocol.objects import ProtocolError

from ..frame_path import SurfaceCore
from ..host.outputs import Output, Rect
from ..session import Session
from . import region
from .buffers import Buffer, Pixels
from .region import Region
from .resource import Resource, now_ms
from .shm_queue import ShmQueue
from .tables import WlSurface, WpViewport

_role_numbers = itertools.count()


class Listener(Protocol):
    def moved(self, x: int, y: int) -> None:
        """The content's corner is now here in the layout."""

    def close(self) -> None:
        """The user wants a window closed, or has dismissed a popup."""


class Role:
    """What a surface is on the host. It ends with the surface; later calls do nothing."""

    def __init__(self, surface: Surface, listener: Listener | None = None) -> None:
        if surface.role is not None:
            surface.role.destroy()
        self.surface = surface
        self.session = surface.session
        self.listener = listener
        self.id = surface.host_id
        # Roles are rebuilt in this order, so a popup comes after its parent.
        self.number = next(_role_numbers)
        self.alive = surface.alive
        self.host_position: tuple[int, int] | None = None
        self._owner = (self.session.pid, 0)
        if self.alive:
            surface.wake()
            surface.role = self

    @property
    def position(self) -> tuple[int, int] | None:
        return self.host_position and self.session.point_to_client(*self.host_position)

    def show(self) -> None:
        """Commits what the surface already holds."""
        if self.alive:
            self.surface.commit_again()

    def destroy(self) -> None:
        if self.alive:
            if self.surface.alive:
                self.send(m.ClearRole(self.id))
            self.alive = False
            self.surface.role = None
        # The listener holds us, and the cycle would keep the surface until a full collection.
        self.listener = None

    def send(self, message: Message) -> None:
        if self.alive:
            self.session.host.send(message)

    def set_owner(self, pid: int, window: Role | None = None) -> None:
        """For X11: the program behind it, and the window of a popup that has no parent."""
        self._owner = (pid, window.id if window else 0)
        self.send_owner()

    def send_owner(self) -> None:
        if any(self._owner):
            self.send(m.SetOwner(self.id, *self._owner))

    def declare(self) -> None:
        """Tells a new host about the role, before the surface's contents."""

    def complete(self) -> None:
        """Tells a new host what needs other surfaces to be there."""

    def rescale(self) -> None:
        """The session's scale has changed."""

    def host_moved(self, x: int, y: int) -> None:
        self.host_position = (x, y)
        if self.listener is not None:
            self.listener.moved(*self.session.point_to_client(x, y))

    def host_closed(self) -> None:
        if self.listener is not None:
            self.listener.close()


class Surfaces:
    """The program's live surfaces, oldest first."""

    def __init__(self, session: Session) -> None:
        self._channel = session.channel
        self._cores = session.host.surfaces
        self._by_host_id: dict[int, Surface] = {}
        self._host = session.host
        # Xwayland's that the host had no room for, oldest first.
        self._refused: dict[Surface, None] = {}
        self._is_refusing = False
        self.ever_made = False
        session.host.on(m.ErrorMsg, self._note_refusal)
        self.created: list[Callable[[Surface], object]] = []
        self.destroyed: list[Callable[[Surface], object]] = []

    def __iter__(self) -> Iterator[Surface]:
        return iter(self._by_host_id.values())

    def get(self, host_id: int) -> Surface | None:
        return self._by_host_id.get(host_id)

    def by_object_id(self, object_id: int) -> Surface | None:
        found = self._channel.objects.get(object_id)
        return found if isinstance(found, Surface) else None

    def add(self, surface: Surface) -> None:
        self.ever_made = True
        self._by_host_id[surface.host_id] = self._cores[surface.host_id] = surface
        for listener in self.created:
            listener(surface)

    def remove(self, surface: Surface) -> None:
        del self._by_host_id[surface.host_id], self._cores[surface.host_id]
        self._refused.pop(surface, None)
        for listener in self.destroyed:
            listener(surface)

    def declare_or_wait(self, surface: Surface) -> None:
        """If the host refuses it, it is declared again when another has made room."""

        def begin() -> None:
            self._is_refusing = False

        def end() -> None:
            if self._is_refusing and surface.alive:
                surface.dormant = True
                self._refused[surface] = None

        # An error does not name its request, so two round trips fence this one in.
        self._host.sync(begin)
        surface.declare()
        self._host.sync(end)

    def use_room(self) -> None:
        if self._refused:
            surface = next(iter(self._refused))
            del self._refused[surface]
            surface.wake()
            if surface.role is not None:
                surface.role.declare()
                surface.commit_again()
                surface.role.complete()

    def _note_refusal(self, error: m.ErrorMsg) -> None:
        self._is_refusing |= error.error_code == ErrorCode.LIMIT


class Surface(Resource, WlSurface, SurfaceCore):
    buffer: Buffer | None

    def __init__(self, session: Session, id: int | None, version: int, surfaces: Surfaces) -> None:
        super().__init__(session, id, version)
        self._surfaces = surfaces
        self.host_id = self.host.new_id()
        self.role: Role | None = None
        # A surface keeps the first kind of role it gets, even after the role has ended.
        self.role_name = ""
        # The live object that gives the role.
        self.role_object: Resource | None = None
        self.subsurfaces: list[Role] = []
        # Said through KDE's protocol, perhaps before the surface is a window.
        self.wants_frame = False
        self.viewport: Resource | None = None
        self.fractional_scale: Resource | None = None
        self.outputs: set[Output] = set()
        self.preferred_scale = 0.0
        self._input_is_imposed = False

        # The current state, with `buffer_scale` and `transform`. `pending` has the same names.
        self.crop: tuple[float, float, float, float] | None = None
        self.destination: tuple[int, int] | None = None
        self.opaque: list[Rect] = []
        self.input: list[Rect] | None = None
        self.geometry: Rect | None = None
        # Itself and its subsurfaces with their places, bottom first.
        self.stack: dict[Surface, tuple[int, int]] = {}
        # How far this commit shifts the contents.
        self.offset = (0, 0)

        self.size = (0, 0)
        self._sent_state: dict[type, object] = {}
        self._queue: ShmQueue | None = None
        if session.options.shm_driver != "noop":
            self._queue = ShmQueue(session)
            self.take_pixels = self._copy_pixels

        self.dormant = session.defers_surfaces
        self.declare()
        surfaces.add(self)

    @property
    def keyboard_target(self) -> Surface | None:
        """What the program is told has the keyboard while this has the host's."""
        return self

    def attach_offset(self, x: int, y: int) -> None:
        if self.version >= 5:
            raise self.error(self.ERROR_INVALID_OFFSET, "since version 5, use offset")
        self.on_offset(x, y)

    def on_offset(self, x: int, y: int) -> None:
        self.pending["offset"] = (x, y)

    def on_set_opaque_region(self, opaque: Region | None) -> None:
        self.pending["opaque"] = list(opaque.rects) if opaque else []

    def on_set_input_region(self, area: Region | None) -> None:
        if not self._input_is_imposed:
            self.pending["input"] = list(area.rects) if area else None

    def on_set_buffer_transform(self, transform: int) -> None:
        if not 0 <= transform <= 7:
            raise self.error(self.ERROR_INVALID_TRANSFORM, f"there is no transform {transform}")
        self.pending["transform"] = transform

    def on_set_buffer_scale(self, scale: int) -> None:
        if scale < 1:
            raise self.error(self.ERROR_INVALID_SCALE, f"a scale cannot be {scale}")
        self.pending["buffer_scale"] = scale

    def prepare_commit(self, resized: bool) -> None:
        # Toolkits repeat their settings with every frame. Equal stacks may differ in their order.
        pending = self.pending
        changed = resized or "stack" in pending
        for name, value in pending.items():
            changed = changed or getattr(self, name) != value
            setattr(self, name, value)
        pending.clear()
        if changed:
            self.size = self._measure()
            plain = not (self.transform or self.crop or self.destination)
            self.damage_scale = self.buffer_scale if plain else 0
            # The window geometry is clipped to the subsurfaces, whose commits do not reach here.
            self.watched = bool(self.geometry and self.stack)
        hooks = [*self.commit_hooks, *self.next_commit_hooks]
        self.next_commit_hooks.clear()
        for hook in hooks:
            hook()
        self.offset = (0, 0)
        if changed or self.watched:
            self._send_state()

    def at_next_commit(self, hook: Callable[[], object]) -> None:
        """Calls `hook` once in the next commit, however often it is added until then."""
        self.next_commit_hooks[hook] = None

    def adopt(self, child: Role) -> None:
        self.subsurfaces.append(child)
        # The host resets a new subsurface to 0,0, so all positions must be sent again.
        self._sent_state.pop(m.SetChildren, None)

    def claim_role(self, name: str, asker: Resource, code: int) -> None:
        if self.role_name not in ("", name) or self.role_object is not None:
            raise asker.error(code, f"{self!r} already has the role {self.role_name or 'it got'}")
        self.role_name = name
        self.wake()

    def wake(self) -> None:
        if self.dormant:
            self.dormant = False
            self._surfaces.declare_or_wait(self)
            if self.has_committed:
                self.commit_again()

    def commit_again(self) -> None:
        """Commits the current state anew; the program's pending state stays pending."""
        self._send_state()
        self.send_whole_commit()

    def impose_input_region(self, area: list[Rect] | None) -> None:
        """For X11 shapes: takes effect at once. None is everywhere.

        It overrules the region that Xwayland 24 sets, which is that of our unshaped frame.
        """
        self._input_is_imposed = True
        self.pending.pop("input", None)
        self.input = area
        if self.alive and self.buffer is not None:
            self.commit_again()

    def declare(self) -> None:
        """Introduces the surface to a new host."""
        self._sent_state.clear()
        self.connection = self.host.connection
        self.count_commits_anew()
        if not self.dormant:
            self.host.send(m.CreateSurface(self.host_id))

    def content(self) -> Rect | None:
        """The window proper, if the program has said that it is not the whole surface."""
        return self.geometry and region.intersection(self.geometry, self.bounds())

    def bounds(self) -> Rect:
        """The rectangle around the surface and its subsurfaces."""
        rects = [(0, 0, *self.size)]
        for child, (x, y) in self.stack.items():
            if child is not self and child.buffer is not None:
                left, top, width, height = child.bounds()
                rects.append((x + left, y + top, width, height))
        return region.bounds(rects)

    def destroyed(self) -> None:
        self._surfaces.remove(self)
        for role in (*self.subsurfaces, self.role):
            if role is not None:
                role.destroy()
        if not self.dormant:
            self.host.send(m.DestroyWindow(self.host_id))
            self._surfaces.use_room()
        self.finish_callbacks(now_ms())
        if self._queue is not None:
            self._queue.clear()
        self.on_attach(None, 0, 0)
        self.replace_points(None)
        if self.pixels is not None:
            self.pixels.release_if_unsent()
        self.buffer = self.pixels = self.take_pixels = None
        # These refer back to the surface, and the cycle would keep it until a full collection.
        for table in (self.stack, self.pending, self.next_commit_hooks):
            table.clear()

    def _measure(self) -> tuple[int, int]:
        if self.buffer is None:
            return (0, 0)
        width, height = self.buffer_size
        if self.transform % 2:
            width, height = height, width
        scale = self.buffer_scale
        # Cursor themes have images of any size, and toolkits do not pad them.
        if (width % scale or height % scale) and self.role_name not in ("", "cursor"):
            raise self.error(
                self.ERROR_INVALID_SIZE, f"{width}x{height} is no multiple of the scale, {scale}"
            )
        width, height = max(1, width // scale), max(1, height // scale)
        # An X11 window can shrink below the mode that Xwayland emulates for it with a viewport.
        if self.crop is None or self.viewport is None or self.session.xwayland:
            return self.destination or (width, height)
        x, y, crop_width, crop_height = self.crop
        if self.destination is None and (crop_width % 1 or crop_height % 1):
            raise self.viewport.error(WpViewport.ERROR_BAD_SIZE, "the size is not whole pixels")
        if x + crop_width > width or y + crop_height > height:
            raise self.viewport.error(
                WpViewport.ERROR_OUT_OF_BUFFER, f"the source is not within {width}x{height}"
            )
        return self.destination or (int(crop_width), int(crop_height))

    def _copy_pixels(self, damage: list[Rect]) -> Pixels | None:
        assert self._queue is not None
        buffer = self.buffer
        if buffer is not None and buffer.shm is not None:
            try:
                return self._queue.copy(buffer, buffer.shm, damage)
            except ProtocolError:
                if not self.session.xwayland:
                    raise
        self._queue.clear()
        return buffer.pixels if buffer else None

    def _send_state(self) -> None:
        """Sends what differs from the host's idea of the surface."""
        if self.dormant:
            return
        scale, to_host = self.session.scale, self.session.to_host
        size = (0, 0)
        if self.buffer is not None and (self.destination or scale != 1):
            size = (max(1, to_host(self.size[0])), max(1, to_host(self.size[1])))
        content = self.content()
        places = [(s.host_id, to_host(x), to_host(y)) for s, (x, y) in self.stack.items()]
        if places:
            # SET_CHILDREN must list every subsurface, even one that no commit has placed yet.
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
            if self._sent_state.get(kind, default) != values:
                self._sent_state[kind] = values
                self.host.send(kind(self.host_id, *values))
