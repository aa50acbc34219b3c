"""What only libinput gives, and how gestures and pens reach each kind of program."""

import pytest
from evdev import ecodes as e

import plexy
from plexyd.backends.kms.input.drivers import list_devices
from plexyd.config import Config
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, CursorShape, Feature, Gesture, LockAnswer, Mod
from support import clients, vm, wayland
from support.tools import ROOT, need
from support.vm_input import FLAT, PRECISE, until_seen

pytestmark = pytest.mark.clocked

GESTURES = (m.GestureBegin, m.GestureUpdate, m.GestureEnd)
NO_SWIPE = "[pointer]\nworkspace_swipe = false"


@pytest.fixture
def launch(desktop):
    programs = []

    def launch(*command, **options):
        programs.append(desktop.launch(command, **options))

    yield launch
    for program in programs:
        program.kill()
        program.wait()
    vm.wait_for(lambda: not desktop.windows(), "the windows to close")


def until_begun(client, pad, gesture, *arguments, **options):
    """Leaves the fingers down. A slow guest may first make something else of them."""

    def attempt():
        pad.lift()
        pad.glide(*arguments, **options)
        client.sync()
        events = [
            each for each in client.events if isinstance(each, (m.GestureBegin, m.GestureEnd))
        ]
        return events and getattr(events[-1], "gesture", None) == gesture and events[-1]

    begun = vm.wait_for(attempt, "a gesture")
    while client.events.pop(0) is not begun:
        pass
    return begun


def test_one_speed_is_one_curve_and_wheels_scroll_once(desktop, app, plug_in):
    client, mouse = app(desktop, features=PRECISE), plug_in(desktop, "fine mouse")

    def fast_gain(speed):
        desktop.reload(f"[pointer]\nspeed = {speed}")
        desktop.pointer(10, 100)
        for counts in (30, 30, 30, 30, 31):
            mouse.report(REL_X=counts)
        return client.expect(m.RelativeMotion, raw_dx=31).dx / 31

    # The top of libinput's curve is 2 + 1.5 * speed.
    for speed in (0, 1, -0.5):
        vm.wait_for(lambda: fast_gain(speed) == pytest.approx(2 + 1.5 * speed))  # noqa: B023
    mouse.report(REL_WHEEL_HI_RES=-120, REL_WHEEL=-1)
    mouse.report(REL_WHEEL_HI_RES=-30, BTN_SIDE=1)
    client.expect(m.PreciseAxis, value120=30, value=3.75)
    assert [(each.axis, each.value120) for each in client.take(m.PreciseAxis)] == [
        (Axis.VERTICAL, 120)
    ]


def test_scroll_and_click_methods_come_from_the_config(serve, app, plug_in):
    desktop = serve(config='[[devices]]\nkind = "trackpoint"\nscroll_method = "none"')
    client, stick = app(desktop, features=PRECISE), plug_in(desktop, "trackpoint")
    stick.report(BTN_MIDDLE=1)
    client.expect(m.PointerButton, button=e.BTN_MIDDLE, state=1)
    stick.report(BTN_MIDDLE=0)
    client.expect(m.PointerButton, button=e.BTN_MIDDLE, state=0)
    pad = plug_in(desktop, "clickpad")
    for method, button in (("fingers", e.BTN_RIGHT), ("areas", e.BTN_LEFT)):
        desktop.reload(f'[pointer]\ntap = false\nclick_method = "{method}"')
        pad.glide(2, 0)
        pad.report(BTN_LEFT=1)
        assert client.expect(m.PointerButton, state=1).button == button
        pad.report(BTN_LEFT=0)
        pad.lift()
        client.expect(m.PointerButton, state=0)


