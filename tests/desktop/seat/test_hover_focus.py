"""`focus_follows_mouse`."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import PopupFlag
from support.seat import BLUE, GREEN, window

FOLLOWING = "[pointer]\nfocus_follows_mouse = true"


@pytest.fixture
def desk(own_desk):
    return own_desk(config=FOLLOWING)


def test_the_window_that_the_pointer_enters_gets_the_keyboard_and_stays_below(desk):
    app = desk.app()
    lower, upper = window(app), window(app, 200, 200, GREEN)
    desk.pointer(150, 150)
    assert (desk.focused(), desk.stack()) == (lower, [lower, upper])
    desk.pointer(700, 500)
    assert desk.focused() == lower
    desk.reload("")
    desk.pointer(350, 350)
    assert desk.focused() == lower


def test_a_resting_pointer_chooses_nothing(desk):
    app = desk.app()
    lower, upper = window(app), window(app, 150, 150, GREEN)
    desk.pointer(200, 200)
    elsewhere = window(app, 500, 300, BLUE)
    desk.move(upper, 500, 0)
    app.expect(m.PointerEnter, window_id=lower)
    desk.pointer(210, 210)
    assert desk.focused() == elsewhere


def test_a_held_button_and_an_open_menu_keep_the_keyboard(desk):
    app = desk.app()
    other, owner = window(app), window(app, 400, 100, GREEN)
    desk.hold(450, 150)
    desk.pointer(150, 150)
    assert desk.focused() == owner
    desk.pointer(450, 150)
    desk.release()
    menu = app.show_popup(owner, BLUE, 10, 10, flags=PopupFlag.GRAB)
    app.expect(m.FocusIn, window_id=menu)
    desk.pointer(150, 150)
    app.expect(m.PointerEnter, window_id=other)
    assert desk.focused() == owner
    assert not app.taken(m.FocusOut, menu)
