"""ICCCM and EWMH, as a program sees them and as the host shows them."""

import struct

import pytest
import xcffib
from xcffib.shape import SK, SO
from xcffib.xproto import CW, RECTANGLE, EventMask, InputFocus

from support.x11 import BLUE, GREEN, RED, find_window, run, show

ADD, REMOVE, TOGGLE = 1, 0, 2
WITHDRAWN, NORMAL, ICONIC = 0, 1, 3
MAXIMIZED = ("_NET_WM_STATE_MAXIMIZED_VERT", "_NET_WM_STATE_MAXIMIZED_HORZ")


def test_a_window_shows_where_it_asked_and_is_listed(desktop, x):
    window, shown = show(desktop, x, WM_CLASS=("STRING", b"name\0Class\0"))
    assert (shown.x, shown.y, shown.width, shown.height) == (100, 100, 200, 100)
    assert (shown.app_id, shown["decorated"], shown["type"]) == ("Class", True, "normal")
    desktop.wait_for_pixel(299, 199, RED)
    assert x.get(window, "WM_STATE")[0] == NORMAL
    assert x.get(x.root, "_NET_ACTIVE_WINDOW") == [window]
    assert x.get(x.root, "_NET_CLIENT_LIST") == [window]
    assert b'"plexy-bridge"' in run(
        desktop, "xprop", "-id", x.get(x.root, "_NET_SUPPORTING_WM_CHECK")[0], "_NET_WM_NAME"
    )


def test_x_coordinates_follow_the_host(desktop, x):
    window = x.map(x.create("placed"))
    shown = desktop.wait_for_window("placed")
    assert (shown.x, shown.y) != (0, 0)
    desktop.wait_until(lambda: x.rect(window) == (shown.x, shown.y, 200, 100))
    desktop.move(shown, 321, 123)
    x.expect("ConfigureNotify", lambda event: event.response_type & 0x80, x=321, y=123)
    desktop.click(331, 143)
    x.expect("ButtonPress", event=window, event_x=10, event_y=20, root_x=331, root_y=143)


def test_configure_requests_move_and_resize(desktop, x):
    window, _ = show(desktop, x)
    x.configure(window, x=400, y=300, width=320, height=240)
    find_window(desktop, "one", x=400, y=300, width=320, height=240)
    desktop.wait_for_pixel(719, 539, RED)
    x.ask(window, "_NET_MOVERESIZE_WINDOW", 0x100 | 0x800, 50, 0, 0, 70)
    find_window(desktop, "one", x=50, y=300, width=320, height=70)


def test_a_refused_request_is_answered_by_a_synthetic_notify(desktop, x):
    window, shown = show(desktop, x)
    desktop.fullscreen(shown)
    find_window(desktop, "one", width=1280)
    desktop.wait_until(lambda: x.rect(window) == (0, 0, 1280, 800))
    x.sync()
    x.events.clear()
    x.configure(window, width=10, height=10)
    assert x.expect("ConfigureNotify", width=1280, height=800).response_type & 0x80


def test_a_window_is_configured_freely_before_it_maps(desktop, x):
    window = x.create("early")
    x.configure(window, x=-10, width=150, height=60)
    x.expect("ConfigureNotify", x=-10)
    x.map(window)
    find_window(desktop, "early", width=150, height=60)


@pytest.mark.parametrize(
    ("name", "kind", "value", "title"),
    [
        ("WM_NAME", "STRING", "Grüße".encode("latin-1"), "Grüße"),
        ("WM_NAME", "COMPOUND_TEXT", b"a\x1b-L\xd4\xd0 \x1b%G\xe2\x82\xac\x1b%@", "aда €"),
        ("WM_NAME", "COMPOUND_TEXT", b"\x1b$(BF|K\\\x1b(B!", "日本!"),
        ("_NET_WM_NAME", "UTF8_STRING", "世界 🌍".encode(), "世界 🌍"),
        ("_NET_WM_NAME", "UTF8_STRING", b"bad \xff", "bad \ufffd"),
    ],
)
def test_titles(desktop, x, name, kind, value, title):
    window, _ = show(desktop, x)
    x.set(window, name, kind, value)
    assert find_window(desktop, title).title == title


