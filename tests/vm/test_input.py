"""Real event devices: QEMU's, driven from outside, and uinput's, plugged in while running."""

import contextlib
import itertools
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from evdev import ecodes as e

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, AxisSource, Feature, Mod
from plexyd.system.xkb import Keymap, State
from support import vm
from support.vm import BOCHS, FIRST
from support.vm_input import Device

PRECISE = Feature.PRECISE_POINTER | Feature.RELATIVE_POINTER
FLAT = '[pointer]\nacceleration = "flat"\n'


@pytest.fixture
def app(connect):
    """Makes a client whose focused window fills an output, with the pointer at 100,100 of it."""

    def app(desktop, name=BOCHS, features=0):
        client = connect(features=features)
        window, _ = vm.show_full_screen(desktop, client, name)
        desktop.pointer(vm.output(desktop, name)["x"] + 100, 100)
        client.expect(m.FocusIn, window_id=window)
        client.expect((m.PointerEnter, m.PreciseEnter))
        client.take(m.PointerMotion, m.PreciseMotion, m.RelativeMotion)
        return client

    return app


@pytest.fixture
def plug_in(undo):
    return lambda desktop, kind, **options: undo.enter_context(Device(desktop, kind, **options))


@contextlib.contextmanager
def stopped(desktop):
    os.kill(desktop.pid, signal.SIGSTOP)
    try:
        vm.wait_for(lambda: ") T " in Path(f"/proc/{desktop.pid}/stat").read_text())
        yield
    finally:
        os.kill(desktop.pid, signal.SIGCONT)


def test_keys_and_clicks_from_outside_the_guest_reach_the_client(serve, app):
    client = app(serve(config=FLAT))
    vm.keys("+shift", "a", "-shift")
    assert client.expect(m.Key, keycode=e.KEY_A, state=1).modifiers == Mod.SHIFT
    client.expect(m.Key, keycode=e.KEY_LEFTSHIFT, state=0)

    vm.move_mouse(25, -10)
    client.expect(m.PointerMotion, x=125, y=90)
    vm.click("right")
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=1, x=125, y=90)
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=0)
    vm.click("wheel-down")
    assert client.expect(m.PointerAxis, axis=Axis.VERTICAL).discrete == 1

    vm.move_tablet(0.25, 0.5)  # Of the whole layout, 1440x600.
    client.expect(m.PointerMotion, x=360, y=300)


def test_the_layout_comes_from_the_config(serve, app):
    client = app(serve(config='[keyboard]\nlayout = "de"'), features=Feature.KEYMAP)
    vm.keys("y")
    key = client.expect(m.Key, state=1)
    keymap = client.take(m.Keymap)[-1]
    assert State(Keymap.from_file(keymap.fd.fileno(), keymap.size)).text(key.keycode) == "z"


def test_a_keyboard_plugged_in_types_shows_its_lights_and_lets_go_when_unplugged(
    desktop, app, plug_in
):
    client = app(desktop)
    first = plug_in(desktop, "keyboard")
    vm.keys("caps_lock")
    vm.wait_for(lambda: first.lit() == {e.LED_CAPSL})
    descriptors = desktop.stats()["descriptors"]
    with Device(desktop, "keyboard") as second:
        vm.wait_for(lambda: second.lit() == {e.LED_CAPSL})
        second.report(KEY_CAPSLOCK=1)
        second.report(KEY_CAPSLOCK=0)
        vm.wait_for(lambda: first.lit() == second.lit() == set())
        second.report(KEY_B=1)
        second.report(KEY_B=2)
        client.expect(m.Key, keycode=e.KEY_B, state=1)
    client.expect(m.Key, keycode=e.KEY_B, state=0)
    assert not [key for key in client.take(m.Key) if key.keycode == e.KEY_B]
    vm.expect_no_more_descriptors(desktop, descriptors)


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


def test_a_button_held_while_hands_are_swapped_is_still_released(desktop, app, plug_in):
    client, mouse = app(desktop), plug_in(desktop, "mouse")
    mouse.report(BTN_LEFT=1)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=1)
    desktop.reload("[pointer]\nleft_handed = true")
    for state in (0, 1, 0):
        mouse.report(BTN_LEFT=state)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=0)
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=0)


