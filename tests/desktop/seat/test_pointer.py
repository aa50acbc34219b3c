import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import (
    Axis,
    AxisSource,
    Button,
    Constraint,
    ErrorCode,
    Feature,
    PopupFlag,
)
from support.seat import GREEN, buttons, error_of, trust, window

POINTER = (m.PointerEnter, m.PointerLeave, m.PointerMotion, m.PointerButton)


def test_the_first_click_arrives_with_no_device_at_all(plexy_desktop, connect):
    app = connect()
    surface = window(app)
    plexy_desktop.click(110, 120)
    assert app.take(*POINTER) == [
        m.PointerEnter(surface, 10, 20),
        m.PointerButton(surface, Button.LEFT, 1, 10, 20),
        m.PointerButton(surface, Button.LEFT, 0, 10, 20),
    ]


def test_a_click_focuses_first_and_keeps_the_pointer_until_the_last_release(plexy_desktop, connect):
    app, other = connect(), connect()
    surface, beside = window(app), window(other, 500)
    plexy_desktop.pointer(110, 110)
    plexy_desktop.button("left", True)
    plexy_desktop.pointer(510, 90)
    plexy_desktop.button("right", True)
    plexy_desktop.button("left", False)
    plexy_desktop.pointer(510, 110)
    assert other.take(*POINTER) == []
    plexy_desktop.button("right", False)
    assert app.take(m.FocusIn, *POINTER) == [
        m.PointerEnter(surface, 10, 10),
        m.FocusIn(surface),
        m.PointerButton(surface, Button.LEFT, 1, 10, 10),
        m.PointerMotion(surface, 410, -10),
        m.PointerButton(surface, Button.RIGHT, 1, 410, -10),
        m.PointerButton(surface, Button.LEFT, 0, 410, -10),
        m.PointerMotion(surface, 410, 10),
        m.PointerButton(surface, Button.RIGHT, 0, 410, 10),
        m.PointerLeave(surface),
    ]
    assert other.take(*POINTER) == [m.PointerEnter(beside, 10, 10)]


def test_a_release_goes_to_nobody_once_the_pressed_window_is_gone(plexy_desktop, connect):
    below, above = connect(), connect()
    window(below)
    top = window(above)
    plexy_desktop.pointer(150, 150)
    plexy_desktop.button("left", True)
    above.send(m.DestroyWindow(top))
    above.sync()
    plexy_desktop.button("left", False)
    assert (buttons(above), buttons(below)) == ([(Button.LEFT, 1)], [])
    plexy_desktop.click(150, 150)
    assert len(buttons(below)) == 2


def test_a_plain_client_that_starts_a_move_still_gets_its_release(plexy_desktop, connect):
    app = connect()
    surface = window(app)
    plexy_desktop.pointer(150, 150)
    plexy_desktop.button("left", True)
    app.send(m.RequestMove(surface))
    app.sync()
    plexy_desktop.pointer(250, 170)
    plexy_desktop.button("left", False)
    assert buttons(app) == [(Button.LEFT, 1), (Button.LEFT, 0)]
    assert (plexy_desktop.windows()[0].x, plexy_desktop.windows()[0].y) == (200, 120)


def test_parts_of_a_wheel_step_add_up_for_plain_clients(plexy_desktop, connect):
    app, wheel = connect(), trust(plexy_desktop, connect())
    surface = window(app)
    plexy_desktop.pointer(150, 150)
    for value120 in (60, 60, 60, -120):
        wheel.send(m.InjectAxis(1, Axis.VERTICAL, AxisSource.WHEEL, value120 / 8, value120))
    wheel.send(m.InjectAxis(1, Axis.HORIZONTAL, AxisSource.FINGER, 0.5, 0))
    wheel.send(m.InjectAxis(1, Axis.HORIZONTAL, AxisSource.FINGER, 0, 0))
    wheel.send(m.InjectAxis(1, Axis.HORIZONTAL, AxisSource.FINGER, 1e30, 0))
    wheel.sync()
    assert app.take(m.PointerAxis) == [
        m.PointerAxis(surface, 0, 1920, 0),
        m.PointerAxis(surface, 0, 1920, 1),
        m.PointerAxis(surface, 0, 1920, 0),
        m.PointerAxis(surface, 0, -3840, -1),
        m.PointerAxis(surface, 1, 128, 0),
        m.PointerAxis(surface, 1, 256_000_000, 0),
    ]


# A title bar would load its art meanwhile, and that would count as growth.
@pytest.mark.plexy_desktop(decorations=False)
def test_a_stopped_client_resumes_with_every_click_and_the_last_position(plexy_desktop, connect):
    def resident_kib():
        with open(f"/proc/{plexy_desktop.pid}/statm") as figures:
            return int(figures.read().split()[1]) * 4

    app, mouse = connect(features=Feature.PRECISE_POINTER), trust(plexy_desktop, connect())
    surface = window(app)
    plexy_desktop.click(150, 150)
    app.take()
    before = resident_kib()
    # Ten seconds of an 8 kHz mouse.
    for second in range(10):
        mouse.send(*(m.InjectPosition(1, 101 + n % 190, 101 + second) for n in range(8000)))
        mouse.send(m.InjectButton(1, Button.LEFT, 1), m.InjectButton(1, Button.LEFT, 0))
    mouse.send(m.InjectPosition(1, 177, 188))
    mouse.sync()
    assert resident_kib() - before < 4096
    events = app.take(m.PreciseMotion, m.PointerButton)
    clicks = [(e.state, e.y) for e in events if isinstance(e, m.PointerButton)]
    assert clicks == [(state, 1 + second) for second in range(10) for state in (1, 0)]
    assert events[-1] == m.PreciseMotion(surface, 77, 88)
    assert len(events) < 40_000


