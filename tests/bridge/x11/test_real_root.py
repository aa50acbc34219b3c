"""X11 with a real root window, as plexy-run and `Desktop(x11=True)` have it."""

import contextlib
import os
import shlex

import pytest
from PIL import Image
from xcffib import xproto
from xcffib.shape import SK, SO
from xcffib.xproto import MapState, StackMode

import plexy
from plexy.testing import ControlError, Desktop
from support import debian13
from support.tools import need
from support.x11 import BLUE, GREEN, RED, TIMEOUT, XClient, find_window, run, show

BLACK = (0, 0, 0)


@pytest.fixture(scope="module")
def shared_desktop():
    need("Xwayland")
    with Desktop(size=(800, 600), x11=True, timeout=TIMEOUT) as desktop:
        yield desktop


def root_picture(x):
    size = x.rect(x.root)[2:]
    image = x.core.GetImage(xproto.ImageFormat.ZPixmap, x.root, 0, 0, *size, 0xFFFFFF).reply()
    return Image.frombytes("RGB", size, image.data.buf(), "raw", "BGRX")


def root_pixel(x, left, top):
    image = x.core.GetImage(xproto.ImageFormat.ZPixmap, x.root, left, top, 1, 1, 0xFFFFFF).reply()
    return tuple(image.data.buf()[2::-1])


def wait_for_both(desktop, x, left, top, color):
    desktop.wait_until(lambda: root_pixel(x, left, top) == color, f"{color} on the root")
    assert desktop.pixel(left, top) == color


def test_the_screen_is_the_root_window(desktop, x):
    window, shown = show(desktop, x)
    menu = x.map(x.create("", (250, 150, 80, 90), GREEN, override_redirect=True, border=2))
    popup = desktop.wait_for_popup()
    assert (popup.x, popup.y, popup.width, popup.height) == (250, 150, 84, 94)
    assert x.rect(window) == (shown.x, shown.y, shown.width, shown.height) == (100, 100, 200, 100)
    assert shown["pid"] == popup["pid"] == os.getpid()
    assert "WAYLAND_DISPLAY" not in desktop.environment
    picture = desktop.screenshot().convert("RGB")
    assert [picture.getpixel(at) for at in ((99, 99), (100, 100), (260, 160))] == [
        BLACK,
        RED,
        GREEN,
    ]
    assert picture.tobytes() == root_picture(x).tobytes()
    desktop.pointer(120, 120)
    own = desktop.screenshot(shown).convert("RGB")
    assert own.tobytes() == picture.crop((100, 100, 300, 200)).tobytes()
    desktop.click(262, 172)
    x.expect("ButtonPress", event=menu, event_x=10, event_y=20)
    x.configure(menu, x=400, width=40)
    desktop.wait_until(lambda: [(p.x, p.width) for p in desktop.popups()] == [(400, 44)])


def test_a_new_window_is_mapped_where_it_stays_before_a_wait_ends(desktop, x):
    window = x.map(x.create("new"))
    x.expect("MapNotify", window=window)
    assert x.rect(window) == (300, 250, 200, 100)
    for number in range(20):
        window = x.map(x.create(f"next {number}."))
        desktop.wait_for_window(f"next {number}.")
        assert x.core.GetWindowAttributes(window).reply().map_state == MapState.Viewable


def test_commands_for_windows_reach_the_picture(desktop, x):
    window, shown = show(desktop, x)
    desktop.move(shown, 400, 300)
    desktop.resize(shown, 50, 60)
    assert x.rect(window) == (400, 300, 50, 60)
    find_window(desktop, "one", x=400, y=300, width=50, height=60)
    desktop.minimize(shown)
    assert root_pixel(x, 410, 310) == desktop.pixel(410, 310) == BLACK
    with pytest.raises(ControlError, match="not on the screen"):
        desktop.screenshot(shown)
    desktop.restore(shown)
    wait_for_both(desktop, x, 410, 310, RED)
    desktop.control("workspace", number=2)
    wait_for_both(desktop, x, 410, 310, BLACK)
    desktop.focus(shown)
    desktop.key("a")
    x.expect("KeyPress", event=window)
    x.set(window, "WM_PROTOCOLS", "ATOM", ["WM_DELETE_WINDOW"])
    desktop.close(shown)
    x.expect_protocol(window, "WM_DELETE_WINDOW")


