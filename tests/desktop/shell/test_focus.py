"""Focus, stacking, dialogs, Alt+Tab, workspaces and activation."""

import itertools
import time

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, State, WindowType
from support.desktop import BACKGROUND, BLUE, GREEN, RED, YELLOW, rect
from support.timing import sleep_until


@pytest.fixture
def three(desk):
    """Red, green and blue, overlapping at 90,90; each shows alone at its own left edge."""
    app = desk.app()
    colors = (RED, GREEN, BLUE)
    return app, *(app.show_window(color, x=20 * n, y=20 * n) for n, color in enumerate(colors))


def test_a_click_focuses_and_raises_before_it_arrives(desk, three):
    app, red, green, blue = three
    assert (desk.focused(), desk.pixel(90, 90)) == (blue, BLUE)
    app.take()
    desk.click(5, 5)
    events = app.take(m.FocusIn, m.FocusOut, m.PointerButton)
    assert events[:2] == [m.FocusOut(blue), m.FocusIn(red)]
    assert [event.window_id for event in events[2:]] == [red, red]
    assert (desk.stack(), desk.pixel(90, 90)) == ([green, blue, red], RED)


def test_a_click_on_nothing_leaves_the_focus(desk, three):
    desk.click(700, 500)
    assert desk.focused() == three[-1]


def test_the_focus_falls_back_to_the_window_used_last(desk, three):
    app, red, green, blue = three
    desk.focus(red)
    desk.focus(green)
    app.send(m.DestroyWindow(green))
    app.sync()
    assert desk.focused() == red
    desk.minimize(red)
    assert (desk.focused(), desk.pixel(5, 5)) == (blue, BACKGROUND)
    desk.restore(red)
    assert (desk.focused(), desk.pixel(90, 90)) == (red, RED)


def test_a_key_released_elsewhere_is_not_held_on_return(desk):
    app = desk.app(features=Feature.KEYMAP)
    first, second = app.show_window(RED), app.show_window(GREEN)
    desk.focus(first)
    desk.key_down("a")
    desk.focus(second)
    desk.key_up("a")
    app.take()
    desk.focus(first)
    held, focus_in = app.take(m.KeysHeld, m.FocusIn, m.Key)
    assert (list(held.keycodes), focus_in.window_id) == ([], first)


def test_a_dialog_opens_over_its_parent_and_stays_above_it(desk):
    app = desk.app()
    parent = app.show_window(RED, 200, 200, 100, 100)
    dialog = app.show_dialog(parent, GREEN)
    assert rect(desk.window(dialog)) == (170, 180, 60, 40)
    other = app.show_window(BLUE, 200, 200, 150, 150)
    desk.click(105, 105)
    assert (desk.stack(), desk.focused()) == ([other, parent, dialog], parent)
    assert desk.pixel(200, 200) == GREEN
    desk.minimize(parent)
    assert desk.pixel(200, 200) == BLUE
    desk.restore(parent)
    assert desk.pixel(200, 200) == GREEN


def test_a_window_that_gets_a_parent_goes_above_it(desk, three):
    app, red, green, blue = three
    app.send(m.SetParent(red, green))
    app.sync()
    assert desk.stack() == [green, red, blue]
    app.send(m.DestroyWindow(green))
    app.sync()
    assert desk.window(red)["parent"] is None


def test_dialogs_form_no_ring_and_nest_to_a_limit(desk):
    app = desk.app()
    chain = [app.create_window() for _ in range(34)]
    app.send(*(m.SetParent(child, parent) for parent, child in itertools.pairwise(chain[:33])))
    assert app.refused(m.SetParent(chain[0], chain[5])) == ErrorCode.INVALID_ARGUMENT
    assert app.refused(m.SetParent(chain[33], chain[32])) == ErrorCode.LIMIT
    assert app.refused(m.SetParent(chain[0], chain[33])) == ErrorCode.LIMIT


