"""Real event devices: QEMU's, driven from outside, and uinput's, plugged in while running.

Each test runs with libinput and without it.
"""

import functools
import itertools
import subprocess
from pathlib import Path

import pytest
from evdev import ecodes as e

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, AxisSource, Feature, Mod, PenAxis, PenTool
from plexyd.system.xkb import Keymap, State
from support import vm
from support.vm import BOCHS, FIRST
from support.vm_input import DRIVERS, FLAT, PRECISE, Device, until_seen


@pytest.fixture(scope="module", params=DRIVERS, autouse=True)
def driver(request):
    return request.param


@pytest.fixture
def serve(serve, driver, faults):
    return functools.partial(serve, env=DRIVERS[driver])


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


@pytest.mark.clocked
def test_a_button_held_while_hands_are_swapped_is_still_released(desktop, app, plug_in):
    client, mouse = app(desktop), plug_in(desktop, "mouse")
    mouse.report(BTN_LEFT=1)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=1)
    desktop.reload("[pointer]\nleft_handed = true")
    for button, state in ((e.BTN_LEFT, 0), (e.BTN_RIGHT, 1), (e.BTN_RIGHT, 0)):
        mouse.report(BTN_LEFT=state)
        client.expect(m.PointerButton, button=button, state=state)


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


@pytest.mark.clocked
def test_a_touchpad_moves_taps_and_scrolls(desktop, app, plug_in):
    client, pad = app(desktop, features=PRECISE), plug_in(desktop, "touchpad")

    assert "test touchpad" in desktop.log.rpartition(": touchpad")[0].splitlines()[-1]
    moves = until_seen(client, m.RelativeMotion, lambda: pad.stroke(1, 15, 20, 0))
    assert sum(move.dx for move in moves) > 0
    scrolls = until_seen(client, m.PreciseAxis, lambda: pad.stroke(2, 15, 0, 40))
    assert (scrolls[0].axis, scrolls[0].source) == (Axis.VERTICAL, AxisSource.FINGER)
    assert scrolls[0].value > 0
    client.take(m.PointerButton)

    def tap_clicks():
        pad.stroke(1, 0, 0, 0)
        return (e.BTN_LEFT, 1) in [(tap.button, tap.state) for tap in client.take(m.PointerButton)]

    vm.wait_for(tap_clicks, "a tap")

    pad.report(BTN_RIGHT=1)
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=1)
    pad.close()
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=0)


def test_a_device_is_read_by_the_driver_that_suits_it(desktop, driver, plug_in):
    how = "libinput" if driver == "libinput" else "evdev: PLEXYD_KMS_DISABLE names libinput"
    assert plug_in(desktop, "keyboard").openings() == ["keyboard (evdev)"]
    for kind in ("mouse", "trackpoint", "touchscreen", "tablet", "touchpad"):
        assert plug_in(desktop, kind).openings() == [f"{kind} ({how})"]
    assert plug_in(desktop, "lid").openings() == [f"switch ({how})"]


@pytest.mark.clocked
def test_a_trackpoint_scrolls_with_its_middle_button_and_does_not_paste(desktop, app, plug_in):
    client, stick = app(desktop, features=PRECISE), plug_in(desktop, "trackpoint")
    stick.report(BTN_MIDDLE=1)
    scrolls = until_seen(client, m.PreciseAxis, lambda: stick.report(REL_Y=4))
    assert (scrolls[0].axis, scrolls[0].source) == (Axis.VERTICAL, AxisSource.CONTINUOUS)
    assert scrolls[0].value > 0
    stick.report(BTN_MIDDLE=0)
    client.expect(m.PreciseAxis, value=0)
    assert not client.take(m.PointerButton, m.PreciseMotion)

    def click():
        stick.report(BTN_MIDDLE=1)
        stick.report(BTN_MIDDLE=0)

    # libinput takes a press that comes right after a release for a bounce.
    assert until_seen(client, m.PointerButton, click)[0].button == e.BTN_MIDDLE

    stick.report(BTN_MIDDLE=1)
    until_seen(client, m.PreciseAxis, lambda: stick.report(REL_Y=4))
    stick.close()
    client.expect(m.PreciseAxis, value=0)


@pytest.mark.clocked
def test_each_device_has_its_own_settings_and_a_reload_changes_them(serve, app, plug_in):
    slow = '[[devices]]\nname = "SLOW *"\n'
    desktop = serve(config=f"{FLAT}{slow}speed = -0.5\nnatural_scroll = true")
    client = app(desktop, features=PRECISE)
    usual, other = plug_in(desktop, "mouse"), plug_in(desktop, "mouse", make="slow")

    def effect(mouse):
        mouse.report(REL_X=20, REL_WHEEL=-1)
        return client.expect(m.RelativeMotion, raw_dx=20).dx, client.expect(m.PreciseAxis).value120

    assert (effect(usual), effect(other)) == ((20, 120), (10, -120))
    desktop.reload(f"{FLAT}speed = -1\n{slow}speed = 0")
    assert (effect(usual), effect(other)) == ((5, 120), (20, 120))

    other.report(BTN_LEFT=1)
    client.expect(m.PointerButton, state=1)
    desktop.reload(f"{FLAT}{slow}enabled = false")
    client.expect(m.PointerButton, state=0)
    other.report(BTN_LEFT=0, REL_X=7)
    assert effect(usual) == (20, 120)
    assert not client.take(m.RelativeMotion)
    desktop.reload(FLAT)
    assert effect(other) == (20, 120)