def test_a_window_that_starts_as_an_icon_stays_unmapped(desktop, x):
    window = x.create("icon")
    x.set(window, "WM_HINTS", "WM_HINTS", [2, 0, 3, *[0] * 6])
    x.map(window)
    hidden = find_window(desktop, "icon", minimized=True)
    x.wait_for_manager()
    assert x.core.GetWindowAttributes(window).reply().map_state == MapState.Unmapped
    desktop.restore(hidden)
    wait_for_both(desktop, x, *hidden.center, RED)
    x.core.UnmapWindow(window)
    x.sync()
    desktop.wait_for_no_window("icon")


def test_full_screen_covers_a_panel(desktop, x):
    _, shown = show(desktop, x)
    panel = x.create("panel", (0, 0, 800, 20), BLUE)
    x.set_size_hints(panel, position=True)
    x.set(panel, "_NET_WM_WINDOW_TYPE", "ATOM", ["_NET_WM_WINDOW_TYPE_DOCK"])
    x.map(panel)
    wait_for_both(desktop, x, 5, 5, BLUE)
    desktop.fullscreen(shown)
    wait_for_both(desktop, x, 5, 5, RED)
    desktop.restore(shown)
    wait_for_both(desktop, x, 5, 5, BLUE)


def test_programs_and_clicks_restack_windows(desktop, x):
    one, _ = show(desktop, x, "one")
    two, _ = show(desktop, x, "two", (150, 100), color=GREEN)
    three, _ = show(desktop, x, "three", (200, 100), color=BLUE)

    def expect(titles, top):
        wait_for_both(desktop, x, 250, 150, top)
        desktop.wait_until(lambda: [each.title for each in desktop.windows()] == titles.split())

    x.configure(three, stack_mode=StackMode.Below)
    expect("three one two", GREEN)
    x.configure(one, stack_mode=StackMode.Above)
    expect("three two one", RED)
    desktop.click(390, 150)
    desktop.key("a")
    x.expect("KeyPress", event=three)
    expect("two one three", BLUE)
    assert x.get(x.root, "_NET_CLIENT_LIST_STACKING") == [two, one, three]
    desktop.click(110, 150)
    desktop.key("a")
    x.expect("KeyPress", event=one)
    desktop.wait_until(lambda: "_NET_WM_STATE_FOCUSED" in x.names(one, "_NET_WM_STATE"))
    x.configure(one, stack_mode=StackMode.Below)
    expect("one two three", BLUE)
    run(desktop, "xdotool", "mousemove", 110, 150, "click", 1)
    expect("two three one", RED)


def test_a_shaped_window_shows_what_is_behind_it(desktop, x):
    show(desktop, x)
    window, _ = show(desktop, x, "shaped", color=BLUE)
    corner = xproto.RECTANGLE.synthetic(0, 0, 20, 20)
    x.shape.Rectangles(SO.Set, SK.Bounding, 0, window, 0, 0, 1, [corner])
    wait_for_both(desktop, x, 150, 150, RED)
    assert root_pixel(x, 110, 110) == BLUE


def test_a_click_lands_where_it_says_after_xdotool_has_moved_the_pointer(desktop, x):
    window, _ = show(desktop, x)
    for _ in range(2):
        desktop.click(110, 120)
        press = x.expect("ButtonPress", event=window)
        assert (press.event_x, press.event_y) == (10, 20)
        run(desktop, "xdotool", "mousemove", 250, 150)
        x.sync()


def test_a_program_can_have_its_window_dragged(desktop, x):
    window, _ = show(desktop, x)

    def drag(direction, start, end, **expected):
        run(desktop, "xdotool", "mousemove", *start, "mousedown", 1)
        x.expect("ButtonPress")
        x.core.UngrabPointer(0)
        x.ask(window, "_NET_WM_MOVERESIZE", *start, direction, 1, 1)
        x.wait_for_manager()
        run(desktop, "xdotool", "mousemove", *end, "mouseup", 1)
        found = find_window(desktop, "one", **expected)
        desktop.wait_until(lambda: x.rect(window) == (found.x, found.y, found.width, found.height))
        x.wait_for_manager()

    drag(8, (150, 150), (350, 250), x=300, y=200)
    drag(0, (305, 205), (285, 175), x=280, y=170, width=220, height=130)


