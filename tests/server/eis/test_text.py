"""ei_text from senders: whole strings, and keys by what they mean."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, Mod
from support.eis import EiClient
from support.raw import RawClient
from support.seat import CAPS_LOCK, CTRL, SHIFT, A, C, Reader, fill_socket, keys, window

CONTROL_L, SUPER_L, SNOWMAN = 0xFFE3, 0xFFEB, 0x1002603
ONE = 2


@pytest.fixture
def app(connect):
    app = connect(features=Feature.KEYMAP)
    window(app)
    return app


def switch(device, *changes):
    for keysym, state in changes:
        device.emit("ei_text", "keysym", ord(keysym) if isinstance(keysym, str) else keysym, state)


def tap(device, *keysyms):
    switch(device, *((keysym, state) for keysym in keysyms for state in (1, 0)))


def test_text_and_keysyms_mean_the_same_under_any_layout_and_caps_lock(plexy_desktops):
    desktop = plexy_desktops(config='[keyboard]\nlayout = "de"')
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        window(app)
        reader = Reader(app)
        with EiClient(desktop.eis_path) as client:
            device = client.emulate("ei_text")
            for _ in range(2):
                device.emit("ei_text", "utf8", "Lazy ß @ 日本 🙂")
                tap(device, "z", "Z", "@", "ñ", SNOWMAN)
                assert reader.text() == "Lazy ß @ 日本 🙂zZ@ñ☃"
                desktop.key_down(CAPS_LOCK)
                desktop.key_up(CAPS_LOCK)


def test_the_longest_text_keeps_its_place_among_keys(ei, app):
    device, text = ei().emulate("ei_text", "ei_keyboard"), "é" + "x" * 252
    with device.client.in_one_write():
        for event in [("ei_text", "utf8", text), ("ei_keyboard", "key", A, 1)] * 2:
            device.send(*event)
            device.frame()
    device.client.sync()
    assert Reader(app).text() == text + "a" + text


def test_all_is_typed_for_a_sender_that_leaves_at_once(plexy_desktop, ei, app):
    device, reader, typed = ei().emulate("ei_text", "ei_keyboard"), Reader(app), []
    for _ in range(3):
        device.send("ei_text", "utf8", "Up and down. " * 19)
        device.frame()
    device.client.socket.close()

    def all_has_come():
        typed.append(reader.text())
        return "".join(typed) == "Up and down. " * 57

    plexy_desktop.wait_until(all_has_come, "the text")


def test_keysyms_are_held_make_shortcuts_and_work_bindings(ei, app):
    device = ei().emulate("ei_text")
    switch(device, (CONTROL_L, 1), ("c", 1), ("c", 1))
    assert [(key.keycode, key.modifiers & Mod.CTRL) for key in app.take(m.Key)[1:]] == [
        (C, Mod.CTRL)
    ]
    device.stop()
    device.start()
    device.client.sync()
    assert keys(app) == [(C, 0), (CTRL, 0)]
    switch(device, ("!", 1), ("1", 0))
    assert keys(app) == [(SHIFT, 1), (ONE, 1), (SHIFT, 0), (ONE, 0)]
    switch(device, (SUPER_L, 1), ("q", 1))
    app.expect(m.WindowClosed)


def test_what_cannot_be_typed_is_logged_once_and_not_quoted(plexy_desktop, ei, connect):
    reads_no_keymap = connect()
    window(reads_no_keymap)
    device = ei().emulate("ei_text")
    for text in ("secret ☃", "bell \a", "a"):
        device.emit("ei_text", "utf8", text)
    tap(device, SNOWMAN, 0)
    assert keys(reads_no_keymap) == [(A, 1), (A, 0)]
    plexy_desktop.wait_until(lambda: "could not be typed" in plexy_desktop.log, "the log line")
    assert plexy_desktop.log.count("could not be typed") == 1
    assert "☃" not in plexy_desktop.log


def test_the_lock_ends_a_text_that_waits_for_its_reader(plexy_desktop, ei, app, connect):
    locker, device = connect(), ei().emulate("ei_text")
    fill_socket(plexy_desktop, app)
    device.send("ei_text", "utf8", "a" * 254)
    device.frame()
    locker.send(m.SessionLock(1))
    window(locker)
    device.emit("ei_text", "utf8", "late")
    assert (device.resumed, keys(locker)) == (False, [])
    assert len(keys(app)) < 2 * 254
