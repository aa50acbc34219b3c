"""A device's interfaces. Each checks a sender's requests and queues them for the frame."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from ...desktop.seat.buttons import PIXELS_PER_STEP, WHEEL_STEP
from ...desktop.seat.device import LAST_CODE, InputDevice
from ...protocol.constants import Axis, AxisSource
from ...protocol.objects import Object
from . import frames, tables
from .errors import BadValue, Violation, WrongMode
from .link import Link

if TYPE_CHECKING:
    from ...desktop.seat.typist import Typist

_AXES = (Axis.HORIZONTAL, Axis.VERTICAL)
_FIRST_BUTTON = 0x100
# Far more than a device can have down. Those past it are not remembered.
_MAX_TOUCH_IDS = 1024


class PartOwner(Protocol):
    """The device that an interface belongs to."""

    client: Link
    input: InputDevice
    frame: frames.Frame

    @property
    def typist(self) -> Typist: ...

    def queue(self, about: object, apply: Callable[..., object], *arguments: object) -> None: ...

    def claim_frame(self, part: Part) -> None: ...

    def release_part(self, part: Part) -> None: ...


class Part(Object):
    def __init__(self, device: PartOwner) -> None:
        client = device.client
        super().__init__(client.channel, None, client.versions[self.interface])
        self._device = device
        self._input = device.input
        self.frame = device.frame

    def on_release(self) -> None:
        self._device.release_part(self)

    def let_go(self) -> None:
        """Releases what was pressed through this interface."""

    def forget(self) -> None:
        """The device has stopped, and holds nothing any more."""

    def check(self, *values: float) -> None:
        if not self._device.client.is_sender:
            raise WrongMode("only a sender context can emulate input")
        if not all(map(math.isfinite, values)):
            raise BadValue(f"{self.interface} got a value that is not a finite number")


class Switches(Part):
    """Keys or buttons."""

    def let_go(self) -> None:
        self._input.release_all()

    def _switch(
        self, apply: Callable[[int, bool], None], code: int, state: int, first: int, last: int
    ) -> None:
        self.check()
        if not first <= code <= last or state > 1:
            raise BadValue(f"{self.interface} has no code {code} with state {state}")
        earlier = self.frame.events.get(code)
        if earlier is not None and earlier[1] != (code, state):
            # A press and a release in one frame come to nothing.
            del self.frame.events[code]
        else:
            self._device.queue(code, apply, code, bool(state))


class Pointer(Part, tables.EiPointer):
    on_motion_relative = frames.on_motion_relative


class AbsolutePointer(Part, tables.EiPointerAbsolute):
    on_motion_absolute = frames.on_motion_absolute


class Button(Switches, tables.EiButton):
    def on_button(self, button: int, state: int) -> None:
        self._switch(self._input.button, button, state, _FIRST_BUTTON, LAST_CODE)


class Keyboard(Switches, tables.EiKeyboard):
    def on_key(self, key: int, state: int) -> None:
        self._device.claim_frame(self)
        self._switch(self._input.key, key, state, 0, LAST_CODE)


class Scroll(Part, tables.EiScroll):
    def on_scroll(self, x: float, y: float) -> None:
        self.check(x, y)
        for axis, pixels in zip(_AXES, (x, y), strict=True):
            if pixels:
                self._queue(axis, pixels, 0, AxisSource.CONTINUOUS)

    def on_scroll_discrete(self, x: int, y: int) -> None:
        self.check()
        for axis, value120 in zip(_AXES, (x, y), strict=True):
            if value120:
                pixels = value120 * PIXELS_PER_STEP / WHEEL_STEP
                self._queue(axis, pixels, value120, AxisSource.WHEEL)

    def on_scroll_stop(self, x: int, y: int, is_cancel: int) -> None:
        self.check()
        for axis, stopped in zip(_AXES, (x, y), strict=True):
            # Clients start kinetic scrolling when fingers lift, which a cancel must not cause.
            if stopped and not is_cancel and ("scroll", axis) not in self.frame.events:
                self._queue(axis, 0.0, 0, AxisSource.FINGER)

    def _queue(self, axis: int, pixels: float, value120: int, source: int) -> None:
        self._device.queue(("scroll", axis), self._input.scroll, axis, pixels, value120, source)


class Touchscreen(Part, tables.EiTouchscreen):
    def __init__(self, device: PartOwner) -> None:
        super().__init__(device)
        # Also those that landed outside every region, and so are no fingers.
        self._down_ids: set[int] = set()

    def on_down(self, touch_id: int, x: float, y: float) -> None:
        self.check(x, y)
        if touch_id in self._down_ids:
            raise Violation(f"touch {touch_id} is already down")
        self._queue(self._down, touch_id, x, y)
        if self.frame.open and len(self._down_ids) < _MAX_TOUCH_IDS:
            self._down_ids.add(touch_id)

    def on_motion(self, touch_id: int, x: float, y: float) -> None:
        self.check(x, y)
        self._queue(self._motion, touch_id, x, y)

    def on_up(self, touch_id: int) -> None:
        self.check()
        self._queue(self._input.touch_up, touch_id)
        self._down_ids.discard(touch_id)

    def on_cancel(self, touch_id: int) -> None:
        self.check()
        self._queue(self._input.cancel_finger, touch_id)
        self._down_ids.discard(touch_id)

    def forget(self) -> None:
        self._down_ids.clear()

    def let_go(self) -> None:
        self._input.touch_cancel()

    def _queue(self, apply: Callable[..., None], touch_id: int, *place: float) -> None:
        earlier = self.frame.events.get(touch_id)
        if earlier is not None and earlier[0] != apply:
            raise Violation(f"touch {touch_id} has two kinds of event in one frame")
        self._device.queue(touch_id, apply, touch_id, *place)

    def _down(self, touch_id: int, x: float, y: float) -> None:
        if place := self.frame.to_layout(x, y):
            self._input.touch_down(touch_id, *place)

    def _motion(self, touch_id: int, x: float, y: float) -> None:
        if place := self.frame.to_layout(x, y):
            self._input.touch_motion(touch_id, *place)
