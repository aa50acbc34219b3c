"""What plexyd itself makes of devices, where libinput or udev is absent."""

import contextlib
import functools
import os
import signal
from pathlib import Path

import pytest
from evdev import ecodes as e

from plexyd.backends.kms.input.drivers import list_devices
from plexyd.config import Config
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis
from support import vm
from support.vm_input import DRIVERS, FLAT, PRECISE


@pytest.fixture
def serve(serve, faults):
    return functools.partial(serve, env=DRIVERS["evdev"])


@contextlib.contextmanager
def stopped(desktop):
    os.kill(desktop.pid, signal.SIGSTOP)
    try:
        vm.wait_for(lambda: ") T " in Path(f"/proc/{desktop.pid}/stat").read_text())
        yield
    finally:
        os.kill(desktop.pid, signal.SIGCONT)


def test_wheels_scroll_once_whether_fine_or_coarse(desktop, app, plug_in):
    client = app(desktop, features=PRECISE)
    fine, coarse = plug_in(desktop, "fine mouse"), plug_in(desktop, "mouse")

    def scrolled(device, **values):
        device.report(**values, BTN_SIDE=1)
        device.report(BTN_SIDE=0)
        client.expect(m.PointerButton, button=e.BTN_SIDE, state=0)
        return [(each.axis, each.value120, each.value) for each in client.take(m.PreciseAxis)]

    assert scrolled(fine, REL_WHEEL_HI_RES=-30) == [(Axis.VERTICAL, 30, 3.75)]
    assert scrolled(fine, REL_WHEEL_HI_RES=-90, REL_WHEEL=-1) == [(Axis.VERTICAL, 90, 11.25)]
    assert scrolled(fine, REL_HWHEEL_HI_RES=60) == [(Axis.HORIZONTAL, 60, 7.5)]
    assert scrolled(coarse, REL_WHEEL=2) == [(Axis.VERTICAL, -240, -30)]
    boasting = plug_in(desktop, "fine mouse")
    assert scrolled(boasting, REL_WHEEL=-1) == [(Axis.VERTICAL, 120, 15)]
    assert scrolled(boasting, REL_WHEEL=-1, REL_WHEEL_HI_RES=-120) == [(Axis.VERTICAL, 120, 15)]
    desktop.reload("[pointer]\nnatural_scroll = true")
    assert scrolled(coarse, REL_WHEEL=1) == [(Axis.VERTICAL, 120, 15)]


def test_fast_motion_is_accelerated_and_its_raw_size_is_kept(desktop, app, plug_in):
    client = app(desktop, features=PRECISE)
    mouse = plug_in(desktop, "mouse")
    mouse.report(REL_X=2)
    assert client.expect(m.RelativeMotion, raw_dx=2).dx == 2
    mouse.report(REL_X=150)
    assert client.expect(m.RelativeMotion, raw_dx=150).dx > 200
    desktop.reload(FLAT + "speed = -0.5")
    mouse.report(REL_X=-150)
    assert client.expect(m.RelativeMotion, raw_dx=-150).dx == -75


def test_after_the_kernel_drops_events_keys_and_fingers_are_as_on_the_devices(
    desktop, app, plug_in
):
    client = app(desktop)
    keyboard, screen = plug_in(desktop, "keyboard"), plug_in(desktop, "touchscreen")
    keyboard.report(KEY_A=1)
    screen.finger(0, 250, 250, tracking_id=1)
    screen.report(BTN_TOUCH=1)
    client.expect(m.Key, keycode=e.KEY_A, state=1)
    lifted = client.expect(m.TouchDown).touch_id
    with stopped(desktop):
        keyboard.report(KEY_A=0, KEY_B=1)
        screen.finger(0)
        screen.finger(2, 1, 750, tracking_id=2)
        for step in range(200):
            keyboard.report(KEY_X=(step + 1) % 2)
        for x in range(2, 751):
            screen.report(ABS_MT_POSITION_X=x)
    client.expect(m.Key, keycode=e.KEY_A, state=0)
    client.expect(m.Key, keycode=e.KEY_B, state=1)
    client.expect(m.TouchUp, touch_id=lifted)
    client.expect(m.TouchDown, x=480, y=360)
    assert not client.take(m.Key, m.TouchMotion)
    screen.report(ABS_MT_POSITION_X=500)
    client.expect(m.TouchMotion, x=320, y=360)


def test_devices_work_where_libinput_is_missing_or_udev_does_not_know_them(serve, app, undo):
    (library,) = Path("/usr/lib").glob("*/libinput.so.10")
    (tablet,) = (each.device for each in list_devices(Config()) if "Tablet" in each.device.name)
    record = Path(f"/run/udev/data/c13:{os.minor(os.stat(tablet.path).st_rdev)}")
    for path in (library, record):
        undo.callback(path.rename(f"{path}.hidden").rename, path)
    desktop = serve(env={}, config=FLAT, fresh=True)
    assert "Mouse': mouse (evdev: libinput.so.10 is missing: install the package" in desktop.log
    assert "Tablet': mouse (evdev: udev does not know it)" in desktop.log
    client = app(desktop)
    vm.move_mouse(25, -10)
    client.expect(m.PointerMotion, x=125, y=90)
    vm.move_tablet(0.25, 0.5)
    client.expect(m.PointerMotion, x=360, y=300)
