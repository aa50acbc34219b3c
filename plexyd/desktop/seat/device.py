"""One source of input. It remembers what it holds, so that its end releases exactly that."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...render.pointer import Pen, Pointer
from .activity import Activity
from .buttons import Buttons
from .capture import Capture
from .keyboard import Keyboard
from .touch import Touch

if TYPE_CHECKING:
    from ...system.xkb import Keymap, Masks
    from .keys import Keys
    from .touch import Finger

LAST_CODE = 0x2FF
MAX_FINGERS = 64


class InputDevice:
    """A repeated press, or the release of what is not down, is ignored."""

    move_by: Callable[[float, float, float, float], None]
    move_to: Callable[[float, float], None]
    move_pen: Callable[[Pen, float, float, float, float, float, float, float, float], None]

    def __init__(
        self,
        name: str,
        pointer: Pointer,
        keyboard: Keyboard,
        buttons: Buttons,
        touch: Touch,
        capture: Capture,
        activity: Activity,
        on_removed: Callable[[InputDevice], None],
    ) -> None:
        self._pointer = pointer
        self._keyboard = keyboard
        self._buttons = buttons
        self._touch = touch
        self._capture = capture
        self._activity = activity
        self._on_removed = on_removed
        self._removed = False
        self.name = name
        # The client, if it is a virtual device.
        self.owner: object = None
        self.pen: Pen | None = None
        self._own_keys: Keys | None = None
        self._held_keys: dict[int, Keys] = {}
        self._held_buttons: list[int] = []
        self._fingers: dict[int, Finger] = {}
        self.route_motion()

    def route_motion(self) -> None:
        """Binds the compiled methods themselves, so that plain motion runs no Python."""
        target = self._capture if self._capture.active else self._pointer
        self.move_by, self.move_to = target.move_by, target.move_to
        self.move_pen = target.move_pen
        if self._capture.guard is not None and not self._capture.active:
            self.move_by = self._capture.guard

    def set_pen(self, pen: Pen | None) -> None:
        """While a pen is near the device, the device's buttons are that pen's."""
        if self.pen is not None:
            self._release_buttons()
            self._pointer.drop_pen(self.pen)
        self.pen = pen

    def key(self, code: int, pressed: bool) -> None:
        if pressed == (code in self._held_keys):
            return
        keyboard = self._keyboard
        if pressed:
            keys = self._held_keys[code] = self._own_keys or keyboard.keys
            keyboard.press(keys, code)
        else:
            keyboard.release(self._held_keys.pop(code), code)
        self._activity.note()

    def holds_key(self, code: int) -> bool:
        return code in self._held_keys

    def set_keymap(self, keymap: Keymap) -> None:
        """From now on the device has modifiers of its own, and its keys mean what this says."""
        self.release_keys()
        self._own_keys = self._keyboard.replace_own_keys(self._own_keys, keymap)
        self._own_keys.owner = self.owner

    def set_modifiers(self, masks: Masks) -> None:
        if self._own_keys is None:
            self.set_keymap(self._keyboard.keys.keymap)
        assert self._own_keys is not None
        self._own_keys.follows_keys = False
        self._keyboard.set_masks(self._own_keys, masks)

    def button(self, code: int, pressed: bool) -> None:
        if pressed == (code in self._held_buttons):
            return
        if pressed:
            self._held_buttons.append(code)
            self._pointer.use_pen(self.pen)
            self._buttons.press(code)
        else:
            self._held_buttons.remove(code)
            self._buttons.release(code)
        self._activity.note()

    def scroll(self, axis: int, value: float, value120: int, source: int) -> None:
        """`value` is in pixels, and `value120` in 1/120 wheel steps."""
        self._pointer.use_pen(None)
        target = self._capture if self._capture.active else self._buttons
        target.scroll(axis, value, value120, source)
        self._activity.note()

    def touch_down(self, touch_id: int, x: float, y: float) -> None:
        if touch_id not in self._fingers and len(self._fingers) < MAX_FINGERS:
            self._fingers[touch_id] = self._touch.down(x, y)

    def touch_motion(self, touch_id: int, x: float, y: float) -> None:
        if finger := self._fingers.get(touch_id):
            self._touch.motion(finger, x, y)

    def touch_up(self, touch_id: int) -> None:
        if finger := self._fingers.pop(touch_id, None):
            self._touch.up(finger)

    def touch_frame(self) -> None:
        self._touch.frame()
        self._activity.note()

    def cancel_finger(self, touch_id: int) -> None:
        """Clients can only be told to forget all fingers on a surface, so others may go too."""
        if finger := self._fingers.get(touch_id):
            self._capture.touch_cancel(finger.id)
            finger.cancel()
            self.touch_up(touch_id)

    def touch_cancel(self) -> None:
        for touch_id in tuple(self._fingers):
            self.cancel_finger(touch_id)

    def release_all(self) -> None:
        self.release_keys()
        if self._held_buttons and self._buttons.grab is not None:
            # Nobody chose to let go here, so nothing may be dropped.
            self._buttons.cancel()
        self._release_buttons()
        self.set_pen(None)
        self.touch_cancel()

    def remove(self) -> None:
        if not self._removed:
            self._removed = True
            self._on_removed(self)
            self.release_all()
            if self._own_keys is not None:
                self._keyboard.drop_own_keys(self._own_keys)

    def _release_buttons(self) -> None:
        for code in self._held_buttons[::-1]:
            self.button(code, False)

    def release_keys(self) -> None:
        for code in list(self._held_keys)[::-1]:
            self.key(code, False)
