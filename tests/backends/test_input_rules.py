"""What is decided about a device before any event: its kind, settings and acceleration."""

import pytest
from evdev import ecodes

from plexyd.backends.kms.input.description import Description, dpi_from_hwdb
from plexyd.backends.kms.input.drivers import choose
from plexyd.backends.kms.input.kinds import Kind, classify
from plexyd.backends.kms.input.reports import Accelerator
from plexyd.backends.kms.input.settings import settings_for
from plexyd.config import Config, DeviceRule, PointerConfig


@pytest.mark.parametrize(
    ("codes", "roles"),
    [
        ("KEY_POWER", "keyboard"),
        ("KEY_A BTN_LEFT REL_X REL_Y", "keyboard mouse"),
        ("BTN_LEFT ABS_X ABS_Y REL_WHEEL", "mouse absolute_pointer"),
        ("BTN_TOUCH BTN_TOOL_FINGER ABS_X ABS_Y", "touchpad"),
        ("BTN_TOUCH BTN_TOOL_FINGER ABS_X ABS_Y INPUT_PROP_DIRECT", "touchscreen"),
        ("ABS_MT_SLOT ABS_MT_POSITION_X ABS_MT_POSITION_Y INPUT_PROP_DIRECT", "touchscreen"),
        ("BTN_TOUCH BTN_TOOL_PEN ABS_X ABS_Y", "absolute_pointer pen"),
        ("BTN_SOUTH BTN_DPAD_UP BTN_TRIGGER_HAPPY1 ABS_X ABS_Y", ""),
        ("ABS_X ABS_Y ABS_Z INPUT_PROP_ACCELEROMETER", ""),
        ("BTN_LEFT REL_X REL_Y INPUT_PROP_POINTING_STICK", "trackpoint"),
        ("SW_LID", "switch"),
        ("SW_HEADPHONE_INSERT", ""),
        ("", ""),
    ],
)
def test_devices_are_told_apart(codes, roles):
    groups = (
        {getattr(ecodes, name) for name in codes.split() if name.startswith(prefixes)}
        for prefixes in (("KEY", "BTN"), "REL", "ABS", "INPUT_PROP", "SW")
    )
    assert [role for role, is_one in classify(*groups)._asdict().items() if is_one] == roles.split()


def steady_gain(counts_per_ms, interval_ms, dpi=1000):
    accelerator, counts = Accelerator(dpi), counts_per_ms * interval_ms
    gains = [accelerator.gain(counts, 0, n * interval_ms, PointerConfig()) for n in range(2000)]
    return gains[-1]


def test_gain_rises_with_speed_up_to_a_limit():
    slow, brisk, fast, faster = (steady_gain(speed, 8) for speed in (0.25, 1, 5, 50))
    assert 1 == slow < brisk < fast == faster == 2.5


def test_gain_depends_on_the_hand_and_not_on_the_mouses_rate_or_resolution():
    assert steady_gain(1, 0.125) == pytest.approx(steady_gain(1, 8), rel=1e-3)
    assert steady_gain(2, 8, dpi=2000) * 2 == pytest.approx(steady_gain(1, 8))


@pytest.mark.parametrize(
    ("value", "dpi"),
    [("800@125", 800), ("400@500 *1600@500", 1600), ("1200", 1200), ("", 1000), ("0@x", 1000)],
)
def test_the_resolution_comes_from_udev(value, dpi):
    assert dpi_from_hwdb(value) == dpi


def device(name, udev=(), **kinds):
    return Description("/dev/input/event0", name, Kind(**kinds), 0, 0, True, False, dict(udev))


def test_later_tables_lie_over_earlier_ones_and_over_the_pointers_settings():
    rules = (
        DeviceRule(kind="touchpad", speed=0.5, tap=False),
        DeviceRule(name="elan [1]*", speed=-1.0),
        DeviceRule(name="elan*", kind="mouse", enabled=False),
    )
    config = Config(pointer=PointerConfig(speed=0.25, natural_scroll=True), devices=rules)
    pad = settings_for(config, device("ELAN [1] Touchpad ", touchpad=True))
    assert (pad.speed, pad.tap, pad.natural_scroll, pad.enabled) == (-1, False, True, True)
    assert settings_for(config, device("ELAN 1", touchpad=True)).speed == 0.5
    assert settings_for(config, device("Logitech", mouse=True)).speed == 0.25
    assert not settings_for(config, device("ELAN Mouse", mouse=True)).enabled


def test_only_its_own_table_turns_a_tablet_around():
    tablet = device("Wacom", absolute_pointer=True, pen=True)
    config = Config(pointer=PointerConfig(left_handed=True))
    assert not settings_for(config, tablet).left_handed
    rule = DeviceRule(kind="tablet", left_handed=True)
    assert settings_for(config._replace(devices=(rule,)), tablet).left_handed


def test_without_udev_evdev_reads_everything():
    devices = [device("pad", touchpad=True), device("keys", keyboard=True), device("joystick")]
    assert list(map(str, choose(devices, Config(), ()))) == [
        "'pad': touchpad (evdev: udev does not know it)",
        "'keys': keyboard (evdev)",
        "'joystick': other (nobody)",
    ]
