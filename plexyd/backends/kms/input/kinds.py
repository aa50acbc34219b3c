"""Tells what a device is from what it can report, which works without udev's rules too."""

from collections.abc import Collection, Set
from typing import NamedTuple

from evdev import ecodes

MOUSE_BUTTONS = range(ecodes.BTN_MOUSE, ecodes.BTN_JOYSTICK)
_GAME_BUTTONS = range(ecodes.BTN_JOYSTICK, ecodes.BTN_DIGI)


def codes_in(bitmap: int) -> frozenset[int]:
    return frozenset(code for code in range(bitmap.bit_length()) if bitmap >> code & 1)


def is_key(code: int) -> bool:
    """Buttons share the event type, in blocks between the keys."""
    return 0 < code < ecodes.BTN_MISC or (
        ecodes.KEY_OK <= code < ecodes.BTN_TRIGGER_HAPPY
        and not ecodes.BTN_DPAD_UP <= code <= ecodes.BTN_DPAD_RIGHT
    )


class Kind(NamedTuple):
    """One device can be several things."""

    keyboard: bool = False
    mouse: bool = False
    absolute_pointer: bool = False
    pen: bool = False
    touchscreen: bool = False
    touchpad: bool = False
    trackpoint: bool = False
    switch: bool = False

    @property
    def names(self) -> list[str]:
        """In the words of the config."""
        kinds = self._asdict() | {"tablet": self.pen, "pen": False, "absolute_pointer": False}
        kinds["mouse"] = self.mouse or (self.absolute_pointer and not self.pen)
        return [name for name, is_one in kinds.items() if is_one]


def classify(
    keys: Set[int],
    relative: Set[int],
    absolute: Set[int],
    properties: Collection[int],
    switches: Set[int] = frozenset(),
) -> Kind:
    if ecodes.INPUT_PROP_ACCELEROMETER in properties:
        return Kind()
    has_place = {ecodes.ABS_X, ecodes.ABS_Y} <= absolute or {
        ecodes.ABS_MT_SLOT,
        ecodes.ABS_MT_POSITION_X,
        ecodes.ABS_MT_POSITION_Y,
    } <= absolute
    is_direct = ecodes.INPUT_PROP_DIRECT in properties
    is_stick = ecodes.INPUT_PROP_POINTING_STICK in properties
    rolls = not relative.isdisjoint((ecodes.REL_X, ecodes.REL_WHEEL, ecodes.REL_HWHEEL))
    kind = Kind(
        keyboard=any(map(is_key, keys)),
        mouse=rolls and not is_stick,
        trackpoint=rolls and is_stick,
        switch=not switches.isdisjoint((ecodes.SW_LID, ecodes.SW_TABLET_MODE)),
    )
    if not has_place:
        return kind
    if ecodes.BTN_TOOL_PEN in keys:
        return kind._replace(absolute_pointer=True, pen=True)
    if ecodes.BTN_TOOL_FINGER in keys and not is_direct:
        return Kind(touchpad=True)
    if ecodes.BTN_LEFT in keys and not is_direct and keys.isdisjoint(_GAME_BUTTONS):
        return kind._replace(absolute_pointer=True)
    return kind._replace(touchscreen=is_direct or ecodes.BTN_TOUCH in keys)
