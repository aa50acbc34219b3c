"""wl_pointer, its cursor, and relative-pointer.

The host tells of one move in two events, and of one diagonal scroll too. It writes them together,
so a frame that may get a second part stays open until that comes or all has been read.
Motion itself is in pointer_path.pyx.
"""

from __future__ import annotations

from collections.abc import Callable

from plexyd.protocol import messages as m
from plexyd.protocol.constants import AxisSource, Feature

from ..pointer_path import PointerCore
from ..session import Session
from .resource import Resource, now_ms
from .surface import Surface, Surfaces
from .tables import WlPointer, ZwpRelativePointerManagerV1, ZwpRelativePointerV1

WHEEL_STEP = 120
# How often an open frame waits for the rest of a read that was cut short, and how long each time.
_MAX_FRAME_WAITS = 50
_FRAME_WAIT_SECONDS = 0.001


class Pointer(PointerCore):
    def __init__(self, session: Session, surfaces: Surfaces) -> None:
        self._session: Session = session
        self._surfaces = surfaces
        self.position = (0.0, 0.0)
        self.buttons: set[int] = set()
        # Where the host has the pointer; the program knows the same unless `_detached`.
        self._host_focus: Surface | None = None
        self._host_position = (0.0, 0.0)
        self._detached = False
        self._cursor: Surface | None = None
        self._hotspot = (0, 0)
        # What is left of a wheel step, by axis, for programs that know only whole ones.
        self._partial_steps = [0, 0]
        # What the open frame holds: "motion", or a scroll's source and axis.
        self._open = None
        self._is_leaving = False
        self._is_end_scheduled = False
        self.focus: Surface | None = None
        self.resources: list[PointerResource] = []
        self.relative: list[RelativePointer] = []
        self.before_press: list[Callable[[], object]] = []
        host = session.host
        host.on(m.PreciseEnter, self._enter)
        host.on(m.PointerLeave, lambda _: self._host_left())
        host.on(m.PointerButton, self._button)
        host.on(m.PreciseAxis, self._axis)
        host.pointer = self
        # For motion that comes as a message: a pen's, or any in a trace.
        host.on(m.PreciseMotion, self._motion)
        host.on(m.RelativeMotion, lambda e: self.relative_motion(e.dx, e.dy, e.raw_dx, e.raw_dy))
        host.lost.append(self._leave)
        surfaces.destroyed.append(self._forget)

    def add(self, resource: PointerResource) -> None:
        self._end_frame()
        self.resources.append(resource)
        if self.focus is not None:
            resource.send("enter", self._session.next_serial(), self.focus, *self.position)
            resource.send("frame")

    def set_cursor(self, cursor: Surface | None, x: int, y: int) -> None:
        if self.focus is None:
            return
        self._use_cursor(cursor)
        self._hotspot = (x, y)
        session = self._session
        cursor_id = cursor.host_id if cursor else 0
        session.host.send(
            m.SetCursorSurface(
                self.focus.host_id, cursor_id, session.to_host(x), session.to_host(y)
            )
        )

    def set_shape(self, shape: int) -> None:
        if self.focus is not None:
            self._use_cursor(None)
            self._session.host.send(m.SetCursorShape(self.focus.host_id, shape))

    def _use_cursor(self, cursor: Surface | None) -> None:
        if cursor is not self._cursor:
            if self._cursor is not None:
                self._cursor.commit_hooks.remove(self._follow_offset)
            if cursor is not None:
                cursor.commit_hooks.append(self._follow_offset)
            self._cursor = cursor

    def detach(self) -> bool:
        """Keeps the host's events from the program, for which the held buttons stay held.

        An X11 drag needs that while the host runs its own. False if no button is held.
        """
        self._end_frame()
        self._detached = bool(self.buttons)
        return self._detached

    def reattach(self) -> None:
        if self._detached:
            self._release_buttons()
            self._detached = False
            self._follow_host()

    def send_motion(self, x: float, y: float) -> None:
        if self.focus is not None:
            self.position = (x, y)
            self._send("motion", now_ms(), x, y)

    def _follow_offset(self) -> None:
        cursor = self._cursor
        if cursor is not None and cursor.offset != (0, 0):
            (x, y), (dx, dy) = self._hotspot, cursor.offset
            self.set_cursor(cursor, x - dx, y - dy)

    def _send(self, name: str, *arguments: object) -> None:
        """In a frame of its own."""
        self._end_frame()
        for resource in self.resources:
            resource.send(name, *arguments)
            resource.send("frame")

    def _finish_after_read(self) -> None:
        if not self._is_end_scheduled:
            self._is_end_scheduled = True
            self._session.loop.call_soon(self._finish, _MAX_FRAME_WAITS)

    def _finish(self, waits: int) -> None:
        session = self._session
        if waits and session.host.connection.backlog and (self._open or self._is_leaving):
            session.loop.call_later(_FRAME_WAIT_SECONDS, self._finish, waits - 1)
            return
        self._is_end_scheduled = False
        self._end_frame()
        if self._is_leaving:
            self._leave_x11()

    def _host_left(self) -> None:
        self._host_focus = None
        if self._session.xwayland and self.focus is not None and not self._detached:
            # An entry into another of its windows may follow.
            self._is_leaving = True
            self._finish_after_read()
        else:
            self._follow_host()

    def _leave_x11(self) -> None:
        """Xwayland sends LeaveNotify only if its relative device was the last to move."""
        if self.focus is not None and not self._detached:
            self._open = "motion"
            for resource in self.resources:
                resource.send("motion", now_ms(), *self.position)
            self._send_relative(0, 0, 0, 0)
        self._follow_host()

    def _enter(self, event: m.PreciseEnter) -> None:
        self._host_focus = self._surfaces.get(event.surface_id)
        self._place(event.x, event.y)
        self._follow_host()

    def _leave(self) -> None:
        self._host_focus = None
        self._follow_host()

    def _follow_host(self) -> None:
        self._is_leaving = False
        if self._detached:
            return
        self._send_leave()
        self.focus, self.position = self._host_focus, self._host_position
        if self.focus is not None:
            self._send("enter", self._session.next_serial(), self.focus, *self.position)
            if self._session.xwayland and self.focus.destination:
                # In an emulated mode Xwayland scales motion, but not the place of entry.
                self.send_motion(*self.position)

    def _send_leave(self) -> None:
        if self.focus is not None:
            # Wayland programs take a leave as the release of all buttons; X11 needs to be told.
            if self._session.xwayland:
                self._release_buttons()
            self._send("leave", self._session.next_serial(), self.focus)
        self.focus = None
        self.buttons.clear()

    def _release_buttons(self) -> None:
        while self.buttons:
            self._send("button", self._session.next_serial(), now_ms(), self.buttons.pop(), 0)

    def _forget(self, surface: Surface) -> None:
        if surface is self._host_focus:
            self._host_focus = None
        if surface is self.focus:
            self._send_leave()

    def _motion(self, event: m.PreciseMotion) -> None:
        self.motion(event.x, event.y)
        self.motion_read(is_cut_short=True)

    def _button(self, event: m.PointerButton) -> None:
        if self.focus is not None and not self._detached:
            if event.state:
                self._end_frame()
                for listener in self.before_press:
                    listener()
                self.buttons.add(event.button)
            else:
                self.buttons.discard(event.button)
            self._send("button", self._session.next_serial(), now_ms(), event.button, event.state)

    def _axis(self, event: m.PreciseAxis) -> None:
        if self.focus is None or self._detached:
            return
        axis, value = event.axis, event.value * self._session.scale
        turned = self._partial_steps[axis] + event.value120
        steps = int(turned / WHEEL_STEP)
        self._partial_steps[axis] = turned - steps * WHEEL_STEP
        is_second = self._open == (event.source, 1 - axis)
        if not is_second:
            self._end_frame()
        self._open = (event.source, axis)
        for resource in self.resources:
            if not is_second:
                resource.send("axis_source", event.source)
            if event.value120 and resource.version >= 8:
                resource.send("axis_value120", axis, event.value120)
            elif steps:
                resource.send("axis_discrete", axis, steps)
            if value or event.source == AxisSource.WHEEL:
                resource.send("axis", now_ms(), axis, value)
            else:
                resource.send("axis_stop", now_ms(), axis)
        if is_second:
            self._end_frame()
        else:
            self._finish_after_read()