@pytest.mark.parametrize(
    ("kind", "on_top"),
    [(WindowType.DOCK, True), (WindowType.TOOLTIP, True), (WindowType.DESKTOP, False)],
)
def test_special_windows_keep_their_level_and_take_no_focus_when_they_open(desk, kind, on_top):
    app = desk.app()
    normal = app.show_window(RED, x=0, y=0)
    special = app.create_window(100, 100, 50, 50)
    app.send(m.SetWindowType(special, kind))
    app.paint(special, 100, 100, GREEN)
    assert desk.focused() == normal
    for x in (5, 140):
        desk.click(x, x)
        assert desk.pixel(75, 75) == (GREEN if on_top else RED)
    assert app.refused(m.SetWindowType(special, 14)) == ErrorCode.INVALID_ARGUMENT


def test_alt_tab_goes_back_to_the_window_used_before(desk, three):
    _, _, green, blue = three
    desk.key("alt+tab")
    assert desk.focused() == green
    desk.key("alt+tab")
    assert desk.focused() == blue


def test_alt_tab_leaves_what_it_passes_as_it_was(desk, three):
    app, red, green, blue = three
    top = app.show_window(YELLOW)
    desk.minimize(green)
    desk.key_down("alt")
    seen = []
    for _ in range(3):
        desk.key("tab")
        seen.append(desk.focused())
    desk.key_up("alt")
    assert seen == [blue, green, red]
    assert (desk.stack(), desk.window(green)["minimized"]) == ([green, blue, top, red], True)
    desk.key("alt+tab")
    assert desk.focused() == top
    desk.key("alt+shift+tab")
    assert desk.focused() == green


def test_workspaces_hide_windows_and_keep_their_focus(desk):
    app = desk.app(features=Feature.WINDOW_STATE)
    first = app.show_window(RED, x=0, y=0)
    desk.key("super+2")
    assert (desk.pixel(5, 5), desk.focused()) == (BACKGROUND, None)
    assert app.state(first) == State.SUSPENDED
    second = app.show_window(GREEN, x=0, y=0)
    dialog = app.show_dialog(second, BLUE)
    desk.key("alt+tab")
    desk.key("alt+tab")
    assert desk.focused() == dialog
    desk.key("shift+super+3")
    assert [window["workspace"] for window in desk.windows()] == [1, 3, 3]
    desk.key("super+9")
    desk.key("super+1")
    assert (desk.pixel(5, 5), desk.focused()) == (RED, first)
    desk.focus(second)
    assert (desk.pixel(5, 5), desk.focused()) == (GREEN, second)


def token_of(app):
    app.send(m.GetActivationToken(7))
    return app.expect(m.ActivationToken, serial=7).token


def test_only_the_focused_clients_token_moves_the_focus_and_only_once(desk):
    background, foreground = desk.app(), desk.app()
    behind, front = background.show_window(RED), foreground.show_window(GREEN)

    def focus_after(token):
        background.send(m.Activate(behind, token))
        assert background.errors() == []
        return desk.focused()

    assert focus_after(token_of(background)) == focus_after("guess") == front
    token = token_of(foreground)
    assert focus_after(token) == behind
    desk.focus(front)
    assert focus_after(token) == front
    tokens = [token_of(foreground) for _ in range(65)]
    assert (focus_after(tokens[0]), focus_after(tokens[1])) == (front, behind)


@pytest.mark.slow
def test_a_token_lasts_thirty_seconds(desk):
    app = desk.app()
    behind, front = app.show_window(RED), app.show_window(GREEN)
    earliest_expiry = time.monotonic() + 30
    tokens = [token_of(app) for _ in range(3)]
    latest_expiry = time.monotonic() + 30

    def works_at(moment):
        desk.focus(front)
        sleep_until(moment)
        app.send(m.Activate(behind, tokens.pop()))
        app.sync()
        return desk.focused() == behind

    assert works_at(earliest_expiry - 10)
    # So close to the end, a busy machine may deliver the request too late.
    assert works_at(earliest_expiry - 0.5) or time.monotonic() > earliest_expiry
    assert not works_at(latest_expiry)


def test_a_command_for_no_window_says_so(desk):
    with pytest.raises(ControlError, match="12345"):
        desk.focus(12345)