def test_size_hints_bound_the_host_and_the_program(desktop, x):
    window, shown = show(desktop, x)
    x.set_size_hints(window, minimum=(150, 80), maximum=(300, 200))
    x.configure(window, width=900, height=10)
    find_window(desktop, "one", width=300, height=80)
    desktop.resize(shown, 20, 900)
    find_window(desktop, "one", width=150, height=200)


def test_a_program_can_have_its_window_moved_and_resized_in_whole_cells(desktop, x):
    window, _ = show(desktop, x)
    x.set_size_hints(window, base=(0, 0), increment=(50, 20))

    def drag(direction, start, end, **expected):
        desktop.pointer(*start)
        desktop.button("left", True)
        x.expect("ButtonPress")
        x.ask(window, "_NET_WM_MOVERESIZE", *start, direction, 1, 1)
        # The host's grab takes the pointer away, and X11 must not think the button still down.
        x.expect("ButtonRelease")
        desktop.pointer(*end)
        desktop.button("left", False)
        find_window(desktop, "one", **expected)

    drag(8, (150, 150), (350, 250), x=300, y=200)
    drag(4, (490, 290), (565, 335), x=300, y=200, width=250, height=140)
    drag(0, (310, 210), (210, 170), x=200, y=160, width=350, height=180)


def test_transients_types_and_motif_hints(desktop, x):
    parent, shown = show(desktop, x)
    _, dialog = show(desktop, x, "dialog", (150, 150), color=GREEN,
                     WM_TRANSIENT_FOR=("WINDOW", [parent]))  # fmt: skip
    assert (dialog["parent"], dialog["type"]) == (shown.id, "dialog")
    desktop.click(110, 110)
    find_window(desktop, "one", focused=True)
    desktop.click(160, 180)
    assert x.expect("ButtonPress", root_x=160).event != parent
    assert desktop.pixel(160, 180) == GREEN

    x.set(parent, "_NET_WM_WINDOW_TYPE", "ATOM", ["_UNKNOWN", "_NET_WM_WINDOW_TYPE_UTILITY"])
    x.set(parent, "_MOTIF_WM_HINTS", "_MOTIF_WM_HINTS", [2, 0, 0, 0, 0])
    find_window(desktop, "one", type="utility", decorated=False)
    x.set(parent, "_MOTIF_WM_HINTS", "_MOTIF_WM_HINTS", [2, 0, 1, 0, 0])
    find_window(desktop, "one", decorated=True)


@pytest.mark.parametrize(("takes_input", "takes_focus"), [(1, 1), (1, 0), (0, 1)])
def test_focus_models(desktop, x, takes_input, takes_focus):
    other, _ = show(desktop, x, "other", (500, 100))
    window, _ = show(
        desktop,
        x,
        WM_HINTS=("WM_HINTS", [1, takes_input, *[0] * 7]),
        WM_PROTOCOLS=("ATOM", ["WM_TAKE_FOCUS"] if takes_focus else []),
    )
    desktop.wait_until(lambda: x.get(x.root, "_NET_ACTIVE_WINDOW") == [window])
    assert x.focus() != other
    assert (x.focus() == window) == takes_input
    if takes_focus:
        stamp = x.expect_protocol(window, "WM_TAKE_FOCUS").data.data32[1]
        assert stamp != xcffib.CurrentTime
        x.core.SetInputFocus(InputFocus.Parent, window, stamp)
        assert x.focus() == window
    assert not x.received("ClientMessage")
    desktop.key("a")
    x.expect("KeyPress", event=window, detail=38)


