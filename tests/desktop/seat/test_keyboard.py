import mmap

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, Mod
from plexyd.system import xkb
from plexyd.system.key_combinations import parse_combination
from support.raw import RawClient
from support.seat import CAPS_LOCK, CTRL, SHIFT, SUPER, A, B, C, Reader, keys, window


def tap(desktop, *codes):
    for code in codes:
        desktop.key_down(code)
        desktop.key_up(code)


def test_keys_carry_the_modifiers(plexy_desktop, connect):
    app = connect()
    surface = window(app)
    assert app.take(m.Modifiers) == [m.Modifiers(surface, 0, 0, 0, 0)]
    tap(plexy_desktop, CAPS_LOCK)
    app.take()
    plexy_desktop.key("Ctrl+C")
    assert app.take(m.Key, m.Modifiers, m.Keymap, m.XkbModifiers) == [
        m.Key(surface, CTRL, 1, Mod.CTRL | Mod.CAPS_LOCK),
        m.Modifiers(surface, Mod.CTRL, 0, Mod.CAPS_LOCK, 0),
        m.Key(surface, C, 1, Mod.CTRL | Mod.CAPS_LOCK),
        m.Key(surface, C, 0, Mod.CTRL | Mod.CAPS_LOCK),
        m.Key(surface, CTRL, 0, Mod.CAPS_LOCK),
        m.Modifiers(surface, 0, 0, Mod.CAPS_LOCK, 0),
    ]


def test_a_key_released_elsewhere_is_not_held_on_return(plexy_desktop, connect):
    first, second, plain = (
        connect(features=Feature.KEYMAP),
        connect(features=Feature.KEYMAP),
        connect(),
    )
    a = window(first)
    plexy_desktop.key_down(A)
    plexy_desktop.key_down(SHIFT)
    b = window(second)
    assert list(second.expect(m.KeysHeld, surface_id=b).keycodes) == [A, SHIFT]
    plexy_desktop.key_up(A)
    assert keys(second) == [(A, 0)]
    window(plain)
    plexy_desktop.key_up(SHIFT)
    assert keys(plain) == []

    assert keys(first) == [(A, 1), (SHIFT, 1)]
    first.expect(m.FocusOut, window_id=a)
    first.take()
    plexy_desktop.focus(a)
    assert first.take(m.KeysHeld, m.FocusIn, m.XkbModifiers, m.Modifiers, m.Key) == [
        m.KeysHeld(a, []),
        m.FocusIn(a),
        m.XkbModifiers(a, 0, 0, 0, 0),
        m.Modifiers(a, 0, 0, 0, 0),
    ]


def test_the_keymap_is_sealed_and_follows_the_config(plexy_desktops):
    desktop = plexy_desktops(env={"XKB_DEFAULT_LAYOUT": "fr"})
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        keymap = next(event for event in app.events if isinstance(event, m.Keymap))
        # In place, so that only the seal against writing can refuse it.
        with (
            open(f"/proc/self/fd/{keymap.fd.fileno()}", "r+b", buffering=0) as reopened,
            pytest.raises(PermissionError),
        ):
            reopened.write(b"changed")
        text = mmap.mmap(keymap.fd.fileno(), keymap.size, mmap.MAP_SHARED, mmap.PROT_READ)[:]
        assert text.index(0) == keymap.size - 1
        window(app)
        reader = Reader(app)
        tap(desktop, A, CAPS_LOCK)
        assert reader.text() == "q"

        desktop.reload('[keyboard]\nlayout = "de"\nrepeat_rate = 40\nrepeat_delay = 200')
        app.sync()
        keymap = next(event for event in app.events if isinstance(event, m.Keymap))
        assert (keymap.repeat_rate, keymap.repeat_delay_ms) == (40, 200)
        tap(desktop, 21)
        assert reader.text() == "Z"


@pytest.mark.slow
def test_an_unknown_layout_in_the_environment_is_named_and_replaced(plexy_desktops):
    desktop = plexy_desktops(env={"XKB_DEFAULT_LAYOUT": "klingon", "XKB_DEFAULT_VARIANT": "x"})
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        window(app)
        tap(desktop, A)
        assert Reader(app).text() == "a"
    assert "layout 'klingon'" in desktop.log


