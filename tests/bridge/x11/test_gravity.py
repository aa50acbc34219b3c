"""A position is that of the decorated window, at the point that its gravity names."""

import pytest
from xcffib.xproto import Gravity

from support.tools import need
from support.x11 import find_window, show

LEFT, RIGHT, TOP, BOTTOM = EXTENTS = [1, 1, 32, 1]


def test_xterm_opens_whole_in_each_corner(desktop):
    for corner in ("+0+0", "-0+0", "+0-0", "-0-0"):
        desktop.launch([need("xterm"), "-T", corner, "-geometry", f"20x5{corner}", "-e", "cat"])
        shown = desktop.wait_for_window(corner)
        assert shown.x == (LEFT if corner[0] == "+" else 1280 - RIGHT - shown.width)
        assert shown.y == (TOP if corner[2] == "+" else 800 - BOTTOM - shown.height)


@pytest.mark.parametrize(
    ("gravity", "across", "down"),
    [
        (Gravity.NorthWest, LEFT, TOP),
        (Gravity.Center, 0, 15),
        (Gravity.SouthEast, -RIGHT, -BOTTOM),
        (Gravity.Static, 0, 0),
    ],
)
def test_mapping_moving_and_mapping_again(desktop, x, gravity, across, down):
    window = x.create("one", (100, 100, 200, 100))
    x.set_size_hints(window, position=True, gravity=gravity)
    x.map(window)
    find_window(desktop, "one", x=100 + across, y=100 + down)
    x.configure(window, x=300, y=200)
    find_window(desktop, "one", x=300 + across, y=200 + down)
    desktop.wait_until(lambda: x.rect(window)[:2] == (300 + across, 200 + down))
    x.core.UnmapWindow(window)
    desktop.wait_until(lambda: x.rect(window)[:2] == (300, 200) and not desktop.windows())
    x.map(window)
    find_window(desktop, "one", x=300 + across, y=200 + down)
    x.ask(window, "_NET_MOVERESIZE_WINDOW", 0x300 | Gravity.NorthWest, 50, 60)
    find_window(desktop, "one", x=50 + LEFT, y=60 + TOP)


def test_a_resize_keeps_the_reference_point(desktop, x):
    window, _ = show(desktop, x, at=(400, 400))
    x.set_size_hints(window, gravity=Gravity.SouthEast)
    x.configure(window, width=300, height=150)
    find_window(desktop, "one", x=300, y=350, width=300, height=150)


def test_frame_extents_are_told_ahead_and_follow_the_decoration(desktop, x):
    early = x.create()
    x.ask(early, "_NET_REQUEST_FRAME_EXTENTS")
    desktop.wait_until(lambda: x.get(early, "_NET_FRAME_EXTENTS") == EXTENTS)
    window, shown = show(desktop, x)
    assert x.get(window, "_NET_FRAME_EXTENTS") == EXTENTS
    for change, extents in ((desktop.maximize, [0, 0, TOP, 0]), (desktop.fullscreen, [0] * 4)):
        change(shown)
        desktop.wait_until(lambda e=extents: x.get(window, "_NET_FRAME_EXTENTS") == e)


def test_a_window_that_a_rule_leaves_bare_is_where_it_asked(desktop, x):
    desktop.reload('[[rules]]\ntitle = "bare"\ndecorations = false')
    try:
        window = x.create("bare", (100, 100, 200, 100))
        x.set_size_hints(window, position=True, gravity=Gravity.NorthWest)
        x.map(window)
        find_window(desktop, "bare", x=100, y=100)
        assert x.get(window, "_NET_FRAME_EXTENTS") == [0] * 4
    finally:
        desktop.reload("")


@pytest.mark.parametrize("state", ["_NET_WM_STATE_FULLSCREEN", "_NET_WM_STATE_MAXIMIZED_VERT"])
def test_a_window_that_opened_large_floats_at_its_own_size_and_may_move_at_once(desktop, x, state):
    window, _ = show(desktop, x, _NET_WM_STATE=("ATOM", [state]))
    x.ask(window, "_NET_WM_STATE", 0, state)
    find_window(desktop, "one", x=100, y=100, width=200, height=100)
    x.ask(window, "_NET_WM_STATE", 1, state)
    find_window(desktop, "one", width=1280)
    desktop.wait_until(lambda: state in x.names(window, "_NET_WM_STATE"))
    x.ask(window, "_NET_WM_STATE", 0, state)
    x.ask(window, "_NET_MOVERESIZE_WINDOW", 0xF00 | Gravity.NorthWest, 50, 60, 300, 150)
    find_window(desktop, "one", x=50 + LEFT, y=60 + TOP, width=300, height=150)