def test_typing_disables_the_touchpad_unless_the_config_says_not(desktop, app, plug_in):
    client = app(desktop, features=PRECISE)
    keyboard = plug_in(desktop, "keyboard", bustype=e.BUS_I8042)
    pad = plug_in(desktop, "touchpad", bustype=e.BUS_I8042)
    vm.wait_for(lambda: len(keyboard.openings()) == 2)
    assert keyboard.openings() == [
        "keyboard (evdev)",
        "keyboard (libinput: for disable_while_typing)",
    ]

    def moves_while_typing():
        keyboard.report(KEY_A=1)
        client.expect(m.Key, keycode=e.KEY_A, state=1)
        pad.stroke(1, 15, 20)
        keyboard.report(KEY_A=0)
        client.expect(m.Key, keycode=e.KEY_A, state=0)
        return client.take(m.RelativeMotion)

    assert not moves_while_typing()
    until_seen(client, m.RelativeMotion, lambda: pad.stroke(1, 15, -20))
    desktop.reload("[pointer]\ndisable_while_typing = false\n[keyboard]\nnum_lock = true")
    vm.wait_for(lambda: keyboard.lit() == {e.LED_NUML})
    assert moves_while_typing()


def test_swipes_pinches_and_holds_reach_a_program_that_asks(serve, app, plug_in):
    desktop = serve(config=NO_SWIPE)
    client, pad = app(desktop, features=Feature.GESTURES), plug_in(desktop, "touchpad")
    assert until_begun(client, pad, Gesture.SWIPE, 3, 15, 40).fingers == 3
    assert sum(each.dx for each in client.take(m.GestureUpdate)) > 50
    pad.lift()
    client.expect(m.GestureEnd, cancelled=0)

    assert until_begun(client, pad, Gesture.PINCH, 2, 15, spread=80).fingers == 2
    pad.lift()
    client.expect(m.GestureEnd, cancelled=0)
    assert 1 + sum(each.dscale for each in client.take(m.GestureUpdate)) == pytest.approx(
        3, abs=0.7
    )

    pad.glide(2, 0)
    client.expect(m.GestureBegin, gesture=Gesture.HOLD, fingers=2)
    pad.lift()
    client.expect(m.GestureEnd, cancelled=0)


def test_three_fingers_change_workspace_but_not_under_the_lock(desktop, connect, plug_in):
    pad, client = plug_in(desktop, "touchpad"), connect(features=Feature.LOCK)

    def swipe(dx, dy=0):
        pad.stroke(3, 25, dx, dy)
        client.sync()
        return desktop.control("workspace")

    assert [swipe(-45), swipe(-45), swipe(0, 45), swipe(10), swipe(45)] == [2, 3, 3, 3, 2]
    client.send(m.SessionLock(1))
    client.expect(m.LockState, state=LockAnswer.HELD)
    assert swipe(45) == 2
    client.send(m.SessionUnlock())
    client.sync()
    assert swipe(45) == 1


@pytest.mark.parametrize("cause", ["unplug", "console", "lock"])
def test_no_gesture_or_stroke_sticks(desktop, app, connect, plug_in, undo, cause):
    client = app(desktop, features=Feature.GESTURES | Feature.PEN)
    locker = connect(features=Feature.LOCK)
    pad, tablet = plug_in(desktop, "touchpad"), plug_in(desktop, "tablet")
    until_begun(client, pad, Gesture.PINCH, 2, 15, spread=80)
    tablet.hover(250, 500)
    tablet.press(500)
    client.expect(m.PenButton, state=1)
    client.take(m.PenLeave)
    if cause == "unplug":
        pad.close()
        tablet.close()
    elif cause == "console":
        undo.callback(vm.switch_vt, 1)
        vm.switch_vt(2)
    else:
        locker.send(m.SessionLock(1))
    # The kernel lifts the fingers of a pad that goes, and the server may read that first.
    assert client.expect(m.GestureEnd).cancelled or cause == "unplug"
    client.expect(m.PenLeave)
    if cause != "unplug":
        pad.lift()
        tablet.report(BTN_TOOL_PEN=0, BTN_TOUCH=0, ABS_PRESSURE=0)
    if cause == "console":
        vm.switch_vt(1)
        vm.wait_for(lambda: len(tablet.openings()) == 2)
    elif cause == "lock":
        locker.send(m.SessionUnlock())
    until_seen(client, m.PointerButton, vm.click)
    assert not client.take(m.GestureBegin, m.GestureEnd)


def test_the_list_of_devices_says_who_reads_each(desktop, plug_in):
    pad = plug_in(desktop, "touchpad")
    lines = list(map(str, list_devices(Config())))
    assert f"'{pad.name}': touchpad (libinput)" in lines
    assert "'QEMU Virtio Keyboard': keyboard (libinput: for disable_while_typing)" in lines


