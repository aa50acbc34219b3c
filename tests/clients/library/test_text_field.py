"""`text_field` and `on_text` count characters, where the wire counts bytes."""

import pytest

import plexy
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FieldFlag
from support.clients import PATIENCE
from support.raw import RawClient
from support.seat import trust

CARET = (0, 0, 1, 10)


def test_a_long_text_is_cut_about_the_cursor_and_edits_come_in_characters(desktop, display):
    window, events = display.window("field", 100, 100), []
    window.on_draw, window.on_text = lambda frame: frame.fill("white"), events.append
    window.text_field = plexy.TextField(caret=CARET, text="😀" * 5000 + "é!", cursor=5000)
    display.run(until=lambda: window.focused, timeout=PATIENCE)
    with trust(desktop, RawClient(desktop.socket_path)) as method:
        method.send(m.StartInputMethod())
        told = method.expect(m.FocusedField)
        assert (told.surrounding, told.cursor) == ("😀" * 500 + "é!", 2000)
        method.send(m.EditField(told.field_id, 8, 2, 3, 3, ["a", "你好"]))
        display.run(until=lambda: events, timeout=PATIENCE)
        assert events.pop() == plexy.TextEvent(
            text="a", preedit="你好", preedit_cursor=1, delete_before=2, delete_after=1
        )
        window.text_field = plexy.TextField(caret=CARET, text="hunter2", purpose="password")
        display.roundtrip()
        told = method.expect(m.FocusedField)
        assert (told.surrounding, told.flags & FieldFlag.SURROUNDING) == ("", 0)
        method.show_window((1, 2, 3))
        display.run(until=lambda: events, timeout=PATIENCE)
        assert events[0].preedit == ""


@pytest.mark.parametrize("wrong", [{"cursor": 1}, {"purpose": "poem"}, {"caret": (1, 2)}])
def test_a_bad_field_is_refused_where_it_is_made(wrong):
    with pytest.raises((TypeError, ValueError)):
        plexy.TextField(**{"caret": CARET, **wrong})
