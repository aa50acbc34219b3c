import contextlib
import itertools
import re
import sys
import time
from pathlib import Path

import pytest

import plexy
from plexy.testing import Desktop
from plexy_apps.panel.clock import Clock
from plexy_apps.panel.commands import command_in
from plexy_apps.panel.layout import HEIGHT, lay_out
from plexy_apps.theme import DARK
from plexyd.protocol import messages as m
from support import lists
from support.clients import colors_of, record, run_until, show
from support.raw import RawClient
from support.seat import trust
from support.tools import need

PANEL = [sys.executable, "-m", "plexy_apps.panel", "--clock", "12:00"]
WIDTH = 1000


def start_panel(desktop, *options, **environment):
    data = {"XDG_DATA_HOME": str(desktop.directory), "XDG_DATA_DIRS": "/nonexistent"}
    process = desktop.launch([*PANEL, *options], env=data | environment)
    desktop.wait_until(desktop.layers, "the panel")
    return process


def install(desktop, name, exec_line):
    (folder := desktop.directory / "applications").mkdir(exist_ok=True)
    text = f"[Desktop Entry]\nType=Application\nName={name}\nExec={exec_line}\n"
    (folder / f"{name}.desktop").write_text(f"{text}Path={desktop.directory}\n")


@pytest.fixture(scope="module")
def running_panel():
    with Desktop(size=(WIDTH, 600)) as desktop:
        desktop.pointer(WIDTH - 1, 599)
        yield desktop, start_panel(desktop), desktop.screenshot()


@pytest.fixture
def desktop(running_panel):
    desktop, process, at_rest = running_panel
    desktop.pointer(WIDTH - 1, 599)
    desktop.wait_until(lambda: desktop.screenshot() == at_rest, "the last test's traces to go")
    yield desktop
    assert process.poll() is None and desktop.program_output == ""


@pytest.fixture
def app(desktop):
    with plexy.connect(desktop.socket_path, name="app") as display:
        yield display


def below_bar(desktop):
    return desktop.screenshot().crop((0, HEIGHT, 500, 120))


def has_label(desktop, x):
    """A click hits what the bar shows, which is a frame behind what the panel knows."""
    return len(colors_of(desktop.screenshot().crop((x - 8, 10, x + 8, HEIGHT - 10)))) > 2


def open_popup(desktop, x):
    before = below_bar(desktop)
    desktop.click(x, HEIGHT // 2)
    desktop.wait_until(lambda: below_bar(desktop) != before, "a popup")


def slots(kind, menus=(), tasks=()):
    found = lay_out(WIDTH, 1, "App", menus, tasks, "12:00", 4)
    return [slot.rect.x + slot.rect.width / 2 for slot in found if slot.kind == kind]


def is_marked(desktop, x):
    return desktop.pixel(int(x), HEIGHT - 5) == DARK.accent[:3]


class Listed:
    title, app_id, activate = "title", "app", None


def test_an_idle_panel_sleeps(desktop, running_panel):
    def wakeups():
        status = Path(f"/proc/{running_panel[1].pid}/status").read_text()
        return re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.MULTILINE)[1]

    def slept():
        before = wakeups()
        time.sleep(1.1)
        return wakeups() == before

    assert desktop.wait_until(slept, "a second without a wake-up")


@pytest.mark.slow
def test_more_windows_than_fit_are_in_a_menu(plexy_desktops):
    desktop = plexy_desktops(size=(400, 300), decorations=False)
    with plexy.connect(desktop.socket_path) as app:
        windows = [show(desktop, app, size=(9, 9), title=str(n))[0] for n in range(16)]
        start_panel(desktop)
        found = lay_out(400, 1, "", (), [Listed()] * 16, "12:00", 4)
        [more] = [slot for slot in found if slot.kind == "menu"]
        open_popup(desktop, more.rect.x + 5)
        desktop.key("up")
        desktop.key("up")
        desktop.key("enter")
        assert run_until(app, lambda: windows[-2].focused)


