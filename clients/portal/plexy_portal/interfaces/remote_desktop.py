"""Input from a program: through libei, or one D-Bus call for each event."""

from collections.abc import Callable

from dbus_fast import DBusError, ErrorType, Variant
from dbus_fast.annotations import DBusDouble, DBusInt32, DBusObjectPath, DBusStr, DBusUInt32
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, AxisSource, GrantedDevice, TouchPhase

from ..bus import DONE, PREFIX, READ, Answer, Calls, Fd, Options, Results, option
from ..eis import Grants
from ..errors import DeniedError
from ..host import Host
from ..ui.question import Question
from ..ui.user import ALL_DEVICES, OUTPUTS, User, device_group
from .screen_cast import CastSession

_KEYBOARD, _POINTER = GrantedDevice.KEYBOARD, GrantedDevice.POINTER
_TOUCHSCREEN = GrantedDevice.TOUCHSCREEN
_PIXELS_PER_STEP, _WHEEL_STEP, _MOST_STEPS = 15, 120, 1000
_FARTHEST = 1e6
_INT32 = 1 << 31


class _RemoteSession(CastSession):
    def __init__(self, session_id: int) -> None:
        super().__init__()
        self.id = session_id
        """Of its virtual device, and of its grant."""
        self.wanted = ALL_DEVICES
        self.granted = 0


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise DBusError(ErrorType.INVALID_ARGS, what)


def _check_amounts(*amounts: float) -> None:
    _require(all(abs(amount) < _FARTHEST for amount in amounts), "the amount is out of range")


