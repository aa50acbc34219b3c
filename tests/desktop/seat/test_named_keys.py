"""Keys that a script names, under layouts that have them elsewhere or nowhere."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature
from plexyd.system.xkb import Keymap
from support.seat import SUPER, Reader, error_of, file_with, keys, trust, window

CAPS_LOCK, T, Y, Z = 58, 20, 21, 44
GERMAN = Keymap.from_names("de").text


def answer(serial, text, file=None):
    return m.KeymapAnswer(serial, len(text), file or file_with(text))


@pytest.fixture(params=["us,ru", "ru"])
def plexy_desktop(request, plexy_desktops):
    """With Russian active."""
    desktop = plexy_desktops(
        config=f'keyboard = {{ layout = "{request.param}", options = "grp:caps_toggle" }}\n'
        'bindings."super+t" = "maximize"'
    )
    desktop.key(CAPS_LOCK)
    return desktop


def test_a_latin_binding_runs_under_russian_by_name_and_by_key(plexy_desktop, connect):
    desktop, app = plexy_desktop, connect()
    window(app)
    app.take(m.Configure)
    desktop.key("super+t")
    assert keys(app) == [(SUPER, 1), (SUPER, 0)] and desktop.windows()[0]["maximized"]
    desktop.key_down(SUPER), desktop.key(T)
    assert not desktop.windows()[0]["maximized"]
    desktop.key("t"), desktop.key_up(SUPER)
    assert keys(app) == [(SUPER, 1), (SUPER, 0)] and desktop.windows()[0]["maximized"]


def test_a_latin_key_with_no_binding_reaches_the_program(plexy_desktop, connect):
    app = connect(features=Feature.KEYMAP)
    window(app)
    reader = Reader(app)
    plexy_desktop.key("t"), plexy_desktop.key("ctrl+c"), plexy_desktop.key(T)
    assert reader.text() == "t\x03е"
    plexy_desktop.key_down("t"), plexy_desktop.key_up("t")
    assert keys(app) == [(T, 1), (T, 0)]


@pytest.mark.parametrize("plexy_desktop", ["us"], indirect=True)
def test_only_a_trusted_client_is_asked_for_its_keymap(plexy_desktop, connect):
    desktop, app = plexy_desktop, connect(features=Feature.KEYMAP | Feature.OWN_KEYMAP)
    window(app)
    desktop.key("z")
    assert keys(app) == [(Z, 1), (Z, 0)]
    assert error_of(app, answer(1, GERMAN)) == ErrorCode.DENIED

    trust(desktop, app)
    with ThreadPoolExecutor() as pool:
        for text in (GERMAN, b""):
            typing = pool.submit(desktop.key, "z")
            app.send(answer(app.expect(m.KeymapQuery).serial, text))
            typing.result()
            assert keys(app) == [(Y, 1), (Y, 0)]

        pipe = list(map(Descriptor, os.pipe()))
        for request in (answer(0, b"nonsense"), answer(0, GERMAN, pipe[0])):
            assert error_of(app, request) == ErrorCode.INVALID_ARGUMENT
        assert error_of(app, answer(0, (GERMAN + b"\0").ljust(1 << 20))) is None
        assert error_of(app, answer(0, (GERMAN + b"\0").ljust((1 << 20) + 1))) == ErrorCode.LIMIT

        # One that goes without an answer is not waited for.
        typing = pool.submit(desktop.key, "z")
        app.expect(m.KeymapQuery)
        app.close()
        typing.result()
