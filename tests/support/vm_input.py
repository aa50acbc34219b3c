"""Input devices that tests plug into the guest through uinput."""

import itertools
import time

from evdev import AbsInfo, UInput
from evdev import ecodes as e

from plexyd.protocol.constants import Feature

from . import vm

PRECISE = Feature.PRECISE_POINTER | Feature.RELATIVE_POINTER
FLAT = '[pointer]\nacceleration = "flat"\n'
# A server's environment, by what should read its devices.
DRIVERS = {"libinput": vm.FAULTY, "evdev": {**vm.FAULTY, "PLEXYD_KMS_DISABLE": "libinput"}}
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
_PEN_KEYS = [e.BTN_TOUCH, e.BTN_TOOL_PEN, e.BTN_TOOL_RUBBER, e.BTN_STYLUS, e.BTN_STYLUS2]
_PEN_AXES = [
    *((axis, _axis(999, 5)) for axis in (e.ABS_X, e.ABS_Y)),
    # 57 counts a radian make each a degree.
    *((axis, AbsInfo(0, -64, 63, 0, 0, 57)) for axis in (e.ABS_TILT_X, e.ABS_TILT_Y)),
    (e.ABS_PRESSURE, _axis(1000)),
]
KINDS = {
    "keyboard": ({e.EV_KEY: list(range(1, 120)), e.EV_LED: [e.LED_NUML, e.LED_CAPSL]}, []),
    "mouse": ({e.EV_KEY: _BUTTONS, e.EV_REL: [e.REL_X, e.REL_Y, *_WHEELS]}, []),
    "fine mouse": ({e.EV_KEY: _BUTTONS, e.EV_REL: [e.REL_X, e.REL_Y, *_WHEELS, *_FINE_WHEELS]}, []),
    "palm-sensing touchscreen": (
        {e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: [*_fingers(999, 999), (e.ABS_MT_TOOL_TYPE, _axis(2))]},
        [e.INPUT_PROP_DIRECT],
    ),
    "touchscreen": ({e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: _fingers(999, 999)}, [e.INPUT_PROP_DIRECT]),
    "resistive panel": ({e.EV_KEY: [e.BTN_TOUCH], e.EV_ABS: _PLACE}, []),
    "pen": ({e.EV_KEY: [e.BTN_TOUCH, e.BTN_TOOL_PEN], e.EV_ABS: _PLACE}, [e.INPUT_PROP_DIRECT]),
    "tablet": ({e.EV_KEY: _PEN_KEYS, e.EV_ABS: _PEN_AXES}, [e.INPUT_PROP_DIRECT]),
    "trackpoint": (
        {e.EV_KEY: _BUTTONS[:3], e.EV_REL: [e.REL_X, e.REL_Y]},
        [e.INPUT_PROP_POINTER, e.INPUT_PROP_POINTING_STICK],
    ),
    "clickpad": (
        {e.EV_KEY: [e.BTN_LEFT, *_TOOLS], e.EV_ABS: _fingers(4000, 3000, 40)},
        [e.INPUT_PROP_POINTER, e.INPUT_PROP_BUTTONPAD],
    ),
    "lid": ({e.EV_SW: [e.SW_LID]}, []),
    "touchpad": (
        {e.EV_KEY: [e.BTN_LEFT, e.BTN_RIGHT, *_TOOLS], e.EV_ABS: _fingers(4000, 3000, 40)},
        [e.INPUT_PROP_POINTER],
    ),
}
_TYPES = {"KEY": e.EV_KEY, "BTN": e.EV_KEY, "REL": e.EV_REL, "ABS": e.EV_ABS, "SW_": e.EV_SW}
_FINGERS = {1: "BTN_TOOL_FINGER", 2: "BTN_TOOL_DOUBLETAP", 3: "BTN_TOOL_TRIPLETAP"}
REPORT_SECONDS = 0.012  # The rate of a real pad.


class Device(UInput):
    """Plugged in, and opened by the server, when the constructor returns."""

    def __init__(self, desktop, kind, make="test", **identity):
        events, properties = KINDS[kind]
        name = f"{make} {kind} {next(_numbers)}"
        super().__init__(events, name=name, input_props=properties, **identity)
        self._desktop = desktop
        self._fingers = 0
        vm.wait_for(self.openings, self.name)

    def openings(self):
        """What the server has logged each time that it opened the device."""
        lead = f"input device '{self.name}': "
        return [line.partition(lead)[2] for line in self._desktop.log.splitlines() if lead in line]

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

    def glide(self, fingers, steps, dx=0, dy=0, spread=0):
        """Lands fingers side by side on a touchpad, and moves them. They stay down."""
        self._fingers = fingers
        for step in range(steps + 1):
            for slot in range(fingers):
                apart = (slot - (fingers - 1) / 2) * (600 + step * spread)
                place = int(2000 + apart + step * dx), 1000 + step * dy
                self.finger(slot, *place, tracking_id=None if step else next(_numbers))
            self.report(BTN_TOUCH=1, **{_FINGERS[fingers]: 1})
            time.sleep(REPORT_SECONDS)

    def lift(self):
        for slot in range(self._fingers):
            self.finger(slot)
        self.report(BTN_TOUCH=0, **dict.fromkeys(_FINGERS.values(), 0))

    def stroke(self, *arguments, **options):
        self.glide(*arguments, **options)
        self.lift()

    def hover(self, x, y, tool="BTN_TOOL_PEN"):
        """libinput takes a silent pen away, until it has seen the tablet do that itself."""
        self.report(ABS_X=x + 1, ABS_Y=y + 1, BTN_TOOL_PEN=1)
        self.report(BTN_TOOL_PEN=0)
        self.report(ABS_X=x, ABS_Y=y, **{tool: 1})

    def press(self, pressure, **axes):
        """libinput averages the last few reports, and the kernel drops one that changes nothing."""
        for less in range(5, -1, -1):
            self.report(BTN_TOUCH=1, ABS_PRESSURE=pressure - less, **axes)

    def lit(self):
        return set(self.device.leds())


def until_seen(client, kind, gesture):
    """libinput judges gestures by the clock, which a slow guest does not always keep to."""
    return vm.wait_for(lambda: gesture() or client.take(kind), kind.__name__)