def test_a_first_window_has_the_focus_as_it_maps_unless_the_host_refuses(desktop, x):
    desktop.wait_until(lambda: x.focus() == xcffib.NONE)
    window = x.map(x.create("first"))
    x.expect("MapNotify", window=window)
    assert x.focus() == window
    x.core.DestroyWindow(window)
    desktop.reload('[[rules]]\ntitle = "elsewhere"\nworkspace = 3')
    try:
        x.expect("MapNotify", window=x.map(x.create("elsewhere")))
        find_window(desktop, "elsewhere", workspace=3, focused=False)
        desktop.wait_until(lambda: x.focus() == xcffib.NONE)
    finally:
        desktop.reload("")


def test_activation_and_stacking(desktop, x):
    lower, _ = show(desktop, x, "lower")
    upper, _ = show(desktop, x, "upper", (150, 150), color=BLUE)
    desktop.wait_for_pixel(200, 180, BLUE)
    assert x.get(x.root, "_NET_CLIENT_LIST_STACKING") == [lower, upper]
    x.ask(lower, "_NET_ACTIVE_WINDOW", 1)
    desktop.wait_for_pixel(200, 180, RED)
    desktop.wait_until(lambda: x.focus() == lower)
    assert x.get(x.root, "_NET_CLIENT_LIST_STACKING") == [upper, lower]
    assert x.get(x.root, "_NET_CLIENT_LIST") == [lower, upper]
    desktop.click(200, 180)
    assert x.expect("ButtonPress").event == lower

    x.core.SetInputFocus(InputFocus.Parent, upper, xcffib.CurrentTime)
    x.sync()
    find_window(desktop, "upper", focused=True)


def test_the_focus_passes_between_windows_without_a_gap(desktop, x):
    first, shown = show(desktop, x, "first")
    show(desktop, x, "second", (500, 100))
    x.wait_for_manager()
    x.core.ChangeWindowAttributes(x.root, CW.EventMask, [EventMask.PropertyChange])
    x.sync()
    desktop.focus(shown)
    desktop.wait_until(lambda: x.get(x.root, "_NET_ACTIVE_WINDOW") == [first])
    x.sync()
    changed = [event.atom for event in x.received("PropertyNotify")]
    assert changed.count(x.atom("_NET_ACTIVE_WINDOW")) == 1


def test_a_finger_and_the_wheel_reach_a_window_and_it_has_a_cursor(desktop, x):
    window, _ = show(desktop, x)
    desktop.pointer(150, 150)
    desktop.scroll(0, 1)
    x.expect("ButtonPress", event=window, detail=5)

    def colors_at_the_pointer():
        return desktop.screenshot(cursor=True).crop((150, 150, 170, 170)).getcolors()

    desktop.wait_until(lambda: len(colors_at_the_pointer()) > 1)
    desktop.touch("down", 1, 120, 130)
    desktop.touch("up", 1, 120, 130)
    press = x.expect("ButtonPress", event=window, detail=1)
    # Xwayland rounds a touch to 16 bits of the screen's size.
    assert (press.event_x, press.event_y) == pytest.approx((20, 30), abs=1)


def test_a_window_on_another_workspace_takes_no_clicks(desktop, x):
    staying, _ = show(desktop, x, "staying")
    show(desktop, x, "leaving", color=BLUE)
    desktop.key("shift+super+2")
    find_window(desktop, "leaving", visible=False)
    desktop.click(150, 150)
    assert x.expect("ButtonPress").event == staying


def test_close_asks_a_program_that_can_be_asked(desktop, x):
    window, shown = show(desktop, x, WM_PROTOCOLS=("ATOM", ["WM_DELETE_WINDOW"]))
    desktop.close(shown)
    x.expect_protocol(window, "WM_DELETE_WINDOW")
    x.ask(window, "_NET_CLOSE_WINDOW")
    x.expect_protocol(window, "WM_DELETE_WINDOW")
    assert [each.title for each in desktop.windows()] == ["one"]


def test_close_disconnects_a_program_that_cannot(desktop, x):
    _, shown = show(desktop, x)
    desktop.close(shown)
    desktop.wait_for_no_window("one")
    with pytest.raises(xcffib.ConnectionException):
        x.sync()


