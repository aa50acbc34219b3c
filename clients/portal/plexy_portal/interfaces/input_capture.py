"""Gives the user's input to a program, such as a KVM sharer, as the pointer leaves the screens."""

import functools
from typing import Annotated

from dbus_fast import Variant
from dbus_fast.annotations import DBusObjectPath, DBusSignature, DBusStr, DBusUInt32
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property, dbus_signal

from plexyd._wire import Message
from plexyd.protocol import messages as m

from ..bus import DONE, FAILED, PREFIX, READ, Answer, Calls, Fd, Options, Results, Session, option
from ..eis import Grants
from ..errors import DeniedError, FailedError
from ..host import Host
from ..ui.question import Question
from ..ui.user import ALL_DEVICES, User, device_group
from ..zones import Zone, is_outer_edge

MAX_BARRIERS = 256
_FARTHEST = 1e9

_News = Annotated[tuple[str, Results], DBusSignature("oa{sv}")]
_Barriers = Annotated[list[Results], DBusSignature("aa{sv}")]


class _CaptureSession(Session):
    def __init__(self, grant_id: int, devices: int) -> None:
        super().__init__()
        self.grant_id = grant_id
        self.devices = devices
        self.connected = False
        self.enabled = False
        self.activation_id = 0
        self.barriers: list[tuple[int, int, int, int, int]] = []


