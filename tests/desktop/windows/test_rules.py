"""Window rules."""

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, State
from support.desktop import BACKGROUND, GREEN, RED, rect

KIOSK = '[[rules]]\napp_id = "kiosk*"\nfullscreen = true\ndecorations = false\n'


def test_a_kiosk_shows_no_frame_at_another_size(own_desk):
    desk = own_desk(decorations=True, config=KIOSK)
    blank = desk.screenshot()

    by_name = desk.app(name="kiosk")
    by_name.send(m.CreateWindow(-1, -1, 100, 100, 1, ""))
    created = by_name.expect(m.WindowCreated)
    assert (created.width, created.height) == (800, 600)
    by_name.paint(created.window_id, 100, 100, RED)
    assert desk.screenshot() == blank

    late = desk.app()
    window = late.create_window()
    late.send(m.SetAppId(window, "kiosk-2"))
    late.paint(window, 100, 100, RED)
    assert desk.screenshot() == blank

    bridged = desk.app(features=Feature.FREE_SIZE | Feature.WINDOW_STATE)
    surface, _ = bridged.make_window()
    bridged.send(m.SetAppId(surface, "kiosk-3"))
    bridged.paint(surface, 100, 100, RED)
    (first,) = bridged.take(m.Configure)
    assert (first.width, first.height, bridged.state(surface)) == (800, 600, State.FULLSCREEN)
    assert desk.screenshot() == blank

    by_name.paint(created.window_id, 800, 600, RED)
    assert desk.screenshot().getcolors() == [(800 * 600, RED)]
    late.follow(window, GREEN)
    assert desk.screenshot().getcolors() == [(800 * 600, GREEN)]

    dialog = by_name.create_window(60, 40)
    by_name.send(m.SetParent(dialog, created.window_id))
    assert by_name.follow(dialog) == (60, 40)
    assert rect(desk.window(dialog)) == (370, 280, 60, 40)


def test_rules_set_size_place_output_and_workspace_and_the_user_may_change_them(own_desk):
    desk = own_desk(
        config="""
        [[rules]]
        title = "Mail*"
        size = "300x200"
        position = [10, 20]
        output = "headless-2"
        [[rules]]
        title = "*later"
        workspace = 2
        maximized = true
        """
    )
    desk.add_output(500, 500)
    app = desk.app()
    mail = app.create_window(title="Mail")
    app.follow(mail)
    assert rect(desk.window(mail)) == (810, 20, 300, 200)
    desk.move(mail, 0, 0)
    app.send(m.SetWindowTitle(mail, "Mail (1)"), m.SetAppId(mail, "mail"))
    later = app.create_window(title="Mail for later")
    assert app.follow(later) == (500, 500)
    assert (desk.window(later)["workspace"], desk.focused()) == (2, mail)
    assert (desk.pixel(5, 5), desk.pixel(5, 5, output="HEADLESS-2")) == (RED, BACKGROUND)

    desk.reload('workspaces = 1\n[[rules]]\napp_id = "mail"\ndecorations = true')
    assert (desk.window(later)["visible"], desk.window(mail)["decorated"]) == (True, True)
