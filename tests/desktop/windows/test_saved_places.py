"""Windows return to their places after a restart."""

import itertools
import json
from pathlib import Path

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from support.desktop import BACKGROUND, BLUE, GREEN, RED, YELLOW, rect
from support.desktop_world import World

COLORS = {"a": RED, "b": GREEN, "c": BLUE, "d": YELLOW, "e": RED}
KEPT = ("x", "y", "width", "height", "focused", "minimized", "maximized", "workspace", "title")


def open_window(app, key):
    window = app.create_window(title=key)
    app.send(m.SetRestoreKey(window, key))
    app.sync()
    if any(isinstance(event, m.Configure) and event.window_id == window for event in app.events):
        app.follow(window, COLORS[key])
    else:
        app.paint(window, 100, 100, COLORS[key])
    return window


def scene(desk):
    return [[window[key] for key in KEPT] for window in desk.windows()]


def test_places_stacking_states_and_focus_return_in_any_order(own_desk):
    desk = own_desk(decorations=True)
    app = desk.app()
    a, b, c, d, e = (open_window(app, key) for key in COLORS)
    desk.move(a, 100, 100)
    desk.resize(b, 250, 150)
    app.follow(b)
    desk.maximize(c)
    app.follow(c)
    desk.focus(b)
    desk.focus(a)
    desk.minimize(d)
    desk.focus(e)
    desk.key("shift+super+3")
    before, picture = scene(desk), desk.screenshot()

    for order in ("edcba", "", "caebd"):
        desk.restart()
        app = desk.app()
        windows = {key: open_window(app, key) for key in order}
        if order:
            assert scene(desk) == before
            assert desk.screenshot() == picture
    desk.restore(windows["c"])
    assert app.follow(windows["c"]) == (100, 100)


def test_a_killed_server_comes_back_on_its_workspace_and_windows_wait_for_their_output(own_desk):
    desk = own_desk()
    desk.add_output(400, 400)
    desk.key("super+2")
    desk.move(open_window(desk.app(), "a"), 950, 123)
    desk.remove_output("HEADLESS-2")
    desk.key("super+up")
    state = Path(desk.socket_path + ".state")
    desk.wait_until(lambda: state.exists() and '"maximized"' in state.read_text())
    desk.kill()
    desk.start()

    app = desk.app(features=Feature.FREE_SIZE)
    surface, window = app.make_window()
    app.send(m.SetRestoreKey(surface, "a"))
    app.commit(surface)
    assert app.follow(surface) == (800, 600)
    desk.restore(window)
    assert app.follow(surface) == (100, 100)
    assert (desk.window(window)["workspace"], desk.pixel(150, 123)) == (2, RED)
    desk.add_output(400, 400)
    assert rect(desk.window(window)) == (950, 123, 100, 100)


def test_a_damaged_place_costs_only_its_own_window_and_never_unlocks(own_desk):
    desk = own_desk()
    app = desk.app()
    desk.move(open_window(app, "a"), 11, 22)
    app.send(m.SessionLock(1))
    state = Path(desk.socket_path + ".state")
    desk.wait_until(lambda: state.exists() and '"locked": true' in state.read_text())
    desk.kill()
    saved = json.loads(state.read_text())
    (good,) = saved["desktop"]["windows"]
    junk = (None, -1, 1e99, 1 << 70, "x", [], [1], [0, -1], ["1", "2"], {}, True)
    bad = [{**good, "key": "b", key: value} for key, value in itertools.product(good, junk)]
    saved["desktop"].update(windows=[*junk, *bad, good], locked=False, workspace="2")
    state.write_text(json.dumps(saved))
    desk.start()

    app = desk.app()
    window = open_window(app, "a")
    assert (rect(desk.window(window))[:2], desk.pixel(15, 25)) == ((11, 22), BACKGROUND)
    locker = desk.app()
    locker.send(m.SessionLock(1), m.SessionUnlock())
    locker.sync()
    assert (desk.pixel(15, 25), desk.focused()) == (RED, window)


def test_only_so_many_places_are_kept():
    world = World()
    try:
        world.open_window(3, 0, 0)
        world.settle()
        places = world.desktop.saved_windows
        saved = places.snapshot()
        (place,) = saved["windows"]
        for count, oldest in ((4095, "k0"), (4096, "k1")):
            places.restore({**saved, "windows": [{**place, "key": f"k{n}"} for n in range(count)]})
            kept = places.snapshot()["windows"]
            assert (len(kept), kept[0]["key"], kept[-1]["key"]) == (4096, oldest, place["key"])
    finally:
        world.shut_down()


@pytest.mark.parametrize("content", [[], {"windows": 5}, {"windows": [], "locked": "x"}])
def test_unusable_places_neither_stop_a_start_nor_lock(own_desk, content):
    desk = own_desk()
    open_window(desk.app(), "a")
    state = Path(desk.socket_path + ".state")
    desk.wait_until(state.exists)
    desk.kill()
    state.write_text(json.dumps({**json.loads(state.read_text()), "desktop": content}))
    desk.start()
    open_window(desk.app(), "a")
    assert desk.pixel(400, 300) == RED


def test_a_restart_keeps_an_outputs_settings_exactly_as_long_as_a_reload_does(own_desk):
    config = '[outputs."HEADLESS-1"]\nscale = 2\nposition = [5, 5]\n'
    desk = own_desk(config=config)

    def transform_before_and_after_a_restart():
        before = desk.outputs()[0]["transform"]
        desk.restart()
        return before, desk.outputs()[0]["transform"]

    desk.set_output("HEADLESS-1", transform="90")
    desk.reload("scale = 3\n" + config)
    assert transform_before_and_after_a_restart() == ("90", "90")
    desk.reload("")
    desk.reload("scale = 3\n" + config)
    assert transform_before_and_after_a_restart() == ("normal", "normal")


@pytest.mark.slow
def test_the_largest_saved_state(own_desk):
    desk = own_desk()
    state = Path(desk.socket_path + ".state")
    for size, workspace in (16 << 20, 2), ((16 << 20) + 1, 1):
        desk.control("workspace", number=1)
        desk.control("workspace", number=2)
        desk.kill()
        state.write_text(state.read_text().rjust(size))
        desk.start()
        assert desk.control("workspace") == workspace
