from plexyd.protocol import messages as m
from support.raw import RawClient


def test_a_flood_of_titles_ends_with_the_last_one_drawn(plexy_desktop):
    with RawClient(plexy_desktop.socket_path) as client:
        window = client.show_window((0, 0, 255), 400, 100, 100, 100, title="The last")

        def bar():
            return plexy_desktop.screenshot().crop((100, 68, 500, 100)).tobytes()

        wanted = bar()
        client.send(m.SetWindowTitle(window, "Another"))
        assert bar() != wanted
        client.send(*(m.SetWindowTitle(window, f"Title {number}") for number in range(500)))
        client.send(m.SetWindowTitle(window, "The last"))
        client.sync()
        assert plexy_desktop.windows()[0].title == "The last"
        plexy_desktop.wait_until(lambda: bar() == wanted, "the last title")
