import math
import os

import pytest

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Button, ErrorCode, Feature, Mod
from support.seat import (
    CTRL,
    SHIFT,
    A,
    B,
    Reader,
    buttons,
    error_of,
    file_with,
    keys,
    trust,
    window,
)

KEYMAP = b"""xkb_keymap {
xkb_keycodes { minimum = 8; maximum = 12; <K1> = 9; <K2> = 10; };
xkb_types { include "complete" }; xkb_compatibility { include "complete" };
xkb_symbols { key <K1> {[ U65E5 ]}; key <K2> { type = "ONE_LEVEL", [ B ]}; }; };\0"""


def keymap_request(contents=KEYMAP):
    return m.InjectKeymap(1, len(contents), file_with(contents))


def taps(*codes):
    return [m.InjectKey(1, code, state) for code in codes for state in (1, 0)]


@pytest.fixture
def virtual(plexy_desktop, connect):
    return trust(plexy_desktop, connect())


def test_every_injection_needs_trust(connect):
    app = connect()
    window(app)
    for request in (
        *(keymap_request(), m.InjectKey(1, A, 1), m.InjectModifiers(1, 1, 0, 0, 0)),
        *(m.InjectMotion(1, 1, 1), m.InjectPosition(1, 1, 1), m.InjectButton(1, Button.LEFT, 1)),
        *(m.InjectAxis(1, 0, 0, 1, 0), m.InjectTouch(1, 0, 0, 1, 1), m.RemoveDevice(1)),
        *(m.WatchSelections(), m.ForceSelection(0, 0)),
    ):
        assert error_of(app, request) == ErrorCode.DENIED
    assert keys(app) == []


def test_a_virtual_keyboard_brings_its_own_keymap(plexy_desktop, connect, virtual):
    app = connect(features=Feature.KEYMAP)
    window(app)
    reader = Reader(app)
    virtual.send(keymap_request(), *taps(1, 2))
    virtual.sync()
    plexy_desktop.key("a")
    virtual.send(*taps(1), m.RemoveDevice(1))
    virtual.sync()
    assert (reader.text(), reader.keymaps) == ("日Ba日", 4)
    plexy_desktop.key("a")
    assert reader.text() == "a"


def test_a_keymap_in_an_ordinary_file_applies_to_the_very_next_key(connect, virtual, tmp_path):
    app = connect(features=Feature.KEYMAP)
    window(app)
    (tmp_path / "keymap").write_bytes(KEYMAP)
    file = Descriptor(os.open(tmp_path / "keymap", os.O_RDONLY))
    assert error_of(virtual, m.InjectKeymap(1, len(KEYMAP), file), *taps(1)) is None
    assert Reader(app).text() == "日"


def test_a_client_that_reads_no_keymap_gets_the_layouts_keys(connect, virtual):
    app = connect()
    surface = window(app)
    virtual.send(keymap_request(), *taps(1, 2))
    virtual.sync()
    assert app.take(m.Key) == [m.Key(surface, B, 1, Mod.SHIFT), m.Key(surface, B, 0, 0)]


def test_stated_modifiers_end_with_their_device(connect, virtual):
    app = connect(features=Feature.KEYMAP)
    window(app)
    virtual.send(m.InjectModifiers(1, 1, 0, 0, 0), *taps(SHIFT, A))
    virtual.sync()
    assert Reader(app).text() == "A"
    assert app.take(m.Modifiers)[-1].depressed == Mod.SHIFT
    virtual.close()
    app.expect(m.Modifiers, depressed=0)


def test_a_key_or_button_is_down_while_any_device_holds_it(plexy_desktop, connect, virtual):
    app = connect()
    window(app)
    plexy_desktop.pointer(150, 150)
    for device in (1, 2, 2):
        virtual.send(m.InjectKey(device, CTRL, 1), m.InjectButton(device, Button.LEFT, 1))
    virtual.send(m.RemoveDevice(1), m.InjectKey(3, CTRL, 0), m.InjectButton(3, Button.LEFT, 0))
    virtual.sync()
    assert (keys(app), buttons(app)) == ([(CTRL, 1)], [(Button.LEFT, 1)])
    virtual.close()
    app.expect(m.PointerButton, state=0)
    assert keys(app) == [(CTRL, 0)]


def test_bad_values_and_limits(connect, virtual):
    pipe = list(map(Descriptor, os.pipe()))
    for request in (
        *(keymap_request(b"nonsense"), m.InjectKeymap(1, 100, pipe[0]), m.InjectKey(1, 0x300, 1)),
        *(m.InjectMotion(1, math.nan, 0), m.InjectPosition(1, 0, math.inf)),
        *(m.InjectAxis(1, 2, 0, 1, 0), m.InjectAxis(1, 0, 3, 1, 0), m.InjectTouch(1, 3, 0, 1, 1)),
    ):
        assert error_of(virtual, request) == ErrorCode.INVALID_ARGUMENT
    assert error_of(virtual, keymap_request(KEYMAP.ljust(1 << 20))) is None
    assert error_of(virtual, keymap_request(KEYMAP.ljust((1 << 20) + 1))) == ErrorCode.LIMIT
    assert error_of(virtual, *(m.InjectMotion(device, 0, 0) for device in range(16))) is None
    assert error_of(virtual, m.InjectMotion(16, 0, 0)) == ErrorCode.LIMIT

    app = connect()
    window(app)
    assert error_of(virtual, *(m.InjectTouch(1, 0, n, 150, 150) for n in range(65))) is None
    assert len(app.take(m.TouchDown)) == 64