def test_windows_keep_clear_of_the_bar(desktop, app):
    window, _ = show(desktop, app, decorated=False)
    window.maximized = True
    assert run_until(app, lambda: window.width == WIDTH) and window.height == 600 - HEIGHT


def test_task_buttons_focus_minimize_and_restore(desktop, app):
    first, _ = show(desktop, app, title="first")
    second, _ = show(desktop, app, title="second")
    left, right = slots("task", tasks=[Listed(), Listed()])
    desktop.wait_until(lambda: has_label(desktop, left - 45), "both buttons")
    for x, focused in [(left, first), (left, second), (left, first), (right, second)]:
        run_until(app, lambda: is_marked(desktop, left if first.focused else right))
        desktop.click(x, 0)
        desktop.pointer(WIDTH - 1, 599)
        assert run_until(app, lambda focused=focused: focused.focused)


def test_task_buttons_stay_in_place_when_windows_open_and_the_focus_moves():
    def first_button(name, count):
        found = lay_out(1920, 1, name, (), [Listed()] * count, "12:00", 4)
        return next(slot.rect for slot in found if slot.kind == "task")

    assert first_button("", 1) == first_button("A long name", 2) == first_button("App", 5)


def test_a_right_click_on_a_task_button_opens_the_window_menu(desktop, app):
    show(desktop, app, title="first", decorated=False)
    show(desktop, app, title="second", decorated=False)
    left, right = slots("task", tasks=[Listed(), Listed()])
    desktop.wait_until(lambda: is_marked(desktop, right), "both buttons")
    desktop.click(left, 10, "right")
    desktop.wait_until(lambda: desktop.pixel(int(left), HEIGHT + 9) == (46, 50, 65), "the menu")
    desktop.click(*lists.item((left - 88, HEIGHT + 4), lists.TO_SECOND))
    assert {each.title: each["workspace"] for each in desktop.windows()} == {
        "first": 2,
        "second": 1,
    }


def test_it_shows_the_workspace_and_switches_it(desktop):
    def current():
        marks = [desktop.pixel(int(x), 7) == DARK.accent[:3] for x in slots("workspace")]
        return marks.index(True) + 1 if marks.count(True) == 1 else None

    assert current() == 1
    desktop.click(slots("workspace")[2], 0)
    desktop.pointer(WIDTH - 1, 599)
    desktop.wait_until(lambda: current() == desktop.control("workspace") == 3)
    desktop.key("super+1")
    desktop.wait_until(lambda: current() == 1)


def test_a_tooltip_shows_a_whole_title_and_goes_with_the_pointer(desktop, app):
    window, _ = show(desktop, app, size=(9, 9), title="A title too long for its button")
    [x] = slots("task", tasks=[Listed()])
    desktop.wait_until(lambda: is_marked(desktop, x), "the button")

    def width():
        left, _, right, _ = lists.box_of(desktop, DARK.card[:3]) or (0, 0, 0, 0)
        return right - left

    desktop.pointer(x, 10)
    desktop.wait_until(lambda: 176 < width() < 400, "the tooltip")
    window.title = "wide " * 50
    run_until(app, lambda: 400 < width() <= 600)
    assert window.focused
    desktop.pointer(x, 300)
    desktop.wait_until(lambda: not width(), "it to go")


def test_the_focused_programs_menus_work_by_pointer_and_by_key(desktop, app):
    window, _ = show(desktop, app, size=(50, 50))
    chosen = []

    def item(label):
        return plexy.MenuItem(label, lambda: chosen.append((label, window.focused)))

    window.menus = [
        plexy.Menu("File", [item("New"), item("Open")]),
        plexy.Menu("Edit", [plexy.MenuItem("Undo"), plexy.MenuItem("-"), item("Copy")]),
    ]
    app.roundtrip()
    file, edit = slots("menu", window.menus)
    desktop.wait_until(lambda: has_label(desktop, edit), "the menus")
    open_popup(desktop, file)
    desktop.click(file + 30, HEIGHT + 55)
    run_until(app, lambda: chosen)
    open_popup(desktop, file)
    before = below_bar(desktop)
    desktop.pointer(edit, 10)
    desktop.wait_until(
        lambda: below_bar(desktop).getpixel((int(file), 20)) != before.getpixel((int(file), 20))
    )
    desktop.wait_until(
        lambda: below_bar(desktop).getpixel((int(edit) + 150, 20)) != before.getpixel((499, 20))
    )
    desktop.key("down")
    desktop.key("enter")
    run_until(app, lambda: len(chosen) == 2)
    assert chosen == [("Open", True), ("Copy", True)]