@pytest.mark.slow
def test_a_second_close_ends_only_a_program_that_ignores_pings(desktop, x, x_clients):
    protocols = ("ATOM", ["WM_DELETE_WINDOW", "_NET_WM_PING"])
    window, alive = show(desktop, x, "alive", WM_PROTOCOLS=protocols)
    _, hung = show(desktop, x_clients(desktop.environment["DISPLAY"]), WM_PROTOCOLS=protocols)
    desktop.close(alive)
    x.ask(x.root, "WM_PROTOCOLS", *x.expect_protocol(window, "_NET_WM_PING").data.data32)
    desktop.close(hung)
    find_window(desktop, "one", unresponsive=True)
    desktop.close(alive)
    desktop.close(hung)
    desktop.wait_for_no_window("one")
    x.expect_protocol(window, "_NET_WM_PING")


def test_force_close_ends_one_program_and_spares_the_others(desktop, x, x_clients):
    show(desktop, x, "spared", (500, 100), color=GREEN)
    doomed = x_clients(desktop.environment["DISPLAY"])
    _, shown = show(desktop, doomed, WM_PROTOCOLS=("ATOM", ["WM_DELETE_WINDOW"]))
    desktop.close(shown, force=True)
    with pytest.raises(xcffib.ConnectionException):
        doomed.expect("GravityNotify")
    desktop.wait_until(lambda: [each.title for each in desktop.windows()] == ["spared"])
    desktop.wait_for_pixel(510, 110, GREEN)


@pytest.mark.parametrize(
    ("key", "atoms"), [("maximized", MAXIMIZED), ("fullscreen", ("_NET_WM_STATE_FULLSCREEN",))]
)
def test_states_from_either_side(desktop, x, key, atoms):
    window, shown = show(desktop, x)
    x.ask(window, "_NET_WM_STATE", ADD, *atoms)
    find_window(desktop, "one", width=1280, **{key: True})
    desktop.wait_for_pixel(1279, 799, RED)
    desktop.wait_until(lambda: set(atoms) <= x.names(window, "_NET_WM_STATE"))
    x.ask(window, "_NET_WM_STATE", TOGGLE, *atoms)
    find_window(desktop, "one", x=100, y=100, width=200, height=100, **{key: False})
    desktop.wait_until(lambda: not set(atoms) & x.names(window, "_NET_WM_STATE"))
    (desktop.maximize if key == "maximized" else desktop.fullscreen)(shown)
    desktop.wait_until(lambda: set(atoms) <= x.names(window, "_NET_WM_STATE"))


def test_a_window_that_starts_fullscreen_shows_at_no_other_size(desktop, x):
    # Xwayland's first picture races the host's first configure.
    for _ in range(10):
        window, shown = show(desktop, x, _NET_WM_STATE=("ATOM", ["_NET_WM_STATE_FULLSCREEN"]))
        assert (shown.width, shown.height, shown["fullscreen"]) == (1280, 800, True)
        x.core.DestroyWindow(window)
        x.sync()
        desktop.wait_for_no_window("one")


def test_minimize_unmaps_and_mapping_restores(desktop, x):
    window, shown = show(desktop, x)
    x.ask(window, "WM_CHANGE_STATE", ICONIC)
    x.expect("UnmapNotify", window=window)
    find_window(desktop, "one", minimized=True)
    assert x.get(window, "WM_STATE")[0] == ICONIC
    assert "_NET_WM_STATE_HIDDEN" in x.names(window, "_NET_WM_STATE")
    x.map(window)
    assert find_window(desktop, "one", minimized=False).id == shown.id
    desktop.wait_until(lambda: x.get(window, "WM_STATE")[0] == NORMAL)
    desktop.wait_for_pixel(150, 150, RED)

    desktop.minimize(shown)
    x.expect("UnmapNotify", window=window)
    x.send_to_manager(struct.pack("B3xII", 18, x.root, window))
    desktop.wait_until(lambda: not desktop.windows())


