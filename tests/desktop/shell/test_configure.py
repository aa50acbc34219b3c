"""Creating windows, and when a configured size shows."""

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, State
from support.desktop import BACKGROUND, BLUE, GREEN, RED, rect
from support.raw import Pixels


@pytest.fixture
def resized(desk):
    """A red 100x100 window that has been asked for 200x150."""
    app = desk.app()
    window = app.show_window(RED, x=10, y=10)
    desk.resize(window, 200, 150)
    return app, window, app.configure(window)


def test_a_window_shows_where_and_how_it_asked(desk):
    app = desk.app(name="painter")
    app.send(m.CreateWindow(30, 40, 100, 50, 2, "Grüße"))
    created = app.expect(m.WindowCreated)
    assert (created.width, created.height, created.buffer_scale) == (100, 50, 2)
    assert desk.windows() == []
    app.paint(created.window_id, 200, 100, RED)
    (window,) = desk.windows()
    assert (window.title, window.app_id, rect(window)) == ("Grüße", "painter", (30, 40, 100, 50))
    picture = desk.screenshot()
    assert [picture.getpixel(at) for at in ((30, 40), (129, 89))] == [RED, RED]
    assert [picture.getpixel(at) for at in ((29, 40), (130, 89))] == [BACKGROUND, BACKGROUND]
    assert app.take(m.Configure) == []


def test_terminal_cursor_hints_are_listed(desk):
    app = desk.app()
    window = app.show_window(RED)
    app.send(m.Commit(window, 3, 4, 80, 24, 0, 0, 0, 0))
    app.sync()
    keys = ("cursor_cell_x", "cursor_cell_y", "cursor_cols", "cursor_rows")
    assert [desk.window(window)[key] for key in keys] == [3, 4, 80, 24]


def test_a_size_waits_for_its_buffer(desk, resized):
    app, window, configure = resized
    app.send(m.ConfigureAck(window, configure.serial))
    app.paint(window, 100, 100, GREEN)
    assert (desk.pixel(20, 20), desk.pixel(150, 150)) == (GREEN, BACKGROUND)
    app.paint(window, 200, 150, BLUE)
    assert (desk.pixel(150, 150), rect(desk.window(window))) == (BLUE, (10, 10, 200, 150))


def test_a_size_waits_for_its_ack(desk, resized):
    app, window, configure = resized
    app.paint(window, 200, 150, BLUE)
    assert (desk.pixel(20, 20), desk.window(window).width) == (RED, 100)
    app.send(m.ConfigureAck(window, configure.serial))
    app.sync()
    assert (desk.pixel(150, 150), desk.window(window).width) == (BLUE, 200)


def test_another_size_is_held_even_after_the_ack(desk, resized):
    app, window, configure = resized
    app.send(m.ConfigureAck(window, configure.serial))
    app.paint(window, 120, 120, BLUE)
    assert (desk.pixel(20, 20), desk.window(window).width) == (RED, 100)


def test_an_ack_settles_older_serials(desk, resized):
    app, window, first = resized
    desk.resize(window, 300, 200)
    second = app.configure(window)
    app.send(m.ConfigureAck(window, second.serial), m.ConfigureAck(window, first.serial))
    app.paint(window, 200, 150, GREEN)
    assert desk.window(window).width == 100
    app.paint(window, 300, 200, BLUE)
    assert (desk.window(window).width, app.errors()) == (300, [])


def test_an_older_size_shows_while_a_newer_is_outstanding(desk, resized):
    app, window, first = resized
    desk.resize(window, 300, 200)
    app.send(m.ConfigureAck(window, first.serial))
    app.paint(window, 200, 150)
    assert desk.window(window).width == 200
    assert app.follow(window) == (300, 200)
    assert desk.window(window).width == 300


@pytest.mark.parametrize(("later", "width"), [(63, 200), (64, 100)])
def test_only_so_many_configures_are_remembered(desk, resized, later, width):
    app, window, first = resized
    for number in range(later):
        desk.resize(window, 300 + number, 200)
    app.send(m.ConfigureAck(window, first.serial))
    app.paint(window, 200, 150)
    assert (desk.window(window).width, app.errors()) == (width, [])
    app.follow(window)
    assert desk.window(window).width == 299 + later


def test_a_serial_never_sent_is_an_error_that_changes_nothing(desk, resized):
    app, window, configure = resized
    app.paint(window, 200, 150, BLUE)
    for serial in (0, configure.serial + 1):
        assert app.refused(m.ConfigureAck(window, serial)) == ErrorCode.INVALID_SERIAL
    assert desk.window(window).width == 100


def test_only_a_floating_window_takes_its_buffers_size(desk):
    app = desk.app()
    window = app.show_window(RED, x=10, y=10)
    app.paint(window, 70, 80)
    assert rect(desk.window(window)) == (10, 10, 70, 80)
    desk.maximize(window)
    app.follow(window)
    app.paint(window, 50, 50)
    assert rect(desk.window(window)) == (0, 0, 800, 600)
    desk.restore(window)
    assert app.follow(window) == (70, 80)


