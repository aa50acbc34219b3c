"""Title bars: their pixels and their buttons, and closing."""

import os

import pytest
from PIL import ImageChops

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, ErrorCode, Feature, State
from support.desktop import BACKGROUND, GREEN, RED, rect
from support.raw import Pixels, RawClient
from support.seat import trust

CLOSE, MAXIMIZE, MINIMIZE = (482, 184), (454, 184), (426, 184)
TITLE = (210, 170, 410, 198)


def show(desk, title="Title", **options):
    app = desk.app(**options)
    return app, app.show_window(RED, 300, 200, 200, 200, title)


def test_the_frame_surrounds_the_content_and_can_be_turned_off(decorated):
    app, window = show(decorated, features=Feature.WINDOW_STATE)
    picture = decorated.screenshot()
    assert picture.crop((200, 200, 500, 400)).getcolors() == [(300 * 200, RED)]
    borders = {picture.getpixel(at) for at in ((199, 300), (500, 300), (350, 400), (350, 168))}
    assert len(borders) == 1
    assert sum(borders.pop()) > sum(BACKGROUND) > sum(picture.getpixel((350, 404)))
    assert app.state(window) & State.DECORATED
    app.send(m.SetDecorations(window, 0))
    assert not app.state(window) & State.DECORATED
    assert {color for _, color in decorated.screenshot().getcolors()} == {RED, BACKGROUND}


def test_nothing_is_drawn_behind_a_translucent_window(decorated):
    decorated.app().show_window(0x00000001, 300, 200, 200, 200)
    assert len(decorated.screenshot().crop((200, 200, 500, 400)).getcolors()) == 1


def test_the_bar_follows_the_title_and_the_focus(decorated):
    app, window = show(decorated, "")
    assert len(decorated.screenshot().crop(TITLE).getcolors()) == 1
    pictures = []
    for title in ("Title", "Ελληνικά", "مرحبا", "שלום", "नमस्ते", "a\nb\x1b[0m", "long " * 50):
        app.send(m.SetWindowTitle(window, title))
        app.sync()
        pictures.append(decorated.screenshot())
    app.show_window(GREEN, x=650, y=450)
    pictures.append(decorated.screenshot())
    assert len({picture.crop(TITLE).tobytes() for picture in pictures}) == len(pictures)
    _, _, right, _ = ImageChops.difference(pictures[0], pictures[-2]).getbbox()
    assert right <= MINIMIZE[0] - 14


def test_the_buttons_close_maximize_and_minimize(decorated):
    app, window = show(decorated)
    decorated.click(*CLOSE)
    assert app.take(m.WindowClosed) == [m.WindowClosed(window)]
    decorated.click(*MAXIMIZE)
    assert app.follow(window) == (800, 568)
    decorated.click(754, 16)
    assert app.follow(window) == (300, 200)
    decorated.click(*MINIMIZE)
    assert decorated.window(window)["minimized"]
    assert decorated.screenshot().getcolors() == [(800 * 600, BACKGROUND)]


def test_a_button_lights_up_and_does_nothing_if_released_elsewhere(decorated):
    app, window = show(decorated)
    spot = (CLOSE[0] - 7, CLOSE[1])
    plain = decorated.pixel(*spot)
    decorated.pointer(*CLOSE)
    assert decorated.pixel(*spot) != plain
    decorated.pointer(300, 300)
    assert decorated.pixel(*spot) == plain
    decorated.drag(*CLOSE, 300, 300)
    assert (app.take(m.WindowClosed), rect(decorated.window(window))[:2]) == ([], (200, 200))


def test_a_double_click_on_the_bar_maximizes(decorated):
    app, _ = show(decorated)

    def double_click():
        decorated.click(260, 185, count=2)
        return app.take(m.Configure)

    assert decorated.wait_until(double_click)[0].width == 800


@pytest.mark.parametrize("size", [(1, 1), (7, 300), (45, 9), (300, 2)])
def test_tiny_windows_get_a_whole_frame(decorated, size):
    decorated.app().show_window(RED, *size, 200, 200)
    picture = decorated.screenshot()
    left = {picture.getpixel((199, y)) for y in range(180, 200 + size[1])}
    bottom = {picture.getpixel((x, 200 + size[1])) for x in range(199, 201 + size[0])}
    assert len(left | bottom) == 1
    assert BACKGROUND not in left