@pytest.mark.parametrize("how", ["escape", "its button", "elsewhere"])
def test_the_launcher_closes(desktop, how):
    def corner():
        return desktop.screenshot().crop((0, 0, 44, 120))

    before = corner()
    open_popup(desktop, 0)
    if how == "escape":
        desktop.key("escape")
    else:
        desktop.click(*((20, 10) if how == "its button" else (900, 500)))
    desktop.pointer(900, 500)
    desktop.wait_until(lambda: corner() == before, "it to close")
    # Had the same press opened it again, this one would close it.
    open_popup(desktop, 0)
    desktop.key("escape")


def test_the_launcher_starts_what_is_typed_and_survives_a_failure(desktop):
    install(desktop, "Broken", "no-such-program")
    install(desktop, "Grüße", 'touch "a b;c" $HOME %U')
    open_popup(desktop, 20)
    desktop.key("enter")
    desktop.type("GRÜx")
    desktop.key("backspace")
    desktop.key("enter")
    desktop.wait_until(lambda: (desktop.directory / "$HOME").exists(), "the program")
    assert (desktop.directory / "a b;c").exists()


def test_the_launcher_runs_a_command_however_long(desktop):
    made = desktop.directory / ("long" * 40)
    open_popup(desktop, 20)
    desktop.type(f"WORD='a b' printenv WORD > {made}\n")
    desktop.wait_until(lambda: made.exists() and made.read_text() == "a b\n", "the command")


def test_the_launcher_takes_text_up_to_its_limit_and_cuts_no_command(desktop):
    made = desktop.directory / "pasted"
    open_popup(desktop, 20)
    with trust(desktop, RawClient(desktop.socket_path)) as method:
        method.send(m.StartInputMethod())
        field = method.expect(m.FocusedField).field_id
        for text in (f"touch {made}".ljust(2000), " " * 2094, "abc", "#x"):
            method.send(m.EditField(field, 0, 0, 0, 0, [text, ""]))
        while not (told := method.expect(m.FocusedField).surrounding).strip().endswith("x"):
            assert "a" not in told[-3:]
    desktop.key("enter")
    desktop.wait_until(made.exists, "the command")


@pytest.mark.parametrize("text", ["", "no-such-program x", "touch 'open", "A=1", "touch \0"])
def test_other_text_is_no_command(text):
    assert command_in(text) is None


@pytest.mark.slow
@pytest.mark.parametrize("alone", [False, True])
def test_wvkbd_types_into_the_launcher(plexy_desktops, alone):
    desktop = plexy_desktops(size=(WIDTH, 900))
    install(desktop, "Aardvark", "touch wrong")
    install(desktop, "Zebra", "touch right")
    start_panel(desktop, *["--launcher"] * alone)
    desktop.launch([need("wvkbd-mobintl"), "-l", "simple", "-L", "200"])
    desktop.wait_until(lambda: len(desktop.layers()) == 2, "the keyboard")
    if not alone:
        open_popup(desktop, 20)
    desktop.pointer(160, 820)  # It learns the pointer's place from motion, and not from entering.
    desktop.click(165, 825)  # Z
    desktop.click(WIDTH - 30, 875)  # Enter
    desktop.wait_until(lambda: (desktop.directory / "right").exists(), "the program")


