"""When the offer to force a window closed is made, and for how long."""

import pytest

from support.command_line import Line
from support.desktop import RED
from support.timing import lasts


@pytest.mark.slow
def test_the_offer_comes_after_three_seconds_and_stands_for_ten(desk):
    window = desk.app().show_window(RED)
    with Line(desk.control_path) as events:
        events.ask("events")
        with lasts(3 + 10):
            with lasts(3):
                desk.close(window)
                assert events.read()["window"]["unresponsive"]
            assert not events.read()["window"]["unresponsive"]