def test_a_window_can_start_minimized(desktop, x):
    window = x.create("icon")
    x.set(window, "WM_HINTS", "WM_HINTS", [2, 0, ICONIC, *[0] * 6])
    x.map(window)
    desktop.restore(find_window(desktop, "icon", minimized=True))
    desktop.wait_for_pixel(*desktop.wait_for_window("icon").center, RED)


def test_withdrawing_and_mapping_again_quickly(desktop, x):
    window, _ = show(desktop, x)
    x.core.UnmapWindow(window)
    desktop.wait_until(lambda: x.get(window, "WM_STATE")[0] == WITHDRAWN)
    assert x.core.QueryTree(window).reply().parent == x.root
    desktop.wait_until(lambda: not desktop.windows() and not x.get(x.root, "_NET_CLIENT_LIST"))
    # Or the first MapNotify, still unread, would pass for the next.
    x.sync()
    for _ in range(20):
        x.events.clear()
        x.map(window)
        x.expect("MapNotify", window=window)
        x.core.UnmapWindow(window)
        x.core.DestroyWindow(x.map(x.create("gone at once")))
    x.map(window)
    desktop.wait_until(lambda: [each.title for each in desktop.windows()] == ["one"])
    desktop.wait_for_pixel(150, 150, RED)


@pytest.mark.slow
def test_a_burst_of_windows_does_not_stall_the_window_manager(desktop, x):
    windows = [x.create(f"burst {number}", (0, 0, 20, 20)) for number in range(100)]
    for window in windows:
        x.core.MapWindow(window)
    x.sync()
    desktop.wait_until(lambda: len(desktop.windows()) == 100)
    assert x.get(x.root, "_NET_CLIENT_LIST") == windows


def test_a_window_that_is_embedded_elsewhere_stays_there(desktop, x):
    outer, _ = show(desktop, x, "outer")
    inner, _ = show(desktop, x, "inner", (500, 100), (50, 50), BLUE)
    x.core.ReparentWindow(inner, outer, 10, 10)
    x.sync()
    desktop.wait_for_no_window("inner")
    desktop.wait_for_pixel(120, 120, BLUE)
    assert x.core.QueryTree(inner).reply().parent == outer


def test_nonsense_in_properties_and_messages_harms_nobody(desktop, x):
    window, _ = show(desktop, x)
    for name in ("WM_NORMAL_HINTS", "WM_HINTS", "_MOTIF_WM_HINTS", "_NET_WM_WINDOW_TYPE"):
        for value in (b"x", [], [-1] * 3, [-1] * 40, [0x7FFFFFFF] * 18):
            x.set(window, name, "CARDINAL", value)
    for parent in (window, x.root, 12345):
        x.set(window, "WM_TRANSIENT_FOR", "WINDOW", [parent])
    for name in ("_NET_WM_MOVERESIZE", "_NET_WM_STATE", "WL_SURFACE_ID", "XdndEnter", "XdndDrop"):
        x.ask(window, name, *[-1] * 5)
    x.send_to_manager(bytes([19, 0, 0, 0]) + b"\xff" * 12)
    show(desktop, x, "after", (500, 300), color=GREEN)
    desktop.wait_for_pixel(510, 310, GREEN)


def test_input_flows_while_a_program_has_grabbed_the_server(desktop, x):
    show(desktop, x, "first")
    show(desktop, x, "second", (500, 100))
    x.core.GrabServer()
    x.sync()
    desktop.click(150, 150)
    x.expect("ButtonPress", root_x=150)


def test_a_shaped_window_shows_and_takes_clicks_only_within_its_shape(desktop, x):
    below, _ = show(desktop, x, "below", color=GREEN)
    shaped = x.create("shaped", (100, 100, 200, 100))
    x.set_size_hints(shaped, position=True)
    half = RECTANGLE.synthetic(0, 0, 100, 100)
    x.shape.Rectangles(SO.Set, SK.Bounding, 0, shaped, 0, 0, 1, [half])
    x.map(shaped)
    desktop.wait_for_pixel(150, 150, RED)
    assert desktop.pixel(250, 150) == GREEN
    desktop.click(250, 150)
    assert x.expect("ButtonPress").event == below
