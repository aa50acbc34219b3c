"""Bindings that repeat, fire on release, work under the lock and use the mouse."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button
from support.raw import RawClient
from support.seat import SUPER, buttons, keys, window

CONFIG = """
workspaces = 32
[keyboard]
repeat_delay = 1
repeat_rate = 200
[bindings]
Super = "workspace 5"
F1 = { press = "workspace next", repeat = true }
F2 = { press = "workspace 2", release = "workspace 3" }
F3 = { release = "workspace 4" }
F4 = { press = "workspace 6", locked = true }
"Super+Mouse_Middle" = "close"
Mouse-Back = { release = "workspace 7" }
"Super+Wheel-Down" = "workspace next"
"Super+O" = "move-to-output next"
"Super+D" = "move-to-output down"
"Super+H" = "move-to-output headless-1"
"""


@pytest.fixture
def plexy_desktop(plexy_desktops):
    return plexy_desktops(config=CONFIG, size=(800, 600), decorations=False)


@pytest.fixture
def desk(plexy_desktop):
    return plexy_desktop


def workspace(desk):
    with RawClient(desk.socket_path) as client:
        client.show_window((1, 2, 3), title="probe")
        return desk.control("windows")[-1]["workspace"]


def settled(desk):
    """The workspace, if 20 frames, which is many repeats, leave it as it is."""
    before = workspace(desk)
    with RawClient(desk.socket_path) as client:
        probe = client.create_window()
        for _ in range(20):
            client.paint(probe, 100, 100, (1, 2, 3))
            client.expect(m.FrameDone)
    return before if workspace(desk) == before else None


@pytest.mark.parametrize("ended_by", ["release", "another key", "reload", "lock"])
def test_a_held_key_repeats_until_something_ends_it(desk, connect, ended_by):
    desk.key_down("F1")
    seen = set()
    desk.wait_until(lambda: seen.add(workspace(desk)) or len(seen) > 2)
    if ended_by == "lock":
        locker = connect()
        locker.send(m.SessionLock(1), m.SessionUnlock())
        locker.sync()
    elif ended_by == "reload":
        desk.reload(CONFIG)
    else:
        desk.key_up("F1") if ended_by == "release" else desk.key("a")
    assert settled(desk)


def test_press_and_release_each_have_their_action_and_the_program_gets_neither(desk, connect):
    client = connect()
    window(client)
    desk.key_down("F3")
    assert desk.control("windows")[0]["visible"]
    desk.key_up("F3")
    assert (workspace(desk), keys(client)) == (4, [])
    desk.key_down("F2")
    assert settled(desk) == 2
    desk.key_up("F2")
    assert workspace(desk) == 3


def test_a_modifier_alone_fires_only_when_it_is_tapped(desk, connect):
    client = connect()
    window(client)
    for between in (lambda: desk.key("x"), lambda: desk.click(5, 5), lambda: desk.scroll(1, 0)):
        desk.key_down("super")
        between()
        desk.key_up("super")
        assert workspace(desk) == 1
    assert keys(client)[0] == (SUPER, 1)
    desk.key("super+2")
    assert workspace(desk) == 2
    desk.key("super")
    assert workspace(desk) == 5


def test_only_bindings_that_say_so_work_under_the_lock(desk, connect):
    locker = connect()
    for stroke, expected in (("F2", 1), ("super", 1), ("F4", 6)):
        desk.key_down("F3")
        locker.send(m.SessionLock(1))
        locker.sync()
        desk.key_up("F3")
        desk.key(stroke)
        locker.send(m.SessionUnlock())
        locker.sync()
        assert workspace(desk) == expected


def test_a_bound_button_acts_on_the_window_under_it_and_reaches_no_program(desk, connect):
    client = connect()
    under, _ = window(client, 100, 100), window(client, 400, 100)
    desk.key_down("super")
    desk.drag(150, 150, 200, 200, button="middle")
    desk.key_up("super")
    assert client.expect(m.WindowClosed).window_id == under
    assert (desk.window(under).x, buttons(client)) == (100, [])
    desk.click(150, 150, "middle")
    assert buttons(client) == [(Button.MIDDLE, 1), (Button.MIDDLE, 0)]
    desk.click(150, 150, 0x113)
    assert (workspace(desk), buttons(client)) == (7, [])


def test_the_wheel_fires_once_for_each_step(desk, connect):
    client = connect()
    window(client)
    desk.pointer(150, 150)
    desk.key_down("super")
    desk.scroll(0, -1)
    assert len(client.take(m.PointerAxis)) == 1
    desk.scroll(0, 2)
    desk.key_up("super")
    assert (workspace(desk), client.take(m.PointerAxis)) == (3, [])


@pytest.mark.parametrize(("start", "size"), [((280, 280), (230, 220)), ((120, 280), (170, 220))])
def test_super_and_the_right_button_resize_by_the_nearest_corner(desk, connect, start, size):
    client = connect()
    window(client)
    desk.key_down("super")
    desk.drag(*start, start[0] + 30, start[1] + 20, button="right")
    desk.key_up("super")
    while (configure := client.expect(m.Configure)) and (configure.width, configure.height) != size:
        client.send(m.ConfigureAck(configure.window_id, configure.serial))
        client.paint(configure.window_id, configure.width, configure.height, (1, 2, 3))
    assert buttons(client) == []


def test_a_window_goes_to_another_output_and_keeps_its_place_there(desk, connect):
    right, below = desk.add_output(400, 300, scale=1.25), desk.add_output(800, 600)
    desk.set_output(right, position=(800, 0))
    desk.set_output(below, position=(0, 600))
    moved = window(connect(), 50, 30)
    for stroke, expected in [
        ("super+shift+left", ("HEADLESS-1", 50, 30)),
        ("super+shift+right", (right, 850, 30)),
        ("super+o", ("HEADLESS-1", 50, 30)),
        ("super+d", (below, 50, 630)),
        ("super+h", ("HEADLESS-1", 50, 30)),
    ]:
        desk.key(stroke)
        (found,) = desk.control("windows")
        assert (found["output"], found["x"], found["y"]) == expected
    desk.set_output(right, power=False)
    desk.key("super+shift+right")
    assert desk.window(moved).x == 50


def test_a_maximized_window_takes_the_size_of_its_new_output(desk, connect):
    client = connect()
    moved = window(client)
    desk.add_output(400, 300)
    desk.maximize(moved)
    desk.key("super+shift+right")
    client.send(m.ConfigureAck(moved, client.expect(m.Configure, width=400, height=300).serial))
    client.paint(moved, 400, 300, (1, 2, 3))
    assert (desk.window(moved).x, desk.window(moved).width) == (800, 400)
