"""What happens to a desktop whatever its clients do: input, monitors, and a GPU that finishes."""

import contextlib

from plexyd.desktop.seat import InputError
from plexyd.protocol.constants import AxisSource, Button
from plexyd.render.pointer import Pen

from .choices import Choices
from .hardware import SYNC_DEVICE
from .stage import Stage
from .trial import Trial

_A, _ESCAPE, _TAB, _ENTER, _DOWN, _LEFT, _SPACE, _TWO = 30, 1, 15, 28, 108, 105, 57, 3
_SHIFT, _ALT, _SUPER = 42, 56, 125
# None of these starts a program or ends the session.
_CHORDS = (
    *((_A,), (_A,), (_SHIFT, _A), (_ESCAPE,), (_DOWN,), (_ENTER,), (_ALT, _TAB), (_ALT, _SPACE)),
    *((_SUPER, _ESCAPE), (_SUPER, _LEFT), (_SUPER, _TWO), (_SUPER, _SHIFT, _TWO)),
)


class User:
    def __init__(self, trial: Trial, place: Stage, choices: Choices) -> None:
        self._trial, self._place, self._choices = trial, place, choices
        self._seat = place.desktop.seat
        self._device = self._seat.add_device("user", pointer=True)
        self._pen: Pen | None = None
        self._tablet_id = 0

    def act(self) -> None:
        common = [self._point, self._click, self._press_keys] * 3
        rare = [self._push, self._scroll, self._touch, self._gesture, self._draw, self._type]
        action = self._choices.pick([*common, *rare, self._plug, self._finish_drawing])
        self._trial.note("the user:", action.__name__)
        action()
        self._trial.settle()

    def _spot(self) -> tuple[int, int]:
        spot = self._choices.below(160), self._choices.below(120)
        self._trial.note("at", spot)
        return spot

    def _point(self) -> None:
        self._device.move_to(*self._spot())

    def _push(self) -> None:
        dx = self._choices.pick([500, -500, 3])
        self._device.move_by(dx, 1, dx, 1)

    def _click(self) -> None:
        self._device.button(Button.LEFT, not self._choices.one_in(3))

    def _scroll(self) -> None:
        self._device.scroll(self._choices.below(2), 15, 120, AxisSource.WHEEL)

    def _press_keys(self) -> None:
        self._trial.note(chord := self._choices.pick(_CHORDS))
        for code in chord:
            self._device.key(code, True)
        self._device.release_keys()

    def _type(self) -> None:
        async def type_text() -> None:
            with contextlib.suppress(InputError):
                await self._seat.typist.type_text(self._device, "aé")

        self._trial.loop.create_task(type_text())

    def _touch(self) -> None:
        device, finger, phase = self._device, self._choices.below(2), self._choices.below(4)
        device.touch_down(finger, *self._spot())
        if phase == 1:
            device.touch_motion(finger, *self._spot())
        elif phase > 1:
            (device.touch_up if phase == 2 else device.cancel_finger)(finger)
        device.touch_frame()

    def _gesture(self) -> None:
        gestures, choices = self._seat.gestures, self._choices
        gestures.begin(self, choices.below(3), 2 + choices.below(3))
        motion = complex(choices.below(256) - 128, 0)
        gestures.update(self, motion, motion, 1.5, 10)
        if choices.one_in(2):
            gestures.end(self, choices.one_in(2))

    def _draw(self) -> None:
        if self._pen is None:
            self._tablet_id = self._seat.tablets.add("tablet", 1, 2)
            self._pen = Pen(self._tablet_id, 0, 0xFF, 1)
            self._device.set_pen(self._pen)
        x, y = self._spot()
        self._device.move_pen(self._pen, x, y, 0.5, 10, 10, 0, 0, 0)
        if self._choices.one_in(3):
            self._pen = None
            self._device.set_pen(None)
            self._seat.tablets.remove(self._tablet_id)

    def _plug(self) -> None:
        backend, connected = self._place.backend, list(self._place.desktop.outputs.connected)
        if connected[1:]:
            backend.remove_output(self._choices.pick(connected).monitor)
        else:
            backend.add_output(64, 64, self._choices.pick([1, 1.5]))

    def _finish_drawing(self) -> None:
        point = self._choices.below(8)
        for timeline in SYNC_DEVICE.timelines.values():
            timeline.signal(point)