def test_x11_programs_take_a_pen_as_the_pointer(desktop, launch, plug_in):
    launch(need("xev"), "-event", "button", "-name", "xev")
    window = desktop.wait_for_window("xev")
    desktop.move(window, 100, 200)
    tablet = plug_in(desktop, "tablet")
    tablet.hover(251, 501)
    tablet.press(500)
    vm.wait_for(lambda: "root:(160,240)" in desktop.program_output, "a press")
    tablet.report(BTN_TOUCH=0, ABS_PRESSURE=0)
    vm.wait_for(lambda: "ButtonRelease" in desktop.program_output, "a release")


def test_gtk_draws_with_a_pen_and_zooms_with_a_pinch(desktop, launch, plug_in):
    desktop.pointer(100, 100)
    env = {"GDK_BACKEND": "wayland", "NO_AT_BRIDGE": "1", "GSETTINGS_BACKEND": "memory"}
    launch(need("/usr/bin/python3"), ROOT / "tests/support/gtk_canvas.py", env=env)
    desktop.wait_for_window("canvas")
    pad, tablet = plug_in(desktop, "touchpad"), plug_in(desktop, "tablet")
    vm.wait_for(lambda: pad.stroke(2, 15, spread=80) or "zooms in" in desktop.program_output)
    tablet.hover(250, 500)
    drawn = "pen at 160,240 presses 0.7, tilts right: True"
    vm.wait_for(lambda: tablet.press(700, ABS_TILT_X=30) or drawn in desktop.program_output)
    tablet.close()
    vm.wait_for(lambda: "pen lifts" in desktop.program_output)


def test_a_wayland_program_lets_go_at_a_crash_and_carries_on(desktop, plug_in, undo, monkeypatch):
    monkeypatch.setattr(wayland, "TIMEOUT", vm.TIMEOUT)
    client = wayland.Client(wayland.socket_of(desktop.environment))
    undo.callback(client.close)
    pad, tablet = plug_in(desktop, "touchpad"), plug_in(desktop, "tablet")
    seat = client["zwp_tablet_manager_v2"].get_tablet_seat(client["wl_seat"])
    pinch = client["zwp_pointer_gestures_v1"].get_pinch_gesture(client.pointer)
    wayland.Toplevel(client).map(400, 400).place(desktop, 0, 0)

    def begin_both():
        for log in (seat.log, pinch.log):
            log.clear()
        desktop.pointer(100, 100)
        vm.wait_for(
            lambda: (
                pad.lift()
                or pad.glide(2, 15, spread=80)
                or client.roundtrip()
                or pinch.received("update")
            )
        )
        tablet.hover(250, 500)
        tablet.press(500)
        tablet.report(BTN_STYLUS=1)
        (tool,) = seat.last("tool_added")
        assert tool.last("button")[1:] == (e.BTN_STYLUS, 1)
        assert tool.last("motion") == pytest.approx((160, 240), abs=1)
        assert tool.last("pressure")[0] == pytest.approx(0x8000, rel=0.06)
        assert tool.received("down")
        return tool

    assert seat.last("tablet_added")[0].last("name") == (tablet.name,)
    tool = begin_both()
    plain, arrow = (desktop.screenshot(cursor=shown) for shown in (False, True))
    tool.set_cursor(0, None, 0, 0)
    client.roundtrip()
    assert arrow != desktop.screenshot(cursor=True) == plain
    client["wp_cursor_shape_manager_v1"].get_tablet_tool_v2(tool).set_shape(0, CursorShape.TEXT)
    client.roundtrip()
    assert desktop.screenshot(cursor=True) not in (plain, arrow)
    for log in (tool.log, pinch.log):
        log.clear()
    desktop.kill()
    tool.last("removed")
    assert {"up", "button", "proximity_out"} <= {entry[0] for entry in tool.log}
    assert pinch.last("end")[2] == 1
    tablet.report(BTN_TOOL_PEN=0, BTN_TOUCH=0, BTN_STYLUS=0, ABS_PRESSURE=0)
    seat.log.clear()
    desktop.start()
    seat.last("tablet_added")
    desktop.wait_for_window("window")
    begin_both()