class PointerResource(Resource, WlPointer):
    def __init__(self, session: Session, id: int, version: int, pointer: Pointer) -> None:
        super().__init__(session, id, version)
        self._pointer = pointer
        pointer.add(self)

    def on_set_cursor(self, serial: int, surface: Surface | None, x: int, y: int) -> None:
        if surface is not None:
            surface.claim_role("cursor", self, self.ERROR_ROLE)
        self._pointer.set_cursor(surface, x, y)

    def destroyed(self) -> None:
        self._pointer.resources.remove(self)


class RelativePointerManager(Resource, ZwpRelativePointerManagerV1):
    def __init__(self, session: Session, id: int, version: int, pointer: Pointer) -> None:
        super().__init__(session, id, version)
        self._pointer = pointer

    def on_get_relative_pointer(self, relative_id: int, pointer: PointerResource) -> None:
        self.host.enable(Feature.RELATIVE_POINTER)
        RelativePointer(self.session, relative_id, 1, self._pointer)


class RelativePointer(Resource, ZwpRelativePointerV1):
    def __init__(self, session: Session, id: int, version: int, pointer: Pointer) -> None:
        super().__init__(session, id, version)
        self._pointer = pointer
        pointer.relative.append(self)

    def destroyed(self) -> None:
        self._pointer.relative.remove(self)
