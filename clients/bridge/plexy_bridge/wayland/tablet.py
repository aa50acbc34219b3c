"""tablet-v2: tablets and their pens. The buttons, rings and strips of pads are not offered."""

from __future__ import annotations

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, Feature, PenAxis, PenTool
from plexyd.protocol.pens import PEN_EVENTS, PenAsPointer

from ..session import Session
from .resource import Lazy, Resource, now_ms
from .surface import Surface, Surfaces
from .tables import ZwpTabletManagerV2, ZwpTabletSeatV2, ZwpTabletToolV2, ZwpTabletV2

_FULL = 65535
_TYPES = {
    PenTool.PEN: ZwpTabletToolV2.TYPE_PEN,
    PenTool.ERASER: ZwpTabletToolV2.TYPE_ERASER,
    PenTool.BRUSH: ZwpTabletToolV2.TYPE_BRUSH,
    PenTool.PENCIL: ZwpTabletToolV2.TYPE_PENCIL,
    PenTool.AIRBRUSH: ZwpTabletToolV2.TYPE_AIRBRUSH,
    PenTool.MOUSE: ZwpTabletToolV2.TYPE_MOUSE,
    PenTool.LENS: ZwpTabletToolV2.TYPE_LENS,
}
_CAPABILITIES = {
    PenAxis.TILT: ZwpTabletToolV2.CAPABILITY_TILT,
    PenAxis.PRESSURE: ZwpTabletToolV2.CAPABILITY_PRESSURE,
    PenAxis.DISTANCE: ZwpTabletToolV2.CAPABILITY_DISTANCE,
    PenAxis.ROTATION: ZwpTabletToolV2.CAPABILITY_ROTATION,
    PenAxis.SLIDER: ZwpTabletToolV2.CAPABILITY_SLIDER,
}
# BTN_STYLUS, BTN_STYLUS2 and BTN_STYLUS3.
_BARREL = {Button.MIDDLE: 0x14B, Button.RIGHT: 0x14C, 0x113: 0x149}


class Tablet(Resource, ZwpTabletV2):
    def __init__(self, seat: TabletSeat, event: m.TabletAdded) -> None:
        super().__init__(seat.session, None)
        seat.send("tablet_added", self)
        self.send("name", event.name)
        if event.vendor or event.product:
            self.send("id", event.vendor, event.product)
        self.send("done")


class Tool(Resource, ZwpTabletToolV2):
    def __init__(self, seat: TabletSeat, pen: m.PenEnter) -> None:
        super().__init__(seat.session, None)
        self._axes = pen.axes
        self._barrel = {} if pen.tool in (PenTool.MOUSE, PenTool.LENS) else _BARREL
        self._held: set[int] = set()
        self.focus: Surface | None = None
        seat.send("tool_added", self)
        self.send("type", _TYPES.get(pen.tool, self.TYPE_PEN))
        if pen.serial:
            self.send("hardware_serial", *divmod(pen.serial, 1 << 32))
        for axis, capability in _CAPABILITIES.items():
            if pen.axes & axis:
                self.send("capability", capability)
        self.send("done")

    def on_set_cursor(self, serial: int, cursor: Surface | None, x: int, y: int) -> None:
        if cursor is not None:
            cursor.claim_role("cursor", self, self.ERROR_ROLE)
        if self.focus is not None:
            hotspot = self.session.to_host(x), self.session.to_host(y)
            cursor_id = cursor.host_id if cursor else 0
            self.host.send(m.SetCursorSurface(self.focus.host_id, cursor_id, *hotspot))

    def set_shape(self, shape: int) -> None:
        if self.focus is not None:
            self.host.send(m.SetCursorShape(self.focus.host_id, shape))

    def enter(self, tablet: Tablet, surface: Surface) -> None:
        """The motion that follows ends the frame."""
        self.focus = surface
        self.send("proximity_in", self.session.next_serial(), tablet, surface)

    def move(self, event: m.PenMotion) -> None:
        if self.focus is None:
            return
        self.send("motion", *self.focus.input_position(event.x, event.y))
        if self._axes & PenAxis.PRESSURE:
            self.send("pressure", round(event.pressure * _FULL))
        if self._axes & PenAxis.DISTANCE:
            self.send("distance", round(event.distance * _FULL))
        if self._axes & PenAxis.TILT:
            self.send("tilt", event.tilt_x, event.tilt_y)
        if self._axes & PenAxis.ROTATION:
            self.send("rotation", event.rotation)
        if self._axes & PenAxis.SLIDER:
            self.send("slider", round(event.slider * _FULL))
        self.send("frame", now_ms())

    def button(self, button: int, pressed: bool) -> None:
        if self.focus is None or pressed == (button in self._held):
            return
        self._held ^= {button}
        if button != Button.LEFT or not self._barrel:
            code = self._barrel.get(button, button)
            self.send("button", self.session.next_serial(), code, int(pressed))
        elif pressed:
            self.send("down", self.session.next_serial())
        else:
            self.send("up")
        self.send("frame", now_ms())

    def leave(self) -> None:
        if self.focus is not None:
            for button in tuple(self._held):
                self.button(button, False)
            self.focus = None
            self.send("proximity_out")
            self.send("frame", now_ms())


