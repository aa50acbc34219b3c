"""Screenshots and dialogs, through the real xdg-desktop-portal."""

import os
from pathlib import Path

import pytest
from dbus_fast import Variant
from PIL import Image

from plexyd.protocol import messages as m
from support.clients import BLUE, GREEN, RED
from support.portal import BACKEND, DENIED, DONE, FAILED
from support.raw import RawClient

pytestmark = [pytest.mark.slow, pytest.mark.timeout(600)]


def begin(portal, parent="", **options):
    return portal.begin("Screenshot.Screenshot", "sa{sv}", parent, **options)


def picture(portal, handle):
    code, results = portal.response(handle)
    assert code == DONE
    path = Path(results["uri"].removeprefix("file://"))
    assert path.stat().st_mode & 0o077 == 0
    return Image.open(path)


@pytest.mark.parametrize("newer", [False, True])
def test_each_screenshot_is_asked_for_by_name(start, newer):
    desktop, portal = start(newer, scale=1.5, size=(1200, 900))
    with RawClient(desktop.socket_path) as client:
        client.show_window(RED, 100, 80, 20, 60)
        handle = begin(portal)
        name = Path("/proc/self/comm").read_text().strip()
        assert portal.dialog().title == f"Screenshot: {name} (process {os.getpid()})"
        portal.answer()
        assert picture(portal, handle).tobytes() == desktop.screenshot().convert("RGB").tobytes()

    handle = begin(portal)
    portal.answer(allow=False)
    assert portal.response(handle) == [DENIED, {}]


def test_all_screens_or_one_window(start):
    desktop, portal = start()
    desktop.add_output(400, 200, scale=2)
    with RawClient(desktop.socket_path) as client:
        client.show_window(GREEN, 100, 80, 20, 60)
        handle = begin(portal)
        portal.answer()
        whole = picture(portal, handle)
        assert (whole.size, whole.getpixel((140, 200))) == ((2000, 1200), GREEN)

        handle = begin(portal, interactive=True)
        portal.answer("Down", "Down", "Down", "space")
        assert picture(portal, handle).getcolors() == [(100 * 80, GREEN)]


def test_a_long_list_scrolls_and_takes_taps(start):
    desktop, portal = start()
    with RawClient(desktop.socket_path) as client:
        for shade in range(15):
            client.show_window((shade, 0, 0), 30, 30, 10, 60)
        handle = begin(portal, interactive=True)
        dialog = portal.dialog()
        unscrolled = desktop.screenshot(dialog).tobytes()
        x, last_row = dialog.x + 200, dialog.y + dialog.height - 90
        desktop.pointer(x, last_row)
        desktop.scroll(0, 40)
        desktop.wait_until(lambda: desktop.screenshot(dialog).tobytes() != unscrolled)
        for phase in ("down", "up"):
            desktop.touch(phase, x=x, y=last_row)
        portal.answer()
        assert picture(portal, handle).getcolors() == [(900, (14, 0, 0))]


def test_the_keyboard_answers_but_not_by_accident(start):
    desktop, portal = start()
    handle = begin(portal)
    portal.dialog()
    for key in ("Return", "space", "Escape"):
        desktop.key(key)
    assert portal.response(handle)[0] == DENIED

    handle = begin(portal)
    portal.dialog()
    for key in ("shift+Tab", "Return"):
        desktop.key(key)
    assert picture(portal, handle).size == (800, 600)


def test_a_dialog_outlives_a_crash_and_goes_with_its_request(start):
    desktop, portal = start()
    handle, pid = begin(portal), portal.backend_pid
    portal.dialog()
    desktop.kill()
    desktop.start()
    portal.answer()
    assert (picture(portal, handle).size, portal.backend_pid) == ((800, 600), pid)

    handle = begin(portal)
    portal.dialog()
    portal.call("Request.Close", "", path=handle)
    desktop.wait_for_no_window(app_id="plexy-portal")


def test_a_dialog_stays_above_its_parent(start):
    desktop, portal = start()
    with RawClient(desktop.socket_path) as client:
        parent = client.show_window(BLUE, 780, 540, 10, 40)
        client.send(m.ExportWindow(parent, "secret"))
        client.sync()
        begin(portal, "wayland:secret")
        dialog = portal.dialog()
        desktop.click(20, 560)
        assert desktop.pixel(dialog.x + 5, dialog.y + 5) != BLUE


def test_nothing_is_taken_under_the_lock(start, lock):
    desktop, portal = start()
    with lock(desktop):
        assert portal.response(begin(portal)) == [FAILED, {}]


def test_eight_dialogs_and_no_more(start):
    desktop, portal = start()
    for _ in range(8):
        begin(portal)
    desktop.wait_until(lambda: len(desktop.windows()) == 8)
    assert portal.response(begin(portal)) == [FAILED, {}]


def test_picking_a_colour(start):
    desktop, portal = start(scale=1.25)
    with RawClient(desktop.socket_path) as client:
        client.show_window((255, 0, 51), 50, 50, 10, 50)
        handle = portal.begin("Screenshot.PickColor", "sa{sv}", "")
        portal.answer()
        desktop.wait_until(desktop.layers)
        desktop.click(30, 70)
        code, results = portal.response(handle)
        assert (code, list(results["color"])) == (DONE, [1, 0, 0.2])


def test_the_frontends_own_question_and_a_rude_name(start):
    _, portal = start()
    entries = Path(portal.env["XDG_DATA_HOME"], "applications")
    entries.mkdir(parents=True)
    entry = "[Desktop Entry]\nType=Application\nExec=true\nName=<b>\u202eA\\nB\x1b\n"
    (entries / "org.example.Rude.desktop").write_text(entry)
    choices = [("keep", "Remember", [], "false"), ("eye", "Camera", [("a", "A"), ("b", "B")], "a")]
    asking = portal.send(
        "org.freedesktop.impl.portal.Access.AccessDialog",
        "osssssa{sv}",
        *("/request", "org.example.Rude", "", "Camera?", "It wants the camera.", ""),
        {"choices": Variant("a(ssa(ss)s)", choices)},
        name=BACKEND,
    )
    assert portal.backend_pid
    assert portal.dialog().title == "Camera?: org.example.Rude (<b>\ufffdA B\ufffd)"
    portal.answer("space", "Down", "Down", "space")
    code, results = portal.result(asking)
    assert (code, dict(results["choices"])) == (DONE, {"keep": "true", "eye": "b"})


def test_it_quits_with_the_server(start):
    desktop, portal = start()
    handle = begin(portal)
    portal.dialog()
    desktop.stop()
    assert portal.response(handle)[0] == FAILED
    desktop.wait_until(lambda: not portal.is_running(BACKEND))