def test_libxkbcommon_is_loaded_only_for_the_first_key(plexy_desktop, connect):
    def loaded():
        with open(f"/proc/{plexy_desktop.pid}/maps") as maps:
            return "libxkbcommon" in maps.read()

    window(connect())
    plexy_desktop.click(150, 150)
    assert not loaded()
    plexy_desktop.key("a")
    assert loaded()


@pytest.mark.parametrize(
    ("keyboard", "combination", "held", "code"),
    [
        ('layout = "us"', "super+b", [SUPER], B),
        ('layout = "us"', "super+question", [SUPER, SHIFT], 53),
        pytest.param('layout = "fr"', "super+7", [SUPER], 8, marks=pytest.mark.slow),
        pytest.param('layout = "ru,us"', "super+b", [SUPER], B, marks=pytest.mark.slow),
    ],
)
def test_a_binding_takes_its_key(plexy_desktops, keyboard, combination, held, code):
    desktop = plexy_desktops(
        config=f'[keyboard]\n{keyboard}\n[bindings]\n"{combination}" = "close"'
    )
    with RawClient(desktop.socket_path) as app:
        window(app)
        tap(desktop, CAPS_LOCK)
        for modifier in held:
            desktop.key_down(modifier)
        tap(desktop, code)
        app.expect(m.WindowClosed)
        assert code not in dict(keys(app))


def test_a_binding_whose_action_does_not_exist_here_passes(plexy_desktop, connect):
    app = connect()
    window(app)
    plexy_desktop.key("ctrl+alt+F2")
    assert (60, 1) in keys(app)


@pytest.mark.parametrize(
    ("text", "modifiers", "name"),
    [
        ("Super+Enter", Mod.SUPER, "Return"),
        (" CONTROL + shift + C ", Mod.CTRL | Mod.SHIFT, "c"),
        ("ctrl++", Mod.CTRL, "plus"),
        ("+", 0, "plus"),
        ("alt+Ü", Mod.ALT, "udiaeresis"),
        ("f11", 0, "F11"),
        ("xf86audiomute", 0, "XF86AudioMute"),
    ],
)
def test_combinations_in_any_spelling(text, modifiers, name):
    assert parse_combination(text) == (modifiers, xkb.keysym_from_name(name))


@pytest.mark.parametrize("text", ["", "ctrl+", "hyper+a", "ctrl+nokey", "a+b", "ctrl+a\0b"])
def test_bad_combinations_are_named(text):
    with pytest.raises(ValueError, match="is not"):
        parse_combination(text)


@pytest.mark.slow
def test_without_libxkbcommon_only_the_keys_fail(plexy_desktops, tmp_path):
    (tmp_path / "libxkbcommon.so.0").touch()
    desktop = plexy_desktops(env={"LD_LIBRARY_PATH": str(tmp_path)})
    with RawClient(desktop.socket_path, features=Feature.KEYMAP) as app:
        window(app)
        desktop.click(150, 150)
        assert len(app.take(m.PointerButton, m.ErrorMsg)) == 2
    assert desktop.log.count("install the package libxkbcommon0") == 1
    assert desktop.plexyctl("key", "a").stderr.endswith(b"install the package libxkbcommon0\n")


def test_num_lock_is_set_at_the_start_and_by_a_reload_that_changes_it(own_desk):
    keypad_1, num_lock, on = 79, 69, "[keyboard]\nnum_lock = true\n"
    desk = own_desk(config=on)
    app = desk.app(features=Feature.KEYMAP)
    window(app)
    reader = Reader(app)

    def typed():
        tap(desk, keypad_1)
        return reader.text()

    assert typed() == "1"
    tap(desk, num_lock)
    desk.reload(on + "repeat_rate = 30")
    assert typed() == ""
    desk.reload("")
    desk.reload(on)
    assert typed() == "1"
    desk.reload("")
    assert typed() == ""
