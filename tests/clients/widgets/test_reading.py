"""Listing and finding widgets, with programs that are rude, slow or have trees past the limits."""

import json
import os
import re
import signal

import pytest

from plexy._widgets import reader
from plexy.testing import Desktop, DesktopWarning, WidgetError
from plexyd.protocol import messages as m
from support.forms import scripted_command


@pytest.fixture
def start(plexy_desktop):
    def start(kind, *arguments):
        pid = plexy_desktop.launch(scripted_command(kind, *arguments)).pid

        def its_window():
            shown = (each for each in plexy_desktop.windows() if each["visible"])
            return next((each for each in shown if each["pid"] == pid), None)

        return plexy_desktop.wait_until(its_window)

    return start


def listed(desktop, *arguments):
    done = desktop.plexyctl("widgets", "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def wait_for_clicks(desktop, *lines):
    def clicks():
        return re.findall(r"^\w+ (?:Left|Right)$", desktop.program_output, re.MULTILINE)

    desktop.wait_until(lambda: len(clicks()) >= len(lines))
    assert clicks() == list(lines)


def test_plexyctl_lists_widgets_in_layout_coordinates(plexy_desktop, start):
    window, other = start("plain"), start("cyclic")
    plexy_desktop.move(window, 300, 200)
    keys = ("role", "name", "text", "window", "x", "y", "width", "height")
    assert [
        [each[key] for key in keys] for each in listed(plexy_desktop, "--window", window.id)
    ] == [
        ["frame", "plain", "", window.id, 300, 200, 200, 100],
        ["push button", "Left", "Left", window.id, 300, 200, 100, 50],
        ["push button", "Right", "Right", window.id, 400, 200, 100, 50],
    ]
    plexy_desktop.minimize(window)
    assert [each["name"] for each in listed(plexy_desktop)] == ["cyclic", "Left", "Right", "cyclic"]
    assert {(each["window"], each["x"]) for each in listed(plexy_desktop, "--all")} >= {
        (window.id, None),
        (other.id, other.x),
    }
    done = plexy_desktop.plexyctl("widgets", "--window", 99)
    assert (done.returncode, done.stderr) == (1, b"plexyctl: there is no window 99\n")


def test_a_click_goes_round_what_covers_a_widget_or_fails(plexy_desktop, start):
    desktop, window, cover = plexy_desktop, start("plain"), start("cyclic")
    desktop.control("above", id=cover.id)
    desktop.move(window, 300, 200)
    right = desktop.find(name="Right", window=window)
    # Only the cover's title bar lies on the middle of the button.
    desktop.move(cover, 380, 250)
    desktop.wait_until(lambda: desktop.control("surface-at", x=450, y=230) == cover.id)
    assert desktop.control("surface-at", x=5, y=5) is None
    right.click()
    desktop.move(cover, 380, 190)
    with pytest.raises(TimeoutError, match=rf"covered by window {cover.id} \('cyclic'\)"):
        right.click(timeout=0.1)
    desktop.control("above", id=cover.id, on=False)
    right.click()
    wait_for_clicks(desktop, "plain Right", "plain Right")


def test_a_window_is_moved_if_the_widget_is_past_the_screens_edge(plexy_desktop, start):
    window = start("plain")
    plexy_desktop.move(window, 1200, 300)
    plexy_desktop.find(name="Right").click()
    wait_for_clicks(plexy_desktop, "plain Right")
    assert plexy_desktop.window(window).at(0, 0) == (1080, 300)


def test_failures_say_what_there_is(plexy_desktop, start):
    desktop, window = plexy_desktop, start("plain")
    with pytest.raises(TimeoutError, match=r"no such widget.\nThere are.*\n  push button 'Right'"):
        desktop.find(name="Rigth").click(timeout=0)
    with pytest.raises(WidgetError, match=r"(?s)matches 2 widgets.*'Left'.*'Right'"):
        desktop.find(role="button").click()
    assert desktop.find(role="button").nth(-1).text() == "Right"
    with pytest.raises(AssertionError, match="its text is 'Left', not 'Lef'"):
        desktop.find(name=re.compile("^L")).assert_text("Lef", timeout=0)
    with pytest.raises(AssertionError, match="it is not checked"):
        desktop.find(text="eft").assert_state(checked=True, timeout=0)
    with pytest.raises(AssertionError, match="there are 2, not 0"):
        desktop.find(role="window").find(role="button").assert_count(0, timeout=0)
    with pytest.raises(ValueError, match="no role 'buton'; did you mean 'button'"):
        desktop.find(role="buton")
    with pytest.raises(ValueError, match="no state 'ticked'"):
        desktop.find(name="Left").assert_state(ticked=True)
    with pytest.raises(TypeError, match="at least one"):
        desktop.find(window=window)
    desktop.minimize(window)
    with pytest.raises(TimeoutError, match="its window is minimized"):
        desktop.find(name="Left").click(timeout=0)


def test_no_key_is_sent_to_a_widget_that_does_not_take_the_focus(plexy_desktop, start):
    start("plain")
    plexy_desktop.find(name="Left").hover()
    with pytest.raises(TimeoutError, match="a click does not give it the keyboard"):
        plexy_desktop.find(name="Left").fill("text", timeout=0.5)


def test_nothing_is_clicked_under_the_lock(plexy_desktop, start, connect):
    start("plain")
    connect().send(m.SessionLock(1))
    plexy_desktop.wait_until(lambda: plexy_desktop.stats()["locked"])
    with pytest.raises(TimeoutError, match="lock"):
        plexy_desktop.find(name="Left").click(timeout=0)


def test_a_program_behind_a_proxy_is_known_by_its_title(plexy_desktop, start):
    start("proxied")
    plexy_desktop.find(name="Right").click()
    wait_for_clicks(plexy_desktop, "proxied Right")


def test_a_locator_outlives_the_server(plexy_desktop, start):
    left = plexy_desktop.find(name="Left")
    start("plain")
    left.wait()
    plexy_desktop.kill()
    plexy_desktop.start()
    left.click()
    wait_for_clicks(plexy_desktop, "plain Left")


def test_hostile_names_stay_text_and_wrong_answers_are_ignored(plexy_desktop, start):
    start("hostile"), start("wrong")
    table = plexy_desktop.plexyctl("widgets").stdout.decode()
    with pytest.raises(TimeoutError) as failure:
        plexy_desktop.find(name="absent").wait(timeout=0)
    for text in (table, str(failure.value)):
        assert r"\x1b]0;owned\x07\x1b[2J\nforged\u202e" in text
        assert text.replace("\n", "").isprintable()
    found = plexy_desktop.widgets()
    assert max(len(each.name) for each in found) == 1024
    assert max(len(each.text) for each in found) == 65536
    assert (found[-1].role, found[-1].name, found[-1].showing) == ("unknown", "", False)


def test_a_stopped_program_costs_only_its_own_widgets(plexy_desktop, start, monkeypatch):
    stopped, _ = start("cyclic"), start("plain")
    monkeypatch.setattr(reader, "SILENCE_SECONDS", 1)
    os.kill(stopped["pid"], signal.SIGSTOP)
    plexy_desktop.find(name="Left").click()
    wait_for_clicks(plexy_desktop, "plain Left")
    with pytest.raises(AssertionError, match=f"window {stopped.id} does not answer"):
        plexy_desktop.find(name="Left", window=stopped).assert_count(0, timeout=0)
    os.kill(stopped["pid"], signal.SIGCONT)
    plexy_desktop.find(name="Left", window=stopped).wait()


def test_a_slow_program_is_read_in_part(plexy_desktop, start, monkeypatch):
    start("slow")
    monkeypatch.setattr(reader, "READ_SECONDS", 0.3)
    with pytest.warns(DesktopWarning, match="could not be read in 0.3 s"):
        assert len(plexy_desktop.widgets()) < 3


def test_depth_and_children_are_limited(plexy_desktop, start):
    deep = start("deep")
    with pytest.warns(DesktopWarning, match="more than 128 deep"):
        assert plexy_desktop.widgets(deep)[-1].depth == 127
    assert len(plexy_desktop.widgets(start("wide", 1000))) == 4 + 1000
    with pytest.warns(DesktopWarning, match="more than 1000 children"):
        assert len(plexy_desktop.widgets(start("wide", 2**31 - 1))) == 4 + 1000


@pytest.mark.slow
def test_an_endless_tree_is_cut_and_what_is_near_its_top_is_found(plexy_desktop, start):
    start("endless")
    done = plexy_desktop.plexyctl("widgets", "--json")
    names = [each["name"] for each in json.loads(done.stdout)]
    assert done.returncode == 0 and b"some widgets are left out" in done.stderr
    assert "Right" in names and len(names) <= 5000


def test_without_a_bus_the_error_names_the_packages():
    with Desktop(env={"DBUS_SESSION_BUS_ADDRESS": "disabled:"}) as desktop:
        done = desktop.plexyctl("widgets")
        assert done.returncode == 1 and b"dbus-daemon and at-spi2-core" in done.stderr
        with pytest.raises(WidgetError, match="no accessibility bus"):
            desktop.find(name="Left").click()
