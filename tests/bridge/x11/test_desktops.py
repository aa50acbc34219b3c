"""Workspaces as EWMH desktops, and the struts of X11 panels."""

import pytest

from support.tools import need
from support.x11 import BLUE, GREEN, RED, find_window, run, show

ALL = 0xFFFFFFFF
DOCK = ("ATOM", ["_NET_WM_WINDOW_TYPE_DOCK"])
TINT2 = """
rounded = 0
border_width = 0
background_color = #0000ff 100
panel_items = T
panel_size = 100% 40
panel_position = bottom center horizontal
panel_background_id = 1
strut_policy = follow_size
disable_transparency = 1
"""


def listed_desktops(desktop):
    return [line.split() for line in run(desktop, "wmctrl", "-d").decode().splitlines()]


def wait_for_desktop(desktop, number):
    desktop.wait_until(lambda: listed_desktops(desktop)[number][1] == "*", f"desktop {number}")


def usable(desktop):
    return [tuple(output["usable"].values()) for output in desktop.outputs()]


def test_wmctrl_lists_switches_and_sends(desktop, x):
    window, _ = show(desktop, x)
    first = "0 * DG: 1280x800 VP: 0,0 WA: 0,0 1280x800 1"
    assert listed_desktops(desktop)[0] == first.split()
    run(desktop, "wmctrl", "-r", "one", "-t", 2)
    find_window(desktop, "one", workspace=3, visible=False)
    desktop.wait_until(lambda: run(desktop, "wmctrl", "-l").split()[1] == b"2")
    run(desktop, "wmctrl", "-s", 2)
    find_window(desktop, "one", visible=True, focused=True)
    wait_for_desktop(desktop, 2)
    desktop.key("shift+super+2")
    desktop.wait_until(lambda: x.get(window, "_NET_WM_DESKTOP") == [1])
    run(desktop, "wmctrl", "-s", 99)
    run(desktop, "wmctrl", "-r", "one", "-t", 99)
    x.ask(window, "_NET_ACTIVE_WINDOW", 2)
    wait_for_desktop(desktop, 1)
    desktop.key("super+1")
    wait_for_desktop(desktop, 0)


def test_the_number_of_desktops_follows_the_config(desktop):
    desktop.reload("workspaces = 2")
    try:
        desktop.wait_until(lambda: [line[-1] for line in listed_desktops(desktop)] == ["1", "2"])
    finally:
        desktop.reload("")


def test_a_window_opens_on_the_desktop_that_it_names_or_on_all(desktop, x):
    sticky, _ = show(desktop, x, _NET_WM_DESKTOP=("CARDINAL", [ALL]))
    away = x.create("away")
    x.set(away, "_NET_WM_DESKTOP", "CARDINAL", [1])
    x.map(away)
    find_window(desktop, "away", workspace=2, visible=False)
    assert x.focus() == sticky
    desktop.key("super+2")
    find_window(desktop, "one", visible=True)
    assert x.get(sticky, "_NET_WM_DESKTOP") == [ALL]
    run(desktop, "wmctrl", "-r", "one", "-b", "remove,sticky")
    desktop.wait_until(lambda: x.get(sticky, "_NET_WM_DESKTOP") == [1])
    desktop.key("super+1")
    find_window(desktop, "one", visible=False)


