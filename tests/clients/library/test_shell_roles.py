import pytest

import plexy
from support.clients import BLUE, GREEN, RED, listed, record, run_until, settle, show
from support.timing import await_server_timers


def test_a_panel_stretches_and_reserves_its_space(desktop, display):
    bar = display.layer_surface("top", height=30, anchor=["bottom"], exclusive_zone=30)
    bar.on_draw = lambda frame: frame.fill(BLUE)
    window, _ = show(desktop, display)
    window.maximized = True
    run_until(display, lambda: listed(desktop, window).height == 570)
    assert (bar.width, bar.height) == (800, 30)
    assert (desktop.pixel(799, 569), desktop.pixel(799, 570)) == (RED, BLUE)


def test_an_overlay_keeps_its_margin_and_takes_the_keyboard(desktop, display):
    show(desktop, display)
    overlay = display.layer_surface(
        "overlay", 40, 40, anchor=["top", "right"], margin=(5, 10, 0, 0), keyboard="exclusive"
    )
    overlay.on_draw = lambda frame: frame.fill(GREEN)
    run_until(display, lambda: overlay.focused)
    assert [desktop.pixel(*p) == GREEN for p in [(789, 5), (790, 5), (789, 4)]] == [1, 0, 0]


def test_outputs_come_change_and_go(plexy_desktop, connect):
    display = connect(plexy_desktop)
    changes = record(display, "on_outputs")
    name = plexy_desktop.add_output(600, 400, scale=2)
    run_until(display, lambda: changes)
    output = display.outputs[1]
    assert (output.name, output.width, output.height, output.scale) == (name, 300, 200, 2)
    surface = display.layer_surface("background", output=output)
    closings = record(surface, "on_close")
    assert (surface.width, surface.scale) == (300, 2)
    plexy_desktop.set_output(name, position=(-300, 0))
    run_until(display, lambda: output.x == -300)
    plexy_desktop.remove_output(name)
    run_until(display, lambda: closings)
    assert surface.closed and output not in display.outputs
    assert display.layer_surface("top", output=output).closed


def test_a_change_of_theme_redraws(plexy_desktops, connect):
    desktop = plexy_desktops(config="[theme]\ndark = true")
    display = connect(desktop)
    window, entry = show(desktop, display)
    window.on_draw = lambda frame: frame.fill(BLUE if display.dark else GREEN)
    run_until(display, lambda: desktop.pixel(*entry.center) == BLUE)
    changes = record(display, "on_theme")
    desktop.reload("[theme]\ndark = false")
    run_until(display, lambda: desktop.pixel(*entry.center) == GREEN)
    assert changes == ["on_theme"]


def test_a_task_bar_follows_and_commands_other_programs(desktop, connect):
    app, panel = connect(desktop, name="app"), connect(desktop)
    both = [app, panel]
    first, _ = show(desktop, app, title="first")
    with pytest.raises(plexy.RefusedError):
        panel.tasks()
    panel.layer_surface("top", height=10, anchor="top")
    tasks = panel.tasks()
    second, _ = show(desktop, app, title="second")

    def wait_for(*states):
        run_until(both, lambda: [(t.title, t.focused, t.minimized) for t in tasks] == list(states))

    wait_for(("first", False, False), ("second", True, False))
    task = list(tasks)[1]
    assert (task.id, task.app_id) == (second.id, "app")
    task.minimize()
    first.title = "renamed"
    wait_for(("renamed", True, False), ("second", False, True))
    task.activate()
    wait_for(("renamed", False, False), ("second", True, False))
    second.close()
    wait_for(("renamed", True, False))
    task.activate()
    settle(panel)


def test_anyone_follows_workspaces_and_a_panel_switches_them(desktop, connect):
    app, panel = connect(desktop), connect(desktop)
    panel.layer_surface("top", height=10, anchor="top")
    workspaces, seen = app.workspaces(), []
    assert (workspaces.count, workspaces.current) == (4, 1)
    workspaces.on_change = lambda: seen.append(workspaces.current)
    with pytest.raises(plexy.RefusedError):
        workspaces.switch(2)
    with pytest.raises(ValueError, match="only 1 to 4"):
        panel.workspaces().switch(5)
    for number in (4, 1):
        panel.workspaces().switch(number)
        run_until(app, lambda number=number: seen[-1:] == [number])


def test_menus_reach_the_task_bar_and_choices_come_back(desktop, connect):
    app, panel = connect(desktop), connect(desktop)
    panel.layer_surface("top", height=10, anchor=["top"])
    tasks = panel.tasks()
    window, _ = show(desktop, app)
    chosen = []
    window.menus = [
        plexy.Menu("File", [plexy.MenuItem("Open", lambda: chosen.append("open"))]),
        plexy.Menu(
            "Édit", [plexy.MenuItem("Undo"), plexy.MenuItem("Redo", lambda: chosen.append(2))]
        ),
    ]
    file, edit = run_until([app, panel], lambda: tasks.menus)
    assert (file.title, edit.title, edit.items[0]) == ("File", "Édit", plexy.MenuItem("Undo"))
    edit.items[1].action()
    assert run_until([app, panel], lambda: chosen) == [2]
    window.menus = []
    run_until([app, panel], lambda: not tasks.menus)


def test_a_lock_covers_every_output_until_it_is_unlocked(plexy_desktop, connect):
    app, locker = connect(plexy_desktop), connect(plexy_desktop)
    _, entry = show(plexy_desktop, app)
    keys = []

    def setup(surface):
        surface.on_draw = lambda frame: frame.fill(GREEN)
        surface.on_key = keys.append

    lock = locker.lock(setup)
    assert lock.held and plexy_desktop.pixel(*entry.center) != RED
    run_until(locker, lambda: plexy_desktop.pixel(*entry.center) == GREEN)
    name = plexy_desktop.add_output(300, 200)
    run_until(locker, lambda: plexy_desktop.pixel(5, 5, output=name) == GREEN)
    plexy_desktop.key("x")
    assert run_until(locker, lambda: keys)[0].text == "x"
    with pytest.raises(plexy.RefusedError, match="another program holds the lock"):
        app.lock(setup)
    settle(app)
    lock.unlock()
    assert not lock.held and plexy_desktop.pixel(*entry.center) == RED


def test_idleness_is_reported_unless_a_window_inhibits_it(desktop, display):
    window, _ = show(desktop, display)
    window.inhibit_idle = True
    states = []
    watch = display.watch_idle(0.05, states.append)
    settle(display)
    display.run(timeout=0.2)
    settle(display)
    assert states == []
    window.inhibit_idle = False
    run_until(display, lambda: states)
    desktop.pointer(1, 1)
    run_until(display, lambda: len(states) > 1)
    watch.cancel()
    settle(display)
    assert states[:2] == [True, False]


def test_a_cancelled_idle_watch_is_silent_even_if_its_event_has_arrived(desktop, display):
    cancelled, kept = [], []
    watch = display.watch_idle(0.001, cancelled.append)
    display.watch_idle(0.001, kept.append)
    display.roundtrip()
    await_server_timers(desktop, 0.01)
    display.roundtrip()
    assert kept == []  # both events have been read, and wait for dispatch
    watch.cancel()
    settle(display)
    assert (cancelled, kept) == ([], [True])