@pytest.mark.slow
def test_logging_out_takes_a_second_click_and_ends_the_session(plexy_desktops):
    desktop = plexy_desktops(size=(WIDTH, 600))
    process = start_panel(desktop)
    desktop.click(WIDTH - 1, 0)
    left, top, *_ = desktop.wait_until(lambda: lists.box_of(desktop, DARK.window[:3]), "the menu")
    with contextlib.suppress(plexy.Error):  # The server may go before it answers.
        desktop.click(left + 40, top + 20)
    assert process.wait(60) == 0
    desktop.wait_until(lambda: not desktop.running, "the server to end")


@pytest.mark.slow
def test_the_launcher_alone(plexy_desktop):
    for index in range(12):
        install(plexy_desktop, f"Program {index:02}", f"touch ran-{index}")
    process = start_panel(plexy_desktop, "--launcher")
    for key in ["next", "down", "down", "up", "enter"]:
        plexy_desktop.key(key)
    assert process.wait(30) == 0
    plexy_desktop.wait_until(lambda: (plexy_desktop.directory / "ran-9").exists(), "the program")


@pytest.mark.slow
def test_a_quit_while_a_popup_is_open_ends_it_quietly(plexy_desktop):
    process = start_panel(plexy_desktop)
    open_popup(plexy_desktop, 20)
    plexy_desktop.stop()
    assert process.wait(30) == 0 and plexy_desktop.program_output == ""


def test_it_follows_outputs_outlives_a_crash_and_ends_at_a_quit(plexy_desktops):
    desktop = plexy_desktops(size=(WIDTH, 600))
    process = start_panel(desktop)
    name = desktop.add_output(600, 400, scale=1.5)
    desktop.wait_until(lambda: desktop.pixel(200, 53, name) != desktop.pixel(200, 54, name))
    desktop.remove_output(name)
    with plexy.connect(desktop.socket_path, name="app") as app:
        window, _ = show(desktop, app)
        returns = record(app, "on_reconnect")
        desktop.kill()
        desktop.start()
        run_until(app, lambda: returns and window.focused)
        [x] = slots("task", tasks=[Listed()])
        run_until(app, lambda: is_marked(desktop, x))
        desktop.click(x, 10)
        run_until(app, lambda: not window.focused)
        desktop.key("super+2")
        desktop.wait_for_pixel(int(slots("workspace")[1]), 7, DARK.accent[:3])
    desktop.stop()
    assert process.wait(30) == 0 and desktop.program_output == ""


@pytest.mark.slow
def test_without_the_right_to_list_windows_the_rest_still_works(plexy_desktops):
    desktop = plexy_desktops(config="taskbars = false")
    process = start_panel(desktop)
    open_popup(desktop, 20)
    assert process.poll() is None and "no task bar" in desktop.program_output


@pytest.mark.parametrize("width", [320, 800, 3840])
@pytest.mark.parametrize("count", [1, 9, 200])
def test_every_task_and_menu_item_can_be_reached_without_overlap(width, count):
    menus = [plexy.Menu(f"Menu {n}", [plexy.MenuItem("item")]) for n in range(count)]
    found = lay_out(
        width, 1.25, "A long name " * 9, menus, [Listed()] * count, "Mon 21 Dec 12:00", count
    )
    rects = sorted(slot.rect for slot in found)
    assert all(a.right <= b.x + 1 for a, b in itertools.pairwise(rects))
    assert rects[0].x >= 0 and rects[-1].right <= width
    labels = [item.label for slot in found for item in slot.items]
    assert labels.count("item") == count
    assert labels.count("title") + sum(slot.kind == "task" for slot in found) == count


def test_the_clock_wakes_once_when_the_minute_changes(monkeypatch):
    class Timers(list):
        def call_later(self, seconds, callback):
            self.append((seconds, callback))

    timers, now = Timers(), [1_800_000_045.0]
    monkeypatch.setattr(time, "time", lambda: now[0])
    clock = Clock(timers, "%M", lambda: None)
    [(seconds, tick)] = timers
    before = int(clock.text)
    now[0] += seconds
    tick()
    assert (seconds, timers[1][0]) == pytest.approx((15, 60), abs=0.1)
    assert int(clock.text) == (before + 1) % 60