def test_fingers_land_on_the_configured_output(serve, app, plug_in):
    desktop = serve(config=f'[pointer]\ntouch_output = "{FIRST.lower()}"')
    client, screen = app(desktop, FIRST), plug_in(desktop, "touchscreen")
    screen.finger(0, 250, 500, tracking_id=7)
    screen.finger(1, 750, 250, tracking_id=8)
    screen.report(BTN_TOUCH=1)
    first = client.expect(m.TouchDown, x=200, y=300).touch_id
    second = client.expect(m.TouchDown, x=600, y=150).touch_id
    assert first != second
    assert len(client.take(m.TouchFrame)) == 1
    screen.finger(1, 500, 250)
    screen.finger(0)
    screen.syn()
    client.expect(m.TouchMotion, touch_id=second, x=400, y=150)
    client.expect(m.TouchUp, touch_id=first)
    # The kernel does not repeat the place of a finger that lands where the last one lifted.
    screen.finger(0, 250, 500, tracking_id=9)
    screen.syn()
    client.expect(m.TouchDown, x=200, y=300)
    screen.close()
    client.expect(m.TouchCancel)


def test_touches_follow_a_rotated_output(serve, app, plug_in):
    desktop = serve(config=f'[outputs.{BOCHS}]\ntransform = "180"')
    client, panel = app(desktop), plug_in(desktop, "resistive panel")
    panel.report(ABS_X=250, ABS_Y=250, BTN_TOUCH=1)
    finger = client.expect(m.TouchDown, x=480, y=360).touch_id
    panel.report(BTN_TOUCH=0)
    client.expect(m.TouchUp, touch_id=finger)


def test_udev_rules_choose_the_output_and_calibrate(desktop, app, plug_in, undo):
    rules = Path("/run/udev/rules.d/99-test.rules")
    rules.parent.mkdir(exist_ok=True)
    # udev goes on applying a removed rule for some seconds, so it matches no other test's device.
    rules.write_text(
        f'ATTRS{{name}}=="turned pen *", ENV{{WL_OUTPUT}}="{FIRST}", '
        'ENV{LIBINPUT_CALIBRATION_MATRIX}="0 1 0 1 0 0"\n'
    )
    undo.callback(rules.unlink)
    subprocess.run(["udevadm", "control", "--reload"], check=True)
    client, pen = app(desktop, FIRST), plug_in(desktop, "pen", make="turned")
    pen.report(BTN_TOOL_PEN=1, BTN_TOUCH=1, ABS_X=250, ABS_Y=500)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=1, x=400, y=150)
    pen.report(BTN_TOUCH=0)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=0)


def test_a_pen_that_leaves_does_not_take_the_pointer_along(serve, app, plug_in):
    desktop = serve(config=f'[pointer]\ntouch_output = "{FIRST}"')
    client, pen = app(desktop, FIRST), plug_in(desktop, "pen")
    pen.report(BTN_TOOL_PEN=1, BTN_TOUCH=1, ABS_X=250, ABS_Y=500)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=1, x=200, y=300)
    pen.report(BTN_TOOL_PEN=0, BTN_TOUCH=0, ABS_X=0, ABS_Y=0)
    released = client.expect(m.PointerButton, button=e.BTN_LEFT, state=0)
    assert (released.x, released.y) == (200, 300)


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


def until_seen(client, kind, gesture):
    """libinput judges gestures by the clock, which a slow guest does not always keep to."""
    return vm.wait_for(lambda: gesture() or client.take(kind), kind.__name__)


def test_a_touchpad_moves_taps_and_scrolls_through_libinput(desktop, app, plug_in):
    client, pad = app(desktop, features=PRECISE), plug_in(desktop, "touchpad")
    tracking_ids = itertools.count(1)

    def stroke(fingers, steps, dx, dy):
        tool = "BTN_TOOL_FINGER" if fingers == 1 else "BTN_TOOL_DOUBLETAP"
        for step in range(steps + 1):
            for slot in range(fingers):
                place = 1500 + slot * 600 + step * dx, 1000 + step * dy
                pad.finger(slot, *place, tracking_id=None if step else next(tracking_ids))
            pad.report(BTN_TOUCH=1, **{tool: 1})
            time.sleep(0.012)  # The rate of a real pad.
        for slot in range(fingers):
            pad.finger(slot)
        pad.report(BTN_TOUCH=0, **{tool: 0})

    assert "test touchpad" in desktop.log.rpartition(": touchpad")[0].splitlines()[-1]
    moves = until_seen(client, m.RelativeMotion, lambda: stroke(1, 15, 20, 0))
    assert sum(move.dx for move in moves) > 0
    scrolls = until_seen(client, m.PreciseAxis, lambda: stroke(2, 15, 0, 40))
    assert (scrolls[0].axis, scrolls[0].source) == (Axis.VERTICAL, AxisSource.FINGER)
    assert scrolls[0].value > 0
    client.take(m.PointerButton)

    def tap_clicks():
        stroke(1, 0, 0, 0)
        return (e.BTN_LEFT, 1) in [(tap.button, tap.state) for tap in client.take(m.PointerButton)]

    vm.wait_for(tap_clicks, "a tap")

    pad.report(BTN_RIGHT=1)
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=1)
    pad.close()
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=0)
