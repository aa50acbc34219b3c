"""RemoteDesktop and InputCapture, with Debian 13's portal, libei and liboeffis."""

import sys
from pathlib import Path

import pytest
from dbus_fast import Variant

from plexyd.protocol import messages as m
from support import debian13
from support.clients import RED
from support.portal import (
    DONE,
    KEYBOARD,
    POINTER,
    TOUCHSCREEN,
    Reporter,
    newer_portal,
    variants,
)
from support.raw import RawClient
from support.seat import keys, pointer_place

pytestmark = [pytest.mark.slow, pytest.mark.timeout(600)]

KEY_A, KEY_B, SHIFT, LEFT_BUTTON = 30, 48, 42, 0x110


def libei(portal, context, fd=None):
    script = Path(__file__).parent / "programs/ei_program.py"
    words = (sys.executable, script, context, *([] if fd is None else [fd]))
    return Reporter(portal, debian13.command(newer_portal(), *words), fd)


def push(desktop, dx, dy):
    desktop.control("pointer-by", dx=dx, dy=dy)


def remote_desktop(portal, *keys, devices, screen=False):
    session = portal.request("RemoteDesktop.CreateSession", "a{sv}")["session_handle"]
    portal.request("RemoteDesktop.SelectDevices", "oa{sv}", session, types=devices)
    if screen:
        portal.request("ScreenCast.SelectSources", "oa{sv}", session)
    handle = portal.begin("RemoteDesktop.Start", "osa{sv}", session, "")
    portal.answer(*keys)
    code, results = portal.response(handle)
    assert code == DONE
    return session, results


def test_liboeffis_gets_what_was_granted_until_the_user_stops_it(start, lock):
    desktop, portal = start(newer=True)
    refused = libei(portal, "sender")
    portal.answer(allow=False)
    refused.expect(event="refused")

    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 100, 80, 20, 60)
        program = libei(portal, "sender")
        assert f"(process {program.process.pid})" in portal.dialog().title
        portal.answer("Down", "Down", "space")
        program.expect(has=["pointer", "absolute", "keyboard", "scroll", "button"])
        program.expect(event="device_resumed", name="keyboard")
        program.tell("absolute pointer", "pointer_motion_absolute", 30.0, 70.0)
        program.tell("keyboard", "keyboard_key", KEY_A, True)
        client.expect(m.Key, keycode=KEY_A, state=1)
        assert pointer_place(desktop) == (30, 70)

        with lock(desktop):
            program.tell("keyboard", "keyboard_key", KEY_B, True)
            program.expect(event="device_paused", name="keyboard")
        program.expect(event="device_resumed", name="keyboard")
        client.take()
        program.tell("keyboard", "keyboard_key", KEY_A, True)
        client.expect(m.Key, keycode=KEY_A, state=1)
        portal.press_stop()
        program.expect(event="disconnect")
        client.expect(m.Key, keycode=KEY_A, state=0)


def test_libei_cancels_a_touch(start):
    desktop, portal = start(newer=True)
    session, _ = remote_desktop(portal, devices=TOUCHSCREEN)
    fd = portal.call("RemoteDesktop.ConnectToEIS", "oa{sv}", session, {})
    with RawClient(desktop.socket_path) as client:
        window = client.show_window(RED, 100, 80, 20, 60)
        program = libei(portal, "sender", fd)
        program.expect(event="device_resumed", name="touchscreen")
        program.tell("touchscreen", "touch_down", 30.0, 70.0)
        program.tell("touchscreen", "touch_cancel")
        client.expect(m.TouchCancel, window_id=window)
        assert client.take(m.TouchUp) == []


def test_only_the_shared_output_is_a_region_and_a_restart_ends_it(start):
    desktop, portal = start(newer=True, pipewire=True)
    second = desktop.add_output(640, 480)
    session, results = remote_desktop(portal, "Down", "Down", "space", devices=POINTER, screen=True)
    assert results["streams"][0][1]["mapping_id"] == second
    program = libei(
        portal, "sender", portal.call("RemoteDesktop.ConnectToEIS", "oa{sv}", session, {})
    )
    program.expect(has=["pointer", "absolute", "scroll", "button"])
    program.expect(name="absolute pointer", regions=[[second, 800, 0, 640, 480]])
    desktop.restart()
    program.expect(event="disconnect")
    portal.expect_end(session)


def test_input_by_calls(start, lock):
    desktop, portal = start(pipewire=True)
    everything = KEYBOARD | POINTER | TOUCHSCREEN
    session, results = remote_desktop(portal, devices=everything, screen=True)
    node = results["streams"][0][0]

    def notify(what, signature, *arguments):
        portal.call(f"RemoteDesktop.Notify{what}", f"oa{{sv}}{signature}", session, {}, *arguments)

    desktop.restart()
    desktop.wait_until(portal.signs, "the sign")
    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 100, 80, 20, 60)
        notify("PointerMotionAbsolute", "udd", node, 30.0, 70.0)
        notify("PointerMotion", "dd", 5.0, 7.0)
        notify("PointerButton", "iu", LEFT_BUTTON, 1)
        client.expect(m.PointerButton, state=1)
        assert pointer_place(desktop) == (35, 77)
        notify("PointerButton", "iu", LEFT_BUTTON, 0)
        notify("PointerAxisDiscrete", "ui", 0, 2)
        client.expect(m.PointerAxis)
        notify("PointerAxis", "dd", 12.0, 0.0)
        client.expect(m.PointerAxis, axis=1)
        notify("TouchDown", "uudd", node, 0, 40.0, 80.0)
        notify("TouchMotion", "uudd", node, 0, 45.0, 85.0)
        notify("TouchUp", "u", 0)
        for kind in (m.TouchDown, m.TouchMotion, m.TouchUp):
            client.expect(kind)
        notify("KeyboardKeysym", "iu", ord("A"), 1)
        notify("KeyboardKeysym", "iu", ord("A"), 0)
        client.expect(m.Key, keycode=KEY_A, state=0)
        assert keys(client) == [(SHIFT, 1), (KEY_A, 1), (SHIFT, 0)]
        with lock(desktop):
            notify("KeyboardKeycode", "iu", KEY_A, 1)
            # The frontend does not wait for the backend, except here.
            portal.request("RemoteDesktop.CreateSession", "a{sv}")

        def typed():
            notify("KeyboardKeycode", "iu", KEY_B, 1)
            return keys(client)

        assert desktop.wait_until(typed) == [(KEY_B, 1)]
        portal.call("Session.Close", "", path=session)
        client.expect(m.Key, keycode=KEY_B, state=0)