class RemoteDesktop(ServiceInterface):
    def __init__(self, calls: Calls, user: User, host: Host, grants: Grants) -> None:
        super().__init__(PREFIX + "RemoteDesktop")
        self._calls = calls
        self._user = user
        self._host = host
        self._grants = grants

    @dbus_property(READ)
    def version(self) -> DBusUInt32:
        return 2

    @dbus_property(READ, name="AvailableDeviceTypes")
    def device_types(self) -> DBusUInt32:
        return ALL_DEVICES

    @dbus_method(name="CreateSession")
    def create_session(
        self, handle: DBusObjectPath, path: DBusObjectPath, app_id: DBusStr, options: Options
    ) -> Answer:
        session = _RemoteSession(self._host.link.new_id())
        self._calls.open(path, session)
        session.at_end.callback(self._host.link.send, m.RemoveDevice(session.id))
        return DONE, {}

    @dbus_method(name="SelectDevices")
    def select_devices(
        self, handle: DBusObjectPath, path: DBusObjectPath, app_id: DBusStr, options: Options
    ) -> Answer:
        session = self._calls.session(path, _RemoteSession)
        session.wanted = option(options, "types", "u", ALL_DEVICES)
        return DONE, {}

    @dbus_method(name="Start")
    async def start(
        self,
        handle: DBusObjectPath,
        path: DBusObjectPath,
        app_id: DBusStr,
        parent: DBusStr,
        options: Options,
    ) -> Answer:
        session = self._calls.session(path, _RemoteSession)

        async def start() -> Results:
            session.start_once()
            program = await self._user.program(handle, app_id)
            devices = device_group(session.wanted)
            # Never a window: input cannot be kept inside one.
            screens = self._user.source_group(OUTPUTS if session.kinds else 0, session.multiple)
            groups = [group for group in (devices, screens) if group.choices]
            text = "wants to control this desktop, as fully as you do."
            await self._user.ask(Question("Remote control", program, text, groups), parent)
            if not devices.chosen and not screens.chosen:
                raise DeniedError
            verbs = ["sees"] * bool(screens.chosen) + ["controls"] * bool(devices.chosen)
            self._user.show_running(session, program, f"{' and '.join(verbs)} your desktop")
            results = await session.cast(screens.chosen) if screens.chosen else {}
            session.granted = sum(devices.chosen)
            return results | {"devices": Variant("u", session.granted)}

        return await self._calls.answer(handle, start(), session)

    @dbus_method(name="ConnectToEIS")
    async def connect_to_eis(self, path: DBusObjectPath, app_id: DBusStr, options: Options) -> Fd:
        session = self._allowed(path, ALL_DEVICES)
        outputs = [self._host.output(source.output_name) for source in session.sources.values()]
        ids = [output._id if output else 0 for output in outputs]
        file = await self._grants.connect(session, session.id, session.granted, ids)
        return self._calls.hand_over(file)

    @dbus_method(name="NotifyPointerMotion")
    def move_by(
        self, path: DBusObjectPath, options: Options, dx: DBusDouble, dy: DBusDouble
    ) -> None:
        _check_amounts(dx, dy)
        self._inject(path, _POINTER, m.InjectMotion, dx, dy)

    @dbus_method(name="NotifyPointerMotionAbsolute")
    def move_to(
        self, path: DBusObjectPath, options: Options, node: DBusUInt32, x: DBusDouble, y: DBusDouble
    ) -> None:
        self._inject(path, _POINTER, m.InjectPosition, *self._in_layout(path, node, x, y))

    @dbus_method(name="NotifyPointerButton")
    def button(
        self, path: DBusObjectPath, options: Options, button: DBusInt32, state: DBusUInt32
    ) -> None:
        _require(button >= 0, "there is no such button")
        self._inject(path, _POINTER, m.InjectButton, button, state)

    @dbus_method(name="NotifyPointerAxis")
    def scroll(
        self, path: DBusObjectPath, options: Options, dx: DBusDouble, dy: DBusDouble
    ) -> None:
        _check_amounts(dx, dy)
        for axis, pixels in ((Axis.HORIZONTAL, dx), (Axis.VERTICAL, dy)):
            if pixels:
                self._inject(path, _POINTER, m.InjectAxis, axis, AxisSource.FINGER, pixels, 0)
            if option(options, "finish", "b", False):
                self._inject(path, _POINTER, m.InjectAxis, axis, AxisSource.FINGER, 0, 0)

    @dbus_method(name="NotifyPointerAxisDiscrete")
    def turn_wheel(
        self, path: DBusObjectPath, options: Options, axis: DBusUInt32, steps: DBusInt32
    ) -> None:
        _require(abs(steps) <= _MOST_STEPS, "the amount is out of range")
        amounts = steps * _PIXELS_PER_STEP, steps * _WHEEL_STEP
        self._inject(path, _POINTER, m.InjectAxis, axis, AxisSource.WHEEL, *amounts)

    @dbus_method(name="NotifyKeyboardKeycode")
    def key(
        self, path: DBusObjectPath, options: Options, code: DBusInt32, state: DBusUInt32
    ) -> None:
        _require(code >= 0, "there is no such key")
        self._inject(path, _KEYBOARD, m.InjectKey, code, state)

    @dbus_method(name="NotifyKeyboardKeysym")
    def keysym(
        self, path: DBusObjectPath, options: Options, keysym: DBusInt32, state: DBusUInt32
    ) -> None:
        _require(keysym >= 0, "there is no such keysym")
        self._inject(path, _KEYBOARD, m.InjectKeysym, keysym, state)

    @dbus_method(name="NotifyTouchDown")
    def touch_down(
        self,
        path: DBusObjectPath,
        options: Options,
        node: DBusUInt32,
        slot: DBusUInt32,
        x: DBusDouble,
        y: DBusDouble,
    ) -> None:
        self._touch(path, TouchPhase.DOWN, slot, self._in_layout(path, node, x, y))

    @dbus_method(name="NotifyTouchMotion")
    def touch_motion(
        self,
        path: DBusObjectPath,
        options: Options,
        node: DBusUInt32,
        slot: DBusUInt32,
        x: DBusDouble,
        y: DBusDouble,
    ) -> None:
        self._touch(path, TouchPhase.MOTION, slot, self._in_layout(path, node, x, y))

    @dbus_method(name="NotifyTouchUp")
    def touch_up(self, path: DBusObjectPath, options: Options, slot: DBusUInt32) -> None:
        self._touch(path, TouchPhase.UP, slot, (0, 0))

    def _touch(self, path: str, phase: int, slot: int, place: tuple[float, float]) -> None:
        self._inject(path, _TOUCHSCREEN, m.InjectTouch, phase, slot % _INT32, *place)

    def _allowed(self, path: str, device: int) -> _RemoteSession:
        session = self._calls.session(path, _RemoteSession)
        if not session.granted & device:
            raise DBusError(ErrorType.ACCESS_DENIED, "that device was not granted")
        return session

    def _inject(self, path: str, device: int, kind: Callable[..., Message], *fields: float) -> None:
        session = self._allowed(path, device)
        if self._host.locked is False:
            self._host.link.send(kind(session.id, *fields))

    def _in_layout(self, path: str, node: int, x: float, y: float) -> tuple[float, float]:
        source = self._calls.session(path, _RemoteSession).sources.get(node)
        output = self._host.output(source.output_name) if source else None
        if output is None or not (0 <= x < output.width and 0 <= y < output.height):
            raise DBusError(ErrorType.INVALID_ARGS, "the place is not in a granted stream")
        return output.x + x, output.y + y