def test_free_size_shows_any_size_after_the_ack(desk):
    app = desk.app(features=Feature.FREE_SIZE)
    window = app.show_window(RED)
    desk.resize(window, 200, 150)
    app.paint(window, 196, 144)
    assert desk.window(window).width == 100
    app.send(m.ConfigureAck(window, app.configure(window).serial))
    app.paint(window, 196, 144)
    assert desk.window(window).width == 196
    assert app.take(m.Configure) == []


def test_the_state_precedes_each_configure(desk):
    app = desk.app(features=Feature.WINDOW_STATE)
    window = app.show_window(RED)
    app.take()
    desk.maximize(window)
    state, configure = app.take(m.WindowState, m.Configure)
    assert state.state == State.MAXIMIZED | State.ACTIVATED
    assert (configure.width, configure.height) == (800, 600)


def test_a_made_window_is_configured_after_its_first_commit_and_can_start_over(desk):
    app = desk.app(features=Feature.FREE_SIZE | Feature.WINDOW_STATE)
    surface, listed = app.make_window()
    app.send(m.RequestMaximize(surface, 1))
    assert app.take(m.Configure) == []
    app.commit(surface)
    assert app.follow(surface) == (800, 600)
    assert desk.window(listed)["maximized"]

    app.send(m.AttachBufferId(surface, 0))
    app.commit(surface)
    app.take()
    assert desk.windows() == []
    app.commit(surface)
    configure = app.configure(surface)
    assert (configure.width, configure.height) == (0, 0)
    app.paint(surface, 64, 48)
    assert rect(desk.window(listed)) == (368, 276, 64, 48)


def test_a_made_window_gets_an_answer_to_a_request_that_changes_nothing(desk):
    app = desk.app()
    surface, _ = app.make_window()
    app.paint(surface, 64, 48)
    app.take()
    app.send(m.RequestMaximize(surface, 0))
    assert app.follow(surface) == (64, 48)


def test_a_window_that_hid_itself_can_return_at_another_size(desk, resized):
    app, window, configure = resized
    app.send(m.ConfigureAck(window, configure.serial))
    app.paint(window, 200, 150)
    app.send(m.AttachBufferId(window, 0))
    app.commit(window)
    app.paint(window, 30, 30)
    assert rect(desk.window(window)) == (10, 10, 30, 30)


def test_features_enabled_late_bring_the_present_state(desk):
    app = desk.app()
    window = app.show_window(RED, x=10, y=20)
    app.send(m.Enable(Feature.WINDOW_STATE | Feature.POSITIONS))
    assert app.state(window) == State.ACTIVATED
    assert app.take(m.SurfacePosition) == [m.SurfacePosition(window, 10, 20)]


def test_the_content_rectangle_is_what_is_placed(desk):
    app = desk.app()
    window = app.create_window(80, 80, 100, 100)
    pixels = Pixels(100, 100, BLUE)
    pixels.fill(RED, (10, 10, 80, 80))
    app.send(m.SetContentRect(window, 10, 10, 80, 80))
    app.attach(window, pixels)
    app.commit(window)
    app.sync()
    assert rect(desk.window(window)) == (100, 100, 80, 80)
    assert (desk.pixel(100, 100), desk.pixel(99, 99)) == (RED, BLUE)


def test_a_size_of_zero_is_the_servers_choice(desk):
    app = desk.app()
    app.send(m.CreateWindow(-1, -1, 0, 0, 1, ""))
    created = app.expect(m.WindowCreated)
    assert (created.width, created.height) == (400, 300)


def test_sizes_scales_and_places_have_limits(desk):
    app = desk.app()
    far = 1 << 20
    app.send(m.CreateWindow(far, -far, 16384, 1, 1, ""), m.CreateWindow(0, 0, 1, 1, 16, ""))
    assert app.refused(m.CreateWindow(0, 0, 16385, 1, 1, "")) == ErrorCode.LIMIT
    assert app.refused(m.CreateWindow(0, 0, 8193, 1, 2, "")) == ErrorCode.LIMIT
    assert app.refused(m.CreateWindow(0, 0, 1, 1, 17, "")) == ErrorCode.INVALID_ARGUMENT
    assert app.refused(m.CreateWindow(far + 1, 0, 1, 1, 1, "")) == ErrorCode.INVALID_ARGUMENT
    assert desk.clients()[0]["surfaces"] == 2


def test_another_clients_window_cannot_be_named(desk):
    window = desk.app().show_window(RED)
    other = desk.app()
    for request in (
        m.ConfigureAck(window, 1),
        m.SetWindowTitle(window, "mine"),
        m.RequestMinimize(window),
        m.CreatePopup(window, 0, 0, 10, 10, 1, 0),
    ):
        assert other.refused(request) == ErrorCode.INVALID_WINDOW


@pytest.mark.parametrize("hide", ["minimize", "workspace", "cover"])
def test_a_hidden_window_still_gets_frame_events(desk, hide):
    app = desk.app()
    window = app.show_window(RED, x=0, y=0)
    if hide == "minimize":
        desk.minimize(window)
    elif hide == "workspace":
        desk.key("super+2")
    else:
        app.show_window(BLUE, 800, 600, 0, 0)
    app.expect(m.FrameDone, window_id=window)
    for _ in range(2):
        app.commit(window)
        app.expect(m.FrameDone, window_id=window)
    assert desk.pixel(5, 5) != RED
