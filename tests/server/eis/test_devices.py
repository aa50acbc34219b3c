"""What senders' events do to the desktop."""

import importlib.util
import subprocess
import sys

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Axis, AxisSource, Button, Feature, Mod
from plexyd.system import xkb
from support.docs import examples
from support.raw import RawClient
from support.seat import CAPS_LOCK, CTRL, SHIFT, A, B, Reader, buttons, keys, open_files, window
from support.tools import missing


def test_pointers_buttons_and_scrolling(ei, connect):
    app = connect(features=Feature.PRECISE_POINTER)
    surface = window(app)
    client = ei()
    absolute = client.emulate("ei_pointer_absolute", "ei_pointer", "ei_button", "ei_scroll")
    relative = client.device("ei_pointer").start()
    absolute.emit("ei_pointer_absolute", "motion_absolute", 110.5, 120)
    relative.emit("ei_pointer", "motion_relative", 5, -2.5)
    absolute.emit("ei_pointer_absolute", "motion_absolute", 5000, 120)
    relative.emit("ei_button", "button", Button.RIGHT, 1)
    relative.emit("ei_button", "button", Button.RIGHT, 0)
    absolute.emit("ei_scroll", "scroll", 1.5, -4)
    absolute.emit("ei_scroll", "scroll_stop", 0, 1, 0)
    absolute.emit("ei_scroll", "scroll_stop", 1, 0, 1)
    absolute.emit("ei_scroll", "scroll_discrete", 0, 240)
    assert app.take(m.PreciseEnter, m.PreciseMotion, m.PointerButton, m.PreciseAxis) == [
        m.PreciseEnter(surface, 10.5, 20),
        m.PreciseMotion(surface, 15.5, 17.5),
        m.PointerButton(surface, Button.RIGHT, 1, 15, 17),
        m.PointerButton(surface, Button.RIGHT, 0, 15, 17),
        m.PreciseAxis(surface, Axis.HORIZONTAL, AxisSource.CONTINUOUS, 1.5, 0),
        m.PreciseAxis(surface, Axis.VERTICAL, AxisSource.CONTINUOUS, -4, 0),
        m.PreciseAxis(surface, Axis.VERTICAL, AxisSource.FINGER, 0, 0),
        m.PreciseAxis(surface, Axis.VERTICAL, AxisSource.WHEEL, 30, 240),
    ]


def test_events_count_only_while_emulating_and_apply_at_the_frame(ei, connect):
    app = connect()
    window(app)
    client = ei()
    client.bind("ei_keyboard")
    keyboard = client.device("ei_keyboard")
    keyboard.emit("ei_keyboard", "key", B, 1)
    keyboard.start().send("ei_keyboard", "key", A, 1)
    client.sync()
    assert keys(app) == []
    keyboard.send("ei_keyboard", "key", B, 1)
    keyboard.emit("ei_keyboard", "key", B, 0)
    assert keys(app) == [(A, 1)]
    keyboard.stop()
    keyboard.emit("ei_keyboard", "key", B, 1)
    assert keys(app) == [(A, 0)]


def test_the_keyboard_has_the_keymap_and_follows_the_modifiers(plexy_desktop, ei):
    plexy_desktop.key_down(CAPS_LOCK)
    plexy_desktop.key_up(CAPS_LOCK)
    client = ei()
    keyboard = client.emulate("ei_keyboard")
    _, size, file = client.expect("keymap").arguments
    keymap = xkb.Keymap.from_file(file.fileno(), size)
    keyboard.emit("ei_keyboard", "key", SHIFT, 1)
    plexy_desktop.key_down(CTRL)
    assert [tuple(map(keymap.mod_bits, event[2:])) for event in client.take("modifiers")] == [
        (0, Mod.CAPS_LOCK, 0, 0),
        (Mod.SHIFT, Mod.CAPS_LOCK, 0, 0),
        (Mod.SHIFT | Mod.CTRL, Mod.CAPS_LOCK, 0, 0),
    ]

    plexy_desktop.reload('[keyboard]\nlayout = "de"')
    client.expect("destroyed", keyboard.id)
    _, size, file = client.expect("keymap").arguments
    assert xkb.Keymap.from_file(file.fileno(), size).base_keysyms(21) == [ord("z")]


def test_regions_follow_the_outputs_also_into_negative_places(plexy_desktop, ei, connect):
    client = ei()
    first = client.emulate("ei_pointer_absolute", "ei_touchscreen")
    assert first.regions == [(0, 0, 1280, 800, 1.0)]
    name = plexy_desktop.add_output(800, 600, scale=2)
    plexy_desktop.set_output(plexy_desktop.outputs()[0]["name"], position=(0, 0))
    plexy_desktop.set_output(name, position=(-400, -50))
    client.sync()
    assert first.id not in client.devices
    second = client.device("ei_pointer_absolute").start()
    assert second.regions == [(400, 50, 1280, 800, 1.0), (0, 0, 400, 300, 2.0)]
    assert client.device("ei_touchscreen").regions == second.regions

    app = connect()
    surface = window(app, -300, 0)
    second.emit("ei_pointer_absolute", "motion_absolute", 110, 70)
    assert app.take(m.PointerEnter) == [m.PointerEnter(surface, 10, 20)]

    for output in plexy_desktop.outputs():
        plexy_desktop.remove_output(output["name"])
    client.sync()
    assert client.devices == {}