class Capturer:
    def __init__(self, portal, *keys):
        self.portal = portal
        wanted = KEYBOARD | POINTER
        handle = portal.begin("InputCapture.CreateSession", "sa{sv}", "", capabilities=wanted)
        portal.answer(*keys)
        self.results = portal.response(handle)[1]
        self.session = self.results["session_handle"]
        self.program = libei(portal, "receiver", self.call("ConnectToEIS"))
        self.program.expect(event="device_resumed", name="absolute pointer")

    def call(self, method, **options):
        return self.portal.call(
            f"InputCapture.{method}", "oa{sv}", self.session, variants(**options)
        )

    def zones(self):
        return self.portal.request("InputCapture.GetZones", "oa{sv}", self.session)

    def set_barriers(self, *lines, zone_set=None):
        """Numbers them from 1, enables capture, and returns those that failed."""
        barriers = [
            {"barrier_id": Variant("u", number), "position": Variant("(iiii)", line)}
            for number, line in enumerate(lines, 1)
        ]
        after = barriers, zone_set or self.zones()["zone_set"]
        method = "InputCapture.SetPointerBarriers"
        results = self.portal.request(method, "oa{sv}aa{sv}u", self.session, after=after)
        self.call("Enable")
        self.settle()
        return results["failed_barriers"]

    def settle(self):
        """The frontend does not wait for the backend after Enable, Disable and Release."""
        self.zones()

    def cross(self, desktop):
        desktop.pointer(790, 300)
        push(desktop, 30, 0)
        return self.portal.signal("Activated")[1]


def test_a_barrier_hands_the_input_over_and_back(start):
    desktop, portal = start(newer=True)
    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 100, 80, 20, 60)
        capturer = Capturer(portal)
        program = capturer.program
        assert [list(zone) for zone in capturer.zones()["zones"]] == [[800, 600, 0, 0]]
        lines = (0, 0, 799, 0), (800, 0, 800, 599), (400, 0, 400, 599), (0, 0, 9, 9), (0, 0, 0, 600)
        assert capturer.set_barriers(*lines) == [3, 4, 5]
        about = capturer.cross(desktop)
        assert (about["barrier_id"], list(about["cursor_position"])) == (2, [820, 300])
        program.expect(event="device_start_emulating", sequence=about["activation_id"])
        push(desktop, -7, 3)
        desktop.key("a")
        program.expect(by=[-7, 3])
        program.expect(key=KEY_A)
        assert (keys(client), pointer_place(desktop)) == ([], (800, 300))

        capturer.call(
            "Release", activation_id=about["activation_id"], cursor_position=(700.0, 90.0)
        )
        program.expect(event="device_stop_emulating")
        assert pointer_place(desktop) == (700, 90)
        desktop.key("b")
        assert keys(client) == [(KEY_B, 1), (KEY_B, 0)]

        again = capturer.cross(desktop)["activation_id"]
        assert again > about["activation_id"]
        program.expect(event="device_start_emulating", sequence=again)
        desktop.key("super+Escape")
        assert portal.signal("Deactivated")[1]["activation_id"] == again

        capturer.call("Disable")
        capturer.settle()
        push(desktop, 30, 0)
        assert not desktop.control("capture")
        portal.press_stop()
        program.expect(event="disconnect")
        portal.expect_end(capturer.session)


def test_capture_yields_to_the_lock_new_outputs_and_a_crash(start, lock):
    desktop, portal = start(newer=True)
    capturer = Capturer(portal, "space")
    assert capturer.results["capabilities"] == POINTER
    edge = 800, 0, 800, 599
    assert capturer.set_barriers(edge) == []
    capturer.cross(desktop)
    desktop.key("a")
    with lock(desktop):
        portal.signal("Deactivated")
        push(desktop, 30, 0)
        assert not desktop.control("capture")
    assert not [line for line in capturer.program.lines() if "key" in line]

    capturer.cross(desktop)
    outdated = capturer.zones()["zone_set"]
    desktop.add_output(640, 480)
    for news in ("Deactivated", "Disabled", "ZonesChanged"):
        portal.signal(news)
    assert capturer.set_barriers((0, 0, 0, 599), zone_set=outdated) == [1]
    assert capturer.set_barriers(edge, (800, 480, 800, 599)) == [1]
    assert not desktop.control("capture")

    desktop.kill()
    desktop.start()
    portal.expect_end(capturer.session)
