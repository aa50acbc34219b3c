import concurrent.futures

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature
from plexyd.system import xkb
from support.raw import RawClient
from support.seat import A, Reader, keys, window
from support.timing import lasts

SAMPLE = "Grüße, Ω, 日本語, 🙂"
ASCII = "".join(map(chr, range(32, 127)))


def typed_while_reading(desktop, reader, text):
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        typing, typed = pool.submit(desktop.type, text), ""
        while not concurrent.futures.wait([typing], 0.02).done:
            typed += reader.text()
        typing.result()
    return typed + reader.text()


@pytest.mark.parametrize("layout", ["us", "de", "fr", pytest.param("ru", marks=pytest.mark.slow)])
def test_any_text_arrives_under_any_layout(plexy_desktops, layout):
    desktop = plexy_desktops(config=f'[keyboard]\nlayout = "{layout}"')
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        window(app)
        reader = Reader(app)
        desktop.type(f"{SAMPLE}{ASCII}\t€\r\n\n")
        assert reader.text() == f"{SAMPLE}{ASCII}\t€\r\r"
        assert reader.keymaps == 2


def test_caps_lock_is_set_aside_and_comes_back(plexy_desktop, connect):
    app = connect(features=Feature.KEYMAP)
    window(app)
    plexy_desktop.key("Caps_Lock")
    plexy_desktop.type("aBü")
    plexy_desktop.key("a")
    assert Reader(app).text() == "aBüA"


@pytest.mark.slow
def test_more_foreign_characters_than_there_are_spare_keys(plexy_desktop, connect):
    app = connect(features=Feature.KEYMAP)
    window(app)
    reader = Reader(app)
    text = "".join(map(chr, range(0x4E00, 0x4E00 + 200)))
    assert typed_while_reading(plexy_desktop, reader, text) == text
    assert reader.keymaps == 3


def test_borrowed_keys_are_private_and_go_back_when_really_pressed(plexy_desktop, connect):
    other, app = connect(features=Feature.KEYMAP), connect(features=Feature.KEYMAP)
    window(app)
    other.take()
    plexy_desktop.type("日")
    borrowed = app.take(m.Key, m.Keymap)[-1].keycode
    plexy_desktop.key("Return")
    assert app.take(m.Keymap) == []
    plexy_desktop.key_down(borrowed)
    keymap = app.expect(m.Keymap)
    assert not any(xkb.Keymap.from_file(keymap.fd.fileno(), keymap.size).base_keysyms(borrowed))
    window(other)
    assert other.take(m.Keymap) == []


@pytest.mark.slow
def test_a_combination_may_name_a_key_that_the_layout_lacks(plexy_desktops):
    desktop = plexy_desktops(config='[keyboard]\nlayout = "ru"')
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        window(app)
        desktop.key("ctrl+c")
        assert Reader(app).text() == "\x03"


def test_what_cannot_be_typed_is_refused_before_the_first_key(plexy_desktop, connect):
    app = connect()
    window(app)
    for text, cause in (("a" * 100 + "Ω", "reads no keymap"), ("a\x07", "is not text")):
        with pytest.raises(ControlError, match=cause):
            plexy_desktop.type(text)
    with pytest.raises(ControlError, match="'nokey'"):
        plexy_desktop.key("ctrl+nokey")
    assert keys(app) == []
    plexy_desktop.type("a")
    assert keys(app) == [(A, 1), (A, 0)]


@pytest.mark.slow
def test_typing_waits_for_a_slow_reader_and_stops_when_the_focus_moves(plexy_desktop, connect):
    app, thief = connect(), connect()
    window(app)
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        typing = pool.submit(plexy_desktop.type, "a" * 200_000)
        app.expect(m.Key)
        window(thief, 400)
        with pytest.raises(ControlError, match="focus moved"):
            typing.result()
    assert keys(thief) == []
    app.sync()


@pytest.mark.slow
def test_typing_gives_up_on_a_client_that_reads_nothing(plexy_desktop, connect):
    app = connect()
    window(app)
    with lasts(10), pytest.raises(ControlError, match="has stopped reading its keys"):
        plexy_desktop.type("a" * 200_000)
    assert keys(app)[-1] == (A, 0)


@pytest.mark.slow
def test_borrowed_keys_wait_ten_seconds_for_a_ping_before_they_are_used_again(
    plexy_desktop, connect
):
    app = connect(features=Feature.KEYMAP | Feature.PING)
    window(app)
    text = "".join(map(chr, range(0x4E00, 0x4E00 + 200)))
    with lasts(10.5):
        assert typed_while_reading(plexy_desktop, Reader(app), text) == text
    assert len(app.take(m.Ping)) == 1
