"""The client that docs/protocol.md writes byte by byte works."""

import sys

from support.docs import examples


def test_the_client_made_by_hand_shows_a_window_and_closes(plexy_desktop):
    [source] = examples("protocol.md", "python")
    program = plexy_desktop.launch([sys.executable, "-I", "-c", source])
    window = plexy_desktop.wait_for_window(title="Orange")
    assert plexy_desktop.pixel(*window.center) == (255, 136, 0)
    plexy_desktop.close(window)
    assert program.wait(30) == 0