class InputCapture(ServiceInterface):
    def __init__(self, calls: Calls, user: User, host: Host, grants: Grants) -> None:
        super().__init__(PREFIX + "InputCapture")
        self._calls = calls
        self._user = user
        self._host = host
        self._grants = grants
        self._sessions: list[_CaptureSession] = []
        self._zones: list[Zone] = []
        self._zone_set = 0
        host.listeners.append(self._follow_outputs)
        self._follow_outputs()

    @dbus_property(READ)
    def version(self) -> DBusUInt32:
        return 1

    @dbus_property(READ, name="SupportedCapabilities")
    def capabilities(self) -> DBusUInt32:
        return ALL_DEVICES

    @dbus_method(name="CreateSession")
    async def create_session(
        self,
        handle: DBusObjectPath,
        path: DBusObjectPath,
        app_id: DBusStr,
        parent: DBusStr,
        options: Options,
    ) -> Answer:
        async def create() -> Results:
            devices = device_group(option(options, "capabilities", "u", 0))
            if not devices.choices:
                raise FailedError("no known device was asked for")
            program = await self._user.program(handle, app_id)
            text = "wants to take your input whenever the pointer leaves the screen."
            await self._user.ask(Question("Input capture", program, text, [devices]), parent)
            if not devices.chosen:
                raise DeniedError
            session = _CaptureSession(self._host.link.new_id(), sum(devices.chosen))
            self._calls.open(path, session)
            self._sessions.append(session)
            session.at_end.callback(self._sessions.remove, session)
            self._user.show_running(session, program, "can take your input")
            return {"capabilities": Variant("u", session.devices)}

        return await self._calls.answer(handle, create())

    @dbus_method(name="GetZones")
    def get_zones(
        self, handle: DBusObjectPath, path: DBusObjectPath, app_id: DBusStr, options: Options
    ) -> Answer:
        self._calls.session(path, _CaptureSession)
        zones = Variant("a(uuii)", [tuple(zone) for zone in self._zones])
        return DONE, {"zones": zones, "zone_set": Variant("u", self._zone_set)}

    @dbus_method(name="SetPointerBarriers")
    def set_pointer_barriers(
        self,
        handle: DBusObjectPath,
        path: DBusObjectPath,
        app_id: DBusStr,
        options: Options,
        barriers: _Barriers,
        zone_set: DBusUInt32,
    ) -> Answer:
        session, failed = self._calls.session(path, _CaptureSession), []
        session.barriers = []
        self._set_enabled(session, False)
        for barrier in barriers:
            barrier_id = option(barrier, "barrier_id", "u", 0)
            x1, y1, x2, y2 = option(barrier, "position", "(iiii)", (0, 0, 1, 1))
            line = min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)
            fits = zone_set == self._zone_set and len(session.barriers) < MAX_BARRIERS
            if barrier_id and fits and is_outer_edge(self._zones, *line):
                session.barriers.append((barrier_id, *line))
            else:
                failed.append(barrier_id)
        return DONE, {"failed_barriers": Variant("au", failed)}

    @dbus_method(name="Enable")
    def enable(self, path: DBusObjectPath, app_id: DBusStr, options: Options) -> Answer:
        session = self._calls.session(path, _CaptureSession)
        if not session.connected:
            return FAILED, {}
        self._set_enabled(session, True)
        return DONE, {}

    @dbus_method(name="Disable")
    def disable(self, path: DBusObjectPath, app_id: DBusStr, options: Options) -> Answer:
        self._set_enabled(self._calls.session(path, _CaptureSession), False)
        return DONE, {}

    @dbus_method(name="Release")
    def release(self, path: DBusObjectPath, app_id: DBusStr, options: Options) -> Answer:
        session = self._calls.session(path, _CaptureSession)
        activation_id = option(options, "activation_id", "u", session.activation_id)
        x, y = option(options, "cursor_position", "(dd)", (_FARTHEST, _FARTHEST))
        warp = (True, x, y) if abs(x) + abs(y) < _FARTHEST else (False, 0, 0)
        if activation_id == session.activation_id:
            # A program that lets go hears no Deactivated.
            session.activation_id = 0
            self._host.link.send(m.ReleaseInput(session.grant_id, activation_id, *warp))
        return DONE, {}

    @dbus_method(name="ConnectToEIS")
    async def connect_to_eis(self, path: DBusObjectPath, app_id: DBusStr, options: Options) -> Fd:
        session = self._calls.session(path, _CaptureSession)
        report = functools.partial(self._report, session)
        file = await self._grants.connect(session, session.grant_id, session.devices, (), report)
        session.connected = True
        return self._calls.hand_over(file)

    @dbus_signal(name="Activated")
    def activated(self, path: str, about: Results) -> _News:
        return path, about

    @dbus_signal(name="Deactivated")
    def deactivated(self, path: str, about: Results) -> _News:
        return path, about

    @dbus_signal(name="Disabled")
    def disabled(self, path: str, about: Results) -> _News:
        return path, about

    @dbus_signal(name="ZonesChanged")
    def zones_changed(self, path: str, about: Results) -> _News:
        return path, about

    def _set_enabled(self, session: _CaptureSession, enabled: bool) -> None:
        if enabled != session.enabled:
            session.enabled, session.activation_id = enabled, 0
            barriers = session.barriers if enabled else []
            self._host.link.send(m.SetBarriers(session.grant_id, barriers))

    def _report(self, session: _CaptureSession, event: Message) -> None:
        if isinstance(event, m.BarrierCrossed) and session.enabled:
            session.activation_id = event.activation_id
            barrier = {"barrier_id": Variant("u", event.barrier_id)}
            self.activated(session.path, _about(event) | barrier)
        elif isinstance(event, m.InputReleased) and event.activation_id == session.activation_id:
            session.activation_id = 0
            self.deactivated(session.path, _about(event))

    def _follow_outputs(self) -> None:
        zones = [Zone(o.width, o.height, o.x, o.y) for o in self._host.display.outputs]
        if zones == self._zones:
            return
        outdated = {"zone_set": Variant("u", self._zone_set)}
        self._zones, self._zone_set = zones, self._zone_set + 1
        for session in self._sessions:
            session.barriers = []
            if session.activation_id:
                activation = {"activation_id": Variant("u", session.activation_id)}
                self.deactivated(session.path, activation)
            if session.enabled:
                self._set_enabled(session, False)
                self.disabled(session.path, {})
            self.zones_changed(session.path, outdated)


def _about(event: m.BarrierCrossed | m.InputReleased) -> Results:
    return {
        "activation_id": Variant("u", event.activation_id),
        "cursor_position": Variant("(dd)", (event.x, event.y)),
    }