def test_above_and_below(desktop, x):
    window, shown = show(desktop, x)
    other, covering = show(desktop, x, "other", color=GREEN)
    run(desktop, "wmctrl", "-r", "one", "-b", "add,above")
    desktop.wait_for_pixel(150, 150, RED)
    desktop.focus(covering)
    assert desktop.pixel(150, 150) == RED
    assert x.get(x.root, "_NET_CLIENT_LIST_STACKING") == [other, window]
    run(desktop, "wmctrl", "-r", "one", "-b", "add,below")
    desktop.wait_for_pixel(150, 150, GREEN)
    desktop.focus(shown)
    assert desktop.pixel(150, 150) == GREEN
    assert "_NET_WM_STATE_ABOVE" not in x.names(window, "_NET_WM_STATE")


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 1.25])
def test_tint2_keeps_its_edge_and_desktops_stay_across_a_restart(
    new_desktop, x_clients, tmp_path, scale
):
    desktop = new_desktop(scale=scale)
    x = x_clients(desktop.environment["DISPLAY"])
    (tmp_path / "tint2rc").write_text(TINT2)
    panel = desktop.launch([need("tint2"), "-c", tmp_path / "tint2rc"], env={"HOME": str(tmp_path)})
    window, shown = show(desktop, x)
    desktop.maximize(shown)
    run(desktop, "wmctrl", "-r", "one", "-t", 1)
    run(desktop, "wmctrl", "-s", 1)

    def check():
        desktop.wait_for_pixel(1270, 760, BLUE)
        desktop.wait_for_pixel(1270, 759, RED)
        desktop.wait_until(lambda: sum(x.rect(window)[1::2]) == 760)
        assert listed_desktops(desktop)[1][1::7] == ["*", "1280x760"]
        assert x.get(window, "_NET_WM_DESKTOP") == [1]

    check()
    desktop.restart()
    check()
    run(desktop, "wmctrl", "-s", 0)
    wait_for_desktop(desktop, 0)
    panel.terminate()
    desktop.wait_until(lambda: x.get(x.root, "_NET_WORKAREA")[:4] == [0, 0, 1280, 800])


def test_struts_count_from_the_screens_edges_on_several_outputs(new_desktop, x_clients):
    desktop = new_desktop(size=(640, 480))
    desktop.set_output(desktop.add_output(800, 600), position=(640, 0))
    x = x_clients(desktop.environment["DISPLAY"])
    panel = x.create("panel")
    x.set(panel, "_NET_WM_WINDOW_TYPE", *DOCK)
    x.set(panel, "_NET_WM_STRUT", "CARDINAL", [0, 0, 20, 0])
    x.map(panel)
    desktop.wait_until(lambda: usable(desktop) == [(0, 20, 640, 460), (640, 20, 800, 580)])
    # At the bottom of the shorter output, and at the left of the second.
    partial = [670, 0, 0, 150, 0, 599, 0, 0, 0, 0, 0, 639]
    x.set(panel, "_NET_WM_STRUT_PARTIAL", "CARDINAL", partial)
    desktop.wait_until(lambda: usable(desktop) == [(0, 0, 640, 450), (670, 0, 770, 600)])
    x.set(panel, "_NET_WM_STRUT_PARTIAL", "CARDINAL", [-1] * 12)
    desktop.wait_until(lambda: usable(desktop) == [(0, 0, 640, 480), (640, 0, 800, 600)])


def test_the_users_choice_shows_in_the_state_and_wmctrl_can_change_it(new_desktop, x_clients):
    desktop = new_desktop(config='[[rules]]\ntitle = "one"\nsticky = true')
    x = x_clients(desktop.environment["DISPLAY"])
    window, shown = show(desktop, x)

    def wait_for(**states):
        find_window(desktop, "one", **states)
        wanted = {name: f"_NET_WM_STATE_{name.upper()}" for name in states}
        desktop.wait_until(
            lambda: states == {k: v in x.names(window, "_NET_WM_STATE") for k, v in wanted.items()}
        )

    desktop.control("above", id=shown.id)
    show(desktop, x, "other", color=GREEN)
    wait_for(above=True, sticky=True)
    run(desktop, "wmctrl", "-r", "one", "-b", "remove,sticky")
    wait_for(above=True, sticky=False)
    desktop.restart()
    wait_for(above=True, sticky=False)
    run(desktop, "wmctrl", "-r", "one", "-b", "toggle,above")
    wait_for(above=False, sticky=False)