def test_touchscreen(ei, connect):
    app = connect()
    window(app)
    screen = ei().emulate("ei_touchscreen")
    screen.send("ei_touchscreen", "down", 7, 110, 110)
    screen.send("ei_touchscreen", "down", 9, -5, 110)
    screen.emit("ei_touchscreen", "down", 8, 120, 120)
    screen.send("ei_touchscreen", "motion", 9, 150, 150)
    screen.send("ei_touchscreen", "motion", 8, 9999, 0)
    screen.emit("ei_touchscreen", "motion", 7, 130, 140)
    screen.emit("ei_touchscreen", "up", 7)
    screen.client.socket.close()
    app.expect(m.TouchCancel)
    events = app.take(m.TouchDown, m.TouchMotion, m.TouchUp, m.TouchFrame)
    assert [(type(e), *(getattr(e, f, None) for f in ("touch_id", "x"))) for e in events] == [
        (m.TouchDown, 0, 10),
        (m.TouchDown, 1, 20),
        (m.TouchFrame, None, None),
        (m.TouchMotion, 0, 30),
        (m.TouchFrame, None, None),
        (m.TouchUp, 0, None),
        (m.TouchFrame, None, None),
    ]


def test_a_cancelled_touch_is_never_lifted_and_spares_other_windows(ei, connect):
    app = connect()
    left, right = window(app), window(app, x=400)
    screen = ei().emulate("ei_touchscreen")
    for touch_id, x in ((1, 110), (2, 410)):
        screen.emit("ei_touchscreen", "down", touch_id, x, 110)
    screen.emit("ei_touchscreen", "cancel", 1)
    screen.emit("ei_touchscreen", "up", 2)
    events = [(type(event), event.window_id) for event in app.take(m.TouchCancel, m.TouchUp)]
    assert events == [(m.TouchCancel, left), (m.TouchUp, right)]


def test_releasing_the_touchscreen_interface_lifts_its_fingers(ei, connect):
    app, client = connect(), ei()
    surface = window(app)
    screen = client.emulate("ei_touchscreen")
    screen.emit("ei_touchscreen", "down", 7, 110, 110)
    screen.send("ei_touchscreen", "release")
    client.sync()
    assert app.take(m.TouchCancel) == [m.TouchCancel(surface)]


def test_a_dead_client_releases_what_it_held_and_only_that(plexy_desktop, ei, connect):
    app = connect()
    window(app)
    plexy_desktop.pointer(150, 150)
    plexy_desktop.key_down(SHIFT)
    files = open_files(plexy_desktop)
    client = ei()
    keyboard = client.emulate("ei_keyboard", "ei_button")
    for key in (SHIFT, CTRL):
        keyboard.emit("ei_keyboard", "key", key, 1)
    client.device("ei_button").start().emit("ei_button", "button", Button.LEFT, 1)
    assert (keys(app), buttons(app)) == ([(SHIFT, 1), (CTRL, 1)], [(Button.LEFT, 1)])

    client.socket.close()
    app.expect(m.PointerButton, button=Button.LEFT, state=0)
    assert keys(app) == [(CTRL, 0)]
    assert app.take(m.Modifiers)[-1].depressed == Mod.SHIFT
    plexy_desktop.wait_until(lambda: open_files(plexy_desktop) <= files, "its descriptors")


def test_devices_pause_while_the_screen_is_locked(ei, connect):
    app, locker = connect(), connect()
    window(app)
    client = ei()
    keyboard = client.emulate("ei_keyboard")
    keyboard.emit("ei_keyboard", "key", CTRL, 1)
    locker.send(m.SessionLock(1))
    prompt = window(locker)
    late = ei()
    late.bind("ei_pointer")
    keyboard.start().emit("ei_keyboard", "key", A, 1)
    assert not keyboard.resumed and not late.device("ei_pointer").resumed
    assert (keys(app), keys(locker)) == ([(CTRL, 1), (CTRL, 0)], [])

    locker.send(m.DestroyWindow(prompt), m.SessionUnlock())
    late.expect("resumed")
    keyboard.emit("ei_keyboard", "key", A, 1)
    keyboard.start().emit("ei_keyboard", "key", B, 1)
    assert [(key.keycode, key.modifiers) for key in app.take(m.Key)] == [(B, 0)]


def test_a_start_that_crossed_a_pause_may_be_sent_again(ei, connect):
    client, locker = ei(), connect()
    client.bind("ei_pointer")
    locker.send(m.SessionLock(1), m.SessionUnlock())
    locker.sync()
    pointer = client.device("ei_pointer").start()
    client.sync()
    pointer.start()
    assert client.take("disconnected") == []


def test_the_manuals_eitype_example_types(plexy_desktops):
    if not importlib.util.find_spec("eitype"):
        missing("eitype")
    desktop = plexy_desktops(config='[keyboard]\nlayout = "de"')
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        window(app)
        (example,) = examples("input.md", "python")
        subprocess.run([sys.executable, "-c", example], env=desktop.environment, check=True)
        reader, typed = Reader(app), []
        desktop.wait_until(lambda: typed.append(reader.text()) or "\r" in "".join(typed), "Enter")
        assert "".join(typed) == "Hello, lazy world!\r"