def test_plexy_has_events_for_gestures_and_pens_and_lets_go_at_a_restart(
    desktop, plug_in, undo, monkeypatch
):
    monkeypatch.setattr(clients, "PATIENCE", vm.TIMEOUT)
    display = undo.enter_context(plexy.connect(desktop.socket_path))
    pad, tablet = plug_in(desktop, "touchpad"), plug_in(desktop, "tablet")
    canvas, plain = (clients.show(desktop, display)[0] for _ in range(2))
    desktop.move(canvas.id, 100, 200)
    desktop.move(plain.id, 400, 200)
    pens, gestures = clients.record(canvas, "on_pen"), clients.record(canvas, "on_gesture")
    clicks = clients.record(plain, "on_button", "on_button_release")
    clients.settle(display)

    tablet.hover(750, 500)
    tablet.press(500)
    tablet.report(BTN_TOOL_PEN=0, BTN_TOUCH=0, ABS_PRESSURE=0)
    clients.run_until(display, lambda: len(clicks) == 2)
    assert (clicks[0].button, round(clicks[0].x), round(clicks[0].y)) == ("left", 80, 40)
    assert not pens

    def has_zoomed():
        pad.lift()
        pad.glide(2, 15, spread=80)
        clients.settle(display)
        return gestures and (gestures[-1].kind, gestures[-1].phase) == ("pinch", "update")

    desktop.pointer(150, 250)
    vm.wait_for(has_zoomed)
    assert gestures[-1].scale > 2
    tablet.hover(250, 500)
    tablet.press(500, ABS_TILT_Y=20)
    tablet.report(BTN_STYLUS=1)
    clients.run_until(display, lambda: pens and pens[-1].buttons == {1})
    pen = pens[-1]
    assert (pen.tool, pen.down, round(pen.pressure, 1)) == ("pen", True, 0.5)
    assert (pen.x, pen.y, pen.tilt_y) == pytest.approx((60, 40, 20), abs=1)

    pens.clear()
    desktop.restart()
    clients.run_until(display, lambda: "leave" in [each.phase for each in pens])
    assert [each.phase for each in pens if each.phase != "button"][:2] == ["up", "leave"]
    assert gestures[-1].phase == "cancel"
    tablet.report(BTN_TOOL_PEN=0, BTN_TOUCH=0, BTN_STYLUS=0, ABS_PRESSURE=0)
    clients.run_until(display, lambda: len(desktop.windows()) == 2)
    tablet.hover(250, 500)
    tablet.press(500)
    clients.run_until(display, lambda: pens[-1].down)


def test_focus_follows_a_real_mouse_and_num_lock_is_on_from_the_start(serve, connect, plug_in):
    config = f"{FLAT}focus_follows_mouse = true\n[keyboard]\nnum_lock = true"
    desktop = serve(config=config, fresh=True)
    keyboard, mouse = plug_in(desktop, "keyboard"), plug_in(desktop, "mouse")
    assert keyboard.lit() == {e.LED_NUML}
    client = connect()
    left, _ = (client.show_window(vm.RED, 100, 100, x, 0) for x in (0, 200))
    desktop.pointer(250, 50)
    mouse.report(REL_X=-200)
    client.expect(m.PointerEnter, window_id=left)
    keyboard.report(KEY_KP1=1)
    assert client.expect(m.Key, window_id=left).modifiers == Mod.NUM_LOCK


def test_a_palm_cancels_its_own_touch_and_not_another_windows(serve, connect, plug_in):
    desktop = serve(config=f'[pointer]\ntouch_output = "{vm.FIRST}"')
    client, output = connect(), vm.output(desktop, vm.FIRST)
    left, right = (
        client.show_window(vm.RED, 100, 100, output["x"] + x, output["y"] + 250) for x in (150, 550)
    )
    screen, palm = plug_in(desktop, "palm-sensing touchscreen"), 2
    screen.finger(0, 250, 500, tracking_id=7)
    screen.finger(1, 750, 500, tracking_id=8)
    screen.report(BTN_TOUCH=1)
    client.expect(m.TouchDown, window_id=right)
    screen.report(ABS_MT_TOOL_TYPE=palm)
    client.expect(m.TouchCancel, window_id=right)
    screen.finger(0)
    screen.syn()
    client.expect(m.TouchUp, window_id=left)
