"""virtual-keyboard and wlr-virtual-pointer."""

from __future__ import annotations

from plexyd._wire import Descriptor, Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, AxisSource

from ..session import Session
from . import region
from .output import OutputResource
from .pointer import WHEEL_STEP
from .resource import PrivilegedGlobal, Resource
from .tables import (
    WlKeyboard,
    WlPointer,
    ZwlrVirtualPointerManagerV1,
    ZwlrVirtualPointerV1,
    ZwpVirtualKeyboardManagerV1,
    ZwpVirtualKeyboardV1,
)

# A frame with more events is cut in two.
LONGEST_FRAME = 256


class VirtualDevice(Resource):
    def __init__(self, session: Session, id: int, version: int) -> None:
        super().__init__(session, id, version)
        self.device_id = self.host.new_id()

    def destroyed(self) -> None:
        self.host.send(m.RemoveDevice(self.device_id))


class VirtualKeyboardManager(PrivilegedGlobal, ZwpVirtualKeyboardManagerV1):
    def on_create_virtual_keyboard(self, seat: Resource, keyboard_id: int) -> None:
        VirtualKeyboard(self.session, keyboard_id, self.version)


class VirtualKeyboard(VirtualDevice, ZwpVirtualKeyboardV1):
    _keymap: m.InjectKeymap | None = None
    _generation = 0

    def on_keymap(self, keymap_format: int, fd: Descriptor, size: int) -> None:
        if keymap_format != WlKeyboard.KEYMAP_FORMAT_XKB_V1:
            raise self.error(self.ERROR_INVALID_KEYMAP_FORMAT, "only XKB keymaps are understood")
        self._keymap, self._generation = m.InjectKeymap(self.device_id, size, fd), 0
        self._give_keymap()

    def on_key(self, time_ms: int, code: int, state: int) -> None:
        self._give_keymap()
        self.host.send(m.InjectKey(self.device_id, code, bool(state)))

    def on_modifiers(self, *masks: int) -> None:
        self._give_keymap()
        self.host.send(m.InjectModifiers(self.device_id, *masks))

    def _give_keymap(self) -> None:
        if self._keymap is None:
            raise self.error(self.ERROR_NO_KEYMAP, "it has no keymap yet")
        if self._generation != self.host.generation:
            self._generation = self.host.generation
            self.host.send(self._keymap)


class VirtualPointerManager(PrivilegedGlobal, ZwlrVirtualPointerManagerV1):
    def on_create_virtual_pointer(self, seat: Resource | None, pointer_id: int) -> None:
        VirtualPointer(self, pointer_id, None)

    def on_create_virtual_pointer_with_output(
        self, seat: Resource | None, output: OutputResource | None, pointer_id: int
    ) -> None:
        VirtualPointer(self, pointer_id, output)


class VirtualPointer(VirtualDevice, ZwlrVirtualPointerV1):
    def __init__(
        self, manager: VirtualPointerManager, id: int, output: OutputResource | None
    ) -> None:
        super().__init__(manager.session, id, manager.version)
        self._output = output.output if output else None
        # All of a frame takes effect at its end. Scrolling's source may come after it.
        self._queued: list[Message] = []
        self._scrolled: dict[int, tuple[float, int]] = {}
        self._source: int = AxisSource.WHEEL

    def on_motion(self, time_ms: int, dx: float, dy: float) -> None:
        scale = self.session.scale
        self._queue(m.InjectMotion(self.device_id, dx / scale, dy / scale))

    def on_motion_absolute(self, time_ms: int, x: int, y: int, across: int, down: int) -> None:
        own = self._output
        rects = [own.rect] if own and own.present else [o.rect for o in self.session.outputs]
        if rects and across and down:
            left, top, width, height = region.bounds(rects)
            place = (left + width * x / across, top + height * y / down)
            self._queue(m.InjectPosition(self.device_id, *place))

    def on_button(self, time_ms: int, button: int, state: int) -> None:
        self._queue(m.InjectButton(self.device_id, button, bool(state)))

    def on_axis(self, time_ms: int, axis: int, value: float) -> None:
        self.on_axis_discrete(time_ms, axis, value, 0)

    def on_axis_stop(self, time_ms: int, axis: int) -> None:
        self.on_axis_discrete(time_ms, axis, 0, 0)

    def on_axis_discrete(self, time_ms: int, axis: int, value: float, steps: int) -> None:
        if axis > Axis.HORIZONTAL:
            raise self.error(self.ERROR_INVALID_AXIS, f"there is no axis {axis}")
        value120 = max(-(1 << 30), min(1 << 30, steps * WHEEL_STEP))
        self._scrolled[axis] = (value / self.session.scale, value120)

    def on_axis_source(self, source: int) -> None:
        if source > WlPointer.AXIS_SOURCE_WHEEL_TILT:
            raise self.error(self.ERROR_INVALID_AXIS_SOURCE, f"there is no axis source {source}")
        self._source = AxisSource.WHEEL if source == WlPointer.AXIS_SOURCE_WHEEL_TILT else source

    def on_frame(self) -> None:
        for message in self._queued:
            self.host.send(message)
        self._queued.clear()
        for axis, (value, value120) in self._scrolled.items():
            self.host.send(m.InjectAxis(self.device_id, axis, self._source, value, value120))
        self._scrolled.clear()
        self._source = AxisSource.WHEEL

    def _queue(self, message: Message) -> None:
        self._queued.append(message)
        if len(self._queued) >= LONGEST_FRAME:
            self.on_frame()
