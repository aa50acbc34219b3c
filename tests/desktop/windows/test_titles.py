"""Titles are drawn between the clients' turns."""

from plexyd.protocol import messages as m
from support.raw import RawClient

SLOW_TITLE = "😀a" * 50


def show(client, title, x=100):
    return client.show_window((0, 0, 255), 400, 100, x, 100, title=title)


def bar(desktop):
    return desktop.screenshot().crop((100, 68, 500, 100)).tobytes()


def test_a_screenshot_after_a_flood_of_titles_shows_the_last(plexy_desktop):
    with RawClient(plexy_desktop.socket_path) as client:
        window = show(client, "The last")
        wanted = bar(plexy_desktop)
        client.send(m.SetWindowTitle(window, SLOW_TITLE))
        assert bar(plexy_desktop) != wanted
        client.send(*(m.SetWindowTitle(window, f"Title {number}") for number in range(500)))
        client.send(m.SetWindowTitle(window, "The last"))
        client.sync()
        assert bar(plexy_desktop) == wanted


def test_a_window_may_go_while_its_title_is_being_drawn(plexy_desktop):
    with RawClient(plexy_desktop.socket_path) as client:
        window = show(client, "The last")
        wanted = bar(plexy_desktop)
        client.send(m.SetWindowTitle(window, SLOW_TITLE))
        client.sync()
        client.send(m.DestroyWindow(window))
        show(client, "The last")
        assert bar(plexy_desktop) == wanted


def test_a_missing_font_file_is_named_and_the_title_still_shows(plexy_desktop):
    with RawClient(plexy_desktop.socket_path) as client:
        show(client, "Title")
        wanted = bar(plexy_desktop)
        plexy_desktop.reload('[theme]\nfont = "/nowhere/font.ttf"')
        assert bar(plexy_desktop) == wanted
    assert plexy_desktop.log.count("'/nowhere/font.ttf' is not a font file") == 1