@pytest.mark.clocked
def test_a_pen_has_pressure_and_tilt_for_a_program_that_asks(serve, app, plug_in):
    desktop = serve(config=f'[[devices]]\nkind = "tablet"\noutput = "{FIRST}"')
    client = app(desktop, FIRST, features=Feature.PEN)
    tablet = plug_in(desktop, "tablet", vendor=0x1234, product=0x5678)
    added = client.expect(m.TabletAdded, name=tablet.name, vendor=0x1234, product=0x5678)
    tablet.hover(250, 500, "BTN_TOOL_RUBBER")
    entered = client.expect(m.PenEnter, tablet_id=added.tablet_id, tool=PenTool.ERASER)
    assert entered.axes == PenAxis.PRESSURE | PenAxis.TILT
    client.take()
    tablet.press(500, ABS_TILT_X=30, ABS_TILT_Y=-20)
    tablet.report(BTN_STYLUS=1)
    client.expect(m.PenButton, button=e.BTN_LEFT, state=1)
    client.expect(m.PenButton, button=e.BTN_MIDDLE, state=1)
    motion = client.take(m.PenMotion)[-1]
    assert (motion.x, motion.y, motion.tilt_x, motion.tilt_y) == pytest.approx(
        (200, 300, 30, -20), abs=1
    )
    assert motion.pressure == pytest.approx(0.5, abs=0.03)

    # A palm on the touchpad must not bend the stroke.
    desktop.pointer(5, 5)
    assert not client.take(m.PenMotion, m.PointerEnter, m.PointerMotion, m.PointerButton)
    tablet.close()
    client.expect(m.PenLeave)
    client.expect(m.TabletRemoved, tablet_id=added.tablet_id)
    vm.click()
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=0)


@pytest.mark.clocked
def test_a_pen_is_a_mouse_to_a_program_that_does_not_ask(serve, connect, plug_in):
    desktop = serve(config=f"[pointer]\nleft_handed = true\n[outputs.{BOCHS}]\nscale = 1.25")
    client, tablet = connect(), plug_in(desktop, "tablet")
    client.show_window(vm.RED, 500, 300, 0, 0)
    tablet.hover(251, 501)
    tablet.press(500)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=1, x=128, y=192)
    tablet.report(BTN_STYLUS2=1)
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=1)
    tablet.report(BTN_TOOL_PEN=0, BTN_TOUCH=0, BTN_STYLUS2=0, ABS_PRESSURE=0, ABS_X=0, ABS_Y=0)
    client.expect(m.PointerButton, button=e.BTN_RIGHT, state=0)
    client.expect(m.PointerButton, button=e.BTN_LEFT, state=0, x=128, y=192)
    assert not client.take(m.TabletAdded, m.PenEnter, m.PenMotion)

    desktop.reload('[[devices]]\nkind = "tablet"\nleft_handed = true')
    tablet.hover(251, 501)
    tablet.press(500)
    pressed = client.expect(m.PointerButton, button=e.BTN_LEFT, state=1)
    assert (pressed.x, pressed.y) == pytest.approx((479, 239), abs=1)


def test_the_lid_is_followed_and_is_read_at_the_start_and_on_coming_back(desktop, plug_in, undo):
    def states():
        return [line.split()[-1] for line in desktop.log[start:].splitlines() if "lid is" in line]

    start, lid = len(desktop.log), plug_in(desktop, "lid")
    lid.report(SW_LID=1)
    vm.wait_for(lambda: states() == ["closed"])
    desktop.restart()
    vm.wait_for(lambda: states() == ["closed"] * 2)
    undo.callback(vm.switch_vt, 1)
    for closed, seen in ((1, []), (0, ["open"]), (1, ["open", "closed"])):
        openings = len(lid.openings())
        vm.switch_vt(2)
        vm.wait_for(lambda: vm.active_vt() == 2)
        lid.report(SW_LID=closed)
        vm.switch_vt(1)
        vm.wait_for(lambda: len(lid.openings()) > openings)  # noqa: B023
        desktop.stats()
        assert states()[2:] == seen
    lid.close()
    vm.wait_for(lambda: states()[4:] == ["open"])


@pytest.mark.parametrize("kind", ["mouse", "touchpad", "tablet", "outside"])
@pytest.mark.clocked
def test_a_motion_runs_no_python(serve, app, plug_in, faults, kind):
    desktop = serve(config=f'{FLAT}touch_output = "{FIRST}"\nfocus_follows_mouse = true')
    client = app(desktop, FIRST, features=PRECISE | Feature.PEN)
    device = plug_in(desktop, kind) if kind != "outside" else None
    if kind == "touchpad":
        device.glide(1, 15, 20)
    elif kind == "tablet":
        device.hover(250, 500)
        device.press(500)
        client.expect(m.PenButton)

    def move(step, direction):
        if kind == "mouse":
            device.report(REL_X=3 * direction)
        elif kind == "touchpad":
            device.finger(0, 2300 + step * 30, 1000)
            device.syn()
        elif kind == "tablet":
            device.report(ABS_X=250 + step * 5, ABS_PRESSURE=500 + step)
        else:
            vm.move_tablet(0.2 + step / 200, 0.5)
        client.expect(m.PenMotion if kind == "tablet" else m.PreciseMotion)

    def there_and_back():
        client.events.clear()
        for last, step in itertools.pairwise([*range(15), *range(15, -1, -1)]):
            move(step, step - last)

    def type_a_key():
        vm.keys("a")
        client.expect(m.Key, state=0)

    # The timer that saves the windows' places may fall into the first round.
    count = functools.partial(vm.python_calls, desktop, faults)
    assert (count(there_and_back) and count(there_and_back)) == []
    assert any(call.endswith("device.py:key") for call in count(type_a_key))