def test_fingers_stay_with_their_surfaces_and_get_ids_of_their_own(plexy_desktop, connect):
    left, right, screens = connect(), connect(), trust(plexy_desktop, connect())
    a, b = window(left), window(right, 500)
    screens.send(m.InjectTouch(1, 0, 5, 110, 120), m.InjectTouch(2, 0, 5, 510, 130))
    screens.send(m.InjectTouch(1, 1, 5, 520, 90), m.InjectTouch(1, 2, 5, 0, 0), m.RemoveDevice(2))
    screens.sync()
    touch = (m.FocusIn, m.TouchDown, m.TouchMotion, m.TouchUp, m.TouchCancel)

    def timeless(client):
        return [
            (type(e), *(value for name, value in vars(e).items() if name != "time_ms"))
            for e in client.take(*touch)
        ]

    assert timeless(left) == [
        (m.FocusIn, a),
        (m.TouchDown, a, 0, 10, 20),
        (m.TouchMotion, a, 0, 420, -10),
        (m.TouchUp, a, 0),
    ]
    assert timeless(right) == [(m.TouchDown, b, 1, 10, 30), (m.TouchCancel, b)]


def test_a_finger_moves_a_window_by_its_title_bar(plexy_desktop, connect):
    window(connect())
    for phase, x, y in (("down", 130, 90), ("motion", 230, 140), ("up", 230, 140)):
        plexy_desktop.touch(phase, 0, x, y)
    assert (plexy_desktop.windows()[0].x, plexy_desktop.windows()[0].y) == (200, 150)


@pytest.fixture
def game(plexy_desktop, connect):
    client = trust(plexy_desktop, connect(features=Feature.RELATIVE_POINTER))
    return client, window(client)


def test_a_locked_pointer_reports_only_relative_motion_while_focused(plexy_desktop, connect, game):
    app, surface = game
    app.send(m.ConstrainPointer(surface, Constraint.LOCK, []))
    assert app.take(m.PointerConstrained, m.PointerEnter) == []
    plexy_desktop.pointer(150, 150)
    app.send(m.InjectMotion(1, 500, 0))
    assert app.take(m.PointerConstrained, m.PointerMotion, m.RelativeMotion) == [
        m.PointerConstrained(surface, 1),
        m.RelativeMotion(surface, 500, 0, 500, 0),
    ]
    app.send(m.WarpPointer(surface, 20, 30), m.WarpPointer(surface, 900, 30))
    app.sync()

    window(connect(), 500)
    app.expect(m.PointerConstrained, active=0)
    app.send(m.InjectMotion(1, 1, 1))
    assert app.take(m.PointerMotion) == [m.PointerMotion(surface, 21, 31)]
    plexy_desktop.focus(surface)
    app.expect(m.PointerConstrained, active=1)
    app.send(m.ConstrainPointer(surface, Constraint.NONE, []))
    app.expect(m.PointerConstrained, active=0)


def test_a_confinement_begins_when_the_pointer_reaches_its_region(plexy_desktop, game):
    app, surface = game
    plexy_desktop.pointer(110, 110)
    app.send(m.ConstrainPointer(surface, Constraint.CONFINE, [(50, 50, 50, 50)]))
    app.send(m.WarpPointer(surface, 60, 60))
    assert app.take(m.PointerConstrained) == []
    app.send(m.InjectMotion(1, 45, 45), m.InjectMotion(1, 500, -500))
    assert app.take(m.PointerConstrained, m.PointerMotion) == [
        m.PointerMotion(surface, 55, 55),
        m.PointerConstrained(surface, 1),
        m.PointerMotion(surface, 99, 50),
    ]
    region = [(0, 0, 1, 1)] * 256
    assert error_of(app, m.ConstrainPointer(surface, 2, region)) is None
    assert error_of(app, m.ConstrainPointer(surface, 2, region + region[:1])) == ErrorCode.LIMIT
    assert error_of(app, m.ConstrainPointer(surface, 3, [])) == ErrorCode.INVALID_ARGUMENT


@pytest.mark.parametrize("flags", [0, PopupFlag.GRAB])
def test_a_held_button_moves_on_into_a_menu_that_grabs(plexy_desktop, connect, flags):
    app = connect()
    surface = window(app)
    plexy_desktop.pointer(110, 110)
    plexy_desktop.button("left", True)
    app.send(m.CreatePopup(surface, 0, 50, 100, 100, 1, flags))
    menu = app.expect(m.PopupCreated).window_id
    app.paint(menu, 100, 100, GREEN)
    plexy_desktop.pointer(120, 180)
    plexy_desktop.button("left", False)
    expected = (menu, 20, 30) if flags else (surface, 20, 80)
    release = app.expect(m.PointerButton, state=0)
    assert (release.window_id, release.x, release.y) == expected