def test_the_theme_changes_on_reload_and_clients_are_told(own_desk):
    desk = own_desk(decorations=True)
    app, _ = show(desk, features=Feature.THEME)
    assert app.take(m.DarkModeChanged) == [m.DarkModeChanged(1)]
    assert max(desk.pixel(215, 185)) < 80
    desk.reload('[theme]\ndark = false\nbackground = "#102030"')
    assert app.take(m.DarkModeChanged) == [m.DarkModeChanged(0)]
    assert min(desk.pixel(215, 185)) > 200
    assert desk.pixel(5, 5) == (0x10, 0x20, 0x30)


def test_decorations_are_sharp_and_seamless_at_every_scale_and_place(own_desk):
    desk = own_desk(decorations=True, config='[theme]\nbackground = "#00ff00"')
    app = desk.app()
    window = app.create_window(201, 101, 40, 60, "Sharp")
    app.send(m.SetViewport(window, 0, 0, 0, 0, 201, 101))
    for scale in (1.1, 1.25, 1.5, 2, 3):
        desk.set_output("HEADLESS-1", scale=scale)
        app.attach(window, Pixels(round(201 * scale), round(101 * scale), RED))
        app.commit(window)
        app.sync()
        inks = []
        for shift in range(4):
            desk.move(window, 40 + shift, 60 + shift)
            picture = desk.screenshot()
            inside = [round((edge + shift) * scale) for edge in (41, 40, 241, 161)]
            assert all(red > 20 for _, (red, _, _) in picture.crop(inside).getcolors(1 << 16))
            text = [round((edge + shift) * scale) for edge in (70, 32, 150, 56)]
            inks.append(sorted(picture.crop(text).getcolors(1 << 16))[:-1])
        assert inks[0]
        assert all(ink == inks[0] for ink in inks)


def test_force_closing_ends_the_connection_with_an_error(desk):
    app, window = show(desk)
    desk.close(window, force=True)
    assert app.expect(m.ErrorMsg).error_code == ErrorCode.DENIED
    app.expect_close()
    desk.wait_for_no_window()


def test_a_bridge_loses_only_the_window_that_is_force_closed(desk):
    app, window = show(desk, features=Feature.FORCE_CLOSE)
    other = app.show_window(GREEN)
    desk.close(window, force=True)
    assert app.take(m.ForceClose) == [m.ForceClose(window)]
    assert desk.stack() == [other]


@pytest.mark.slow
def test_a_second_close_forces_only_a_window_that_ignored_the_first(decorated):
    pinged, answering = show(decorated, features=Feature.PING)
    asking, unsaved = show(decorated)
    stuck, ignoring = show(decorated)
    for window in (answering, unsaved, ignoring, ignoring):
        decorated.close(window)
    pinged.send(m.Pong(pinged.expect(m.Ping).serial))
    asking.show_dialog(unsaved, GREEN)
    decorated.focus(ignoring)
    assert len(stuck.take(m.WindowClosed)) == 2
    bar = decorated.screenshot().crop(TITLE)

    decorated.wait_until(lambda: decorated.window(ignoring)["unresponsive"])
    assert decorated.screenshot().crop(TITLE) != bar
    for window in (answering, unsaved, ignoring):
        decorated.close(window)
    stuck.expect_close()
    assert len(pinged.take(m.WindowClosed)) == len(asking.take(m.WindowClosed)) == 2


@pytest.mark.slow
def test_the_offer_to_force_lapses(desk):
    app, window = show(desk)
    desk.close(window)
    desk.wait_until(lambda: desk.window(window)["unresponsive"])
    desk.wait_until(lambda: not desk.window(window)["unresponsive"])
    desk.close(window)
    assert len(app.take(m.WindowClosed)) == 2


def test_the_server_and_the_buttons_work_while_the_fonts_load(plexy_desktops, tmp_path):
    os.mkfifo(fonts := tmp_path / "fonts.conf")
    desktop = plexy_desktops(env={"FONTCONFIG_FILE": str(fonts)})
    with RawClient(desktop.socket_path) as app:
        trust(desktop, app)
        window = app.show_window(RED, 300, 200, 200, 200, "Title")
        with fonts.open("w") as configuration:
            # fontconfig is now reading, and waits for the file's end.
            app.send(m.InjectPosition(1, *CLOSE))
            app.send(m.InjectButton(1, Button.LEFT, 1), m.InjectButton(1, Button.LEFT, 0))
            app.expect(m.WindowClosed, window_id=window)
            configuration.write("<fontconfig/>")
        assert len(desktop.screenshot().crop(TITLE).getcolors()) > 2
