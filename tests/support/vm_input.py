"""Input devices that tests plug into the guest through uinput."""

import itertools

from evdev import AbsInfo, UInput
from evdev import ecodes as e

from . import vm

_numbers = itertools.count(1)


def _axis(maximum, resolution=0):
    return AbsInfo(0, 0, maximum, 0, 0, resolution)


def _fingers(width, height, resolution=0):
    across, down = _axis(width, resolution), _axis(height, resolution)
    return [
        *((e.ABS_X, across), (e.ABS_MT_POSITION_X, across)),
        *((e.ABS_Y, down), (e.ABS_MT_POSITION_Y, down)),
        *((e.ABS_MT_SLOT, _axis(4)), (e.ABS_MT_TRACKING_ID, _axis(65535))),
    ]


_BUTTONS = [e.BTN_LEFT, e.BTN_RIGHT, e.BTN_MIDDLE, e.BTN_SIDE]
_PLACE = [(e.ABS_X, _axis(999)), (e.ABS_Y, _axis(999))]
_WHEELS = [e.REL_WHEEL, e.REL_HWHEEL]
_FINE_WHEELS = [e.REL_WHEEL_HI_RES, e.REL_HWHEEL_HI_RES]
_TOOLS = [e.BTN_TOUCH, e.BTN_TOOL_FINGER, e.BTN_TOOL_DOUBLETAP, e.BTN_TOOL_TRIPLETAP]
KINDS = {
    "keyboard": ({e.EV_KEY: list(range(1, 120)), e.EV_LED: [e.LED_NUML, e.LED_CAPSL]}, []),
    "mouse": ({e.EV_KEY: _BUTTONS, e.EV_REL: [e.REL_X, e.REL_Y, *_WHEELS]}, []),
    "fine mouse": ({e.EV_KEY: _BUTTONS, e.EV_REL: [e.REL_X, e.REL_Y, *_WHEELS, *_FINE_WHEELS]}, []),
    "touchscreen": ({e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: _fingers(999, 999)}, [e.INPUT_PROP_DIRECT]),
    "resistive panel": ({e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: _PLACE}, []),
    "pen": ({e.EV_KEY: [e.BTN_TOUCH, e.BTN_TOOL_PEN], e.EV_ABS: _PLACE}, [e.INPUT_PROP_DIRECT]),
    "touchpad": (
        {e.EV_KEY: [e.BTN_LEFT, e.BTN_RIGHT, *_TOOLS], e.EV_ABS: _fingers(4000, 3000, 40)},
        [e.INPUT_PROP_POINTER],
    ),
}
_TYPES = {"KEY": e.EV_KEY, "BTN": e.EV_KEY, "REL": e.EV_REL, "ABS": e.EV_ABS}


class Device(UInput):
    """Plugged in, and opened by the server, when the constructor returns."""

    def __init__(self, desktop, kind, make="test"):
        events, properties = KINDS[kind]
        super().__init__(events, name=f"{make} {kind} {next(_numbers)}", input_props=properties)
        vm.wait_for(lambda: f"input device '{self.name}':" in desktop.log, self.name)

    def put(self, **values):
        for name, value in values.items():
            self.write(_TYPES[name[:3]], e.ecodes[name], value)

    def report(self, **values):
        self.put(**values)
        self.syn()

    def finger(self, slot, x=None, y=None, tracking_id=None):
        """Part of a report. With no place, the finger lifts."""
        self.put(ABS_MT_SLOT=slot)
        if x is None or tracking_id is not None:
            self.put(ABS_MT_TRACKING_ID=-1 if x is None else tracking_id)
        if x is not None:
            self.put(ABS_MT_POSITION_X=x, ABS_MT_POSITION_Y=y)
            if slot == 0:
                self.put(ABS_X=x, ABS_Y=y)

    def lit(self):
        return set(self.device.leds())