@pytest.mark.slow
def test_a_storm_of_windows_and_moves_leaves_nothing_behind(desktop, x):
    window, _ = show(desktop, x)
    for number in range(300):
        other = x.create("", (number, 300, 20, 20), override_redirect=number % 2)
        x.core.MapWindow(other)
        x.configure(window, x=number, width=100 + number)
        x.core.DestroyWindow(other)
    x.wait_for_manager()
    find_window(desktop, "one", x=299, width=399)
    desktop.wait_until(lambda: len(desktop.windows()) == 1 and not desktop.popups())
    assert desktop.screenshot().convert("RGB").tobytes() == root_picture(x).tobytes()


def test_the_lock_hides_the_root_and_keeps_input_from_it(desktop, x):
    window, shown = show(desktop, x)
    with plexy.connect(desktop.socket_path) as locker:
        lock = locker.lock(lambda surface: None)
        locker.roundtrip()
        desktop.wait_for_pixel(*shown.center, BLACK)
        desktop.click(*shown.center)
        lock.unlock()
        locker.roundtrip()
    wait_for_both(desktop, x, *shown.center, RED)
    desktop.click(*shown.at(1, 2))
    assert x.expect("ButtonPress", event=window).event_x == 1


@pytest.mark.parametrize("scale", [2, pytest.param(1.5, marks=pytest.mark.slow)])
def test_at_a_scale_and_across_a_crash(new_desktop, x_clients, scale):
    desktop = new_desktop(size=(800, 602), scale=scale, x11=True)
    x = x_clients(desktop.environment["DISPLAY"])
    window, shown = show(desktop, x, at=(60, 120), size=(180, 90))
    rect = (shown.x, shown.y, shown.width, shown.height)
    assert tuple(scale * each for each in rect) == x.rect(window) == (60, 120, 180, 90)
    desktop.kill()
    desktop.start()
    find_window(desktop, "one", focused=True, x=shown.x, y=shown.y)
    desktop.click(*shown.at(10, 20))
    x.expect("ButtonPress", event=window, event_x=10 * scale, event_y=20 * scale)
    desktop.key("a")
    x.expect("KeyPress", event=window)
    assert x.rect(x.root)[2:] == (800, 602)
    assert desktop.screenshot().convert("RGB").tobytes() == root_picture(x).tobytes()


@pytest.fixture(params=["this system's", "Debian 13's"])
def path_to_xwayland(request, tmp_path):
    """Since version 23 the root's size comes from its surface, and no longer from the outputs."""
    if request.param == "Debian 13's":
        root = debian13.unpacked("xwayland")
        words = map(str, debian13.command(root, root / "usr/bin/Xwayland"))
        (tmp_path / "Xwayland").write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
        (tmp_path / "Xwayland").chmod(0o755)
    return f"{tmp_path}:{os.environ['PATH']}"


@pytest.mark.slow
def test_the_root_follows_the_outputs(new_desktop, path_to_xwayland):
    desktop = new_desktop(size=(700, 500), x11=True, env={"PATH": path_to_xwayland})
    with contextlib.closing(XClient(desktop.environment["DISPLAY"])) as x:
        assert x.rect(x.root)[2:] == (700, 500)
        window, shown = show(desktop, x)
        wait_for_both(desktop, x, 110, 110, RED)
        desktop.key("a")
        x.expect("KeyPress", event=window)
        first, second = desktop.outputs()[0]["name"], desktop.add_output(400, 500)
        desktop.wait_until(lambda: x.rect(x.root)[2:] == (1100, 500))
        desktop.move(shown, 750, 100)
        desktop.wait_for_pixel(60, 110, RED, output=second)
        desktop.click(760, 120)
        x.expect("ButtonPress", event=window, event_x=10, event_y=20)
        desktop.remove_output(first)
        desktop.wait_until(lambda: x.rect(x.root)[2:] == (400, 500))
        desktop.wait_for_pixel(60, 110, RED)