class TabletSeat(Resource, ZwpTabletSeatV2):
    def __init__(self, session: Session, id: int, pens: Pens) -> None:
        super().__init__(session, id)
        self._pens = pens
        self._tablets: dict[int, Tablet] = {}
        # By tablet, then by kind of tool and serial number.
        self._tools: dict[int, dict[tuple[int, int], Tool]] = {}
        pens.seats.append(self)
        for event in pens.tablets.values():
            self.add(event)

    def add(self, event: m.TabletAdded) -> None:
        self._tablets[event.tablet_id] = Tablet(self, event)
        self._tools[event.tablet_id] = {}

    def remove(self, tablet_id: int) -> None:
        for gone in (*self._tools.pop(tablet_id).values(), self._tablets.pop(tablet_id)):
            gone.send("removed")

    def enter(self, pen: m.PenEnter, surface: Surface) -> Tool | None:
        """None if the program has destroyed the tablet or the tool."""
        tablet = self._tablets.get(pen.tablet_id)
        if tablet is None or not tablet.alive:
            return None
        tools, key = self._tools[pen.tablet_id], (pen.tool, pen.serial)
        if key not in tools:
            tools[key] = Tool(self, pen)
        if not tools[key].alive:
            return None
        tools[key].enter(tablet, surface)
        return tools[key]

    def destroyed(self) -> None:
        self._pens.seats.remove(self)


class Pens:
    def __init__(self, session: Session, surfaces: Surfaces) -> None:
        self._host = host = session.host
        self._surfaces = surfaces
        self._near: list[Tool] = []
        self._as_pointer: PenAsPointer | None = None
        self.seats: list[TabletSeat] = []
        self.tablets: dict[int, m.TabletAdded] = {}
        host.on(m.TabletAdded, self._add)
        host.on(m.TabletRemoved, lambda event: self._remove(event.tablet_id))
        for kind in PEN_EVENTS:
            host.on(kind, self._received)
        host.lost.append(self._remove_all)
        surfaces.destroyed.append(self._forget)
        host.enable(Feature.PEN)

    def _add(self, event: m.TabletAdded) -> None:
        self.tablets[event.tablet_id] = event
        for seat in self.seats:
            seat.add(event)

    def _remove(self, tablet_id: int) -> None:
        del self.tablets[tablet_id]
        for seat in self.seats:
            seat.remove(tablet_id)

    def _remove_all(self) -> None:
        self._leave()
        for tablet_id in tuple(self.tablets):
            self._remove(tablet_id)

    def _received(self, event: Message) -> None:
        if isinstance(event, m.PenEnter):
            surface = self._surfaces.get(event.surface_id)
            tools = [seat.enter(event, surface) for seat in self.seats] if surface else []
            self._near = [tool for tool in tools if tool is not None]
            self._as_pointer = None if self._near else PenAsPointer()
        if self._as_pointer:
            for translated in self._as_pointer.translate(event):
                self._host.dispatch(translated)
        elif isinstance(event, m.PenMotion):
            for tool in self._near:
                tool.move(event)
        elif isinstance(event, m.PenButton):
            for tool in self._near:
                tool.button(event.button, bool(event.state))
        elif isinstance(event, m.PenLeave):
            self._leave()

    def _leave(self) -> None:
        for tool in self._near:
            tool.leave()
        self._near = []

    def _forget(self, surface: Surface) -> None:
        if any(tool.focus is surface for tool in self._near):
            self._leave()


class TabletManager(Resource, ZwpTabletManagerV2):
    def __init__(self, session: Session, id: int, version: int, pens: Lazy[Pens]) -> None:
        super().__init__(session, id, version)
        self._pens = pens

    def on_get_tablet_seat(self, seat_id: int, seat: Resource) -> None:
        TabletSeat(self.session, seat_id, self._pens.get())
