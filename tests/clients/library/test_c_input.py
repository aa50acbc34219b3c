"""Keys, input methods, buttons, fingers and cursors in the C library."""

import subprocess
import time

import pytest

from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.protocol.constants import CursorShape, FieldFlag, Mod, TextPurpose
from support.c_probe import TYPES, CallError, Probe
from support.clients import GREEN, PATIENCE
from support.raw import RawClient, opaque
from support.seat import trust

CTRL, SHIFT, ALTGR = 29, 42, 100
US_Q, US_Y, US_Z, US_1, US_EQUAL, ENTER, TAB = 16, 21, 44, 2, 13, 28, 15
SHORTCUTS = "ctrl+z", "Ctrl+Y", "shift + control + Z", "ctrl+я", "ctrl+enter", "ctrl++", "ctrl+1"
SHORTCUTS += "shift+tab", "@", "ctrl+nonsense", "hyper+z", "ctrl+", ""


@pytest.fixture(scope="module")
def keyboard_desktop():
    with Desktop(size=(400, 300), decorations=False, timeout=PATIENCE) as desktop:
        yield desktop


@pytest.fixture
def with_keyboard(keyboard_desktop, probes):
    def start(settings):
        keyboard_desktop.reload(f"[keyboard]\n{settings}")
        probe = probes(keyboard_desktop)
        probe.show(keyboard_desktop)
        return keyboard_desktop, probe

    return start


def press(desktop, probe, *codes):
    """The event of the last key, which goes down while the others are held."""
    for code in codes:
        desktop.key_down(code)
    for code in reversed(codes):
        desktop.key_up(code)
    return [event for event in probe.take("KEY") if event.pressed][-1]


@pytest.mark.parametrize(
    ("layout", "meanings"),
    [
        (
            "us",
            {
                (CTRL, US_Z): ["ctrl+z"],
                (US_Z,): [],
                (CTRL, SHIFT, US_Z): ["shift + control + Z"],
                (CTRL, ENTER): ["ctrl+enter"],
                (CTRL, SHIFT, US_EQUAL): ["ctrl++"],
                (SHIFT, TAB): ["shift+tab"],
            },
        ),
        ("de", {(CTRL, US_Y): ["ctrl+z"], (CTRL, US_Z): ["Ctrl+Y"], (ALTGR, US_Q): ["@"]}),
        ("ru", {(CTRL, US_Z): ["ctrl+z", "ctrl+я"], (CTRL, SHIFT, US_Z): ["shift + control + Z"]}),
        ("ru,de", {(CTRL, US_Y): ["ctrl+z"], (CTRL, US_Z): ["Ctrl+Y", "ctrl+я"]}),
        ("fr", {(CTRL, US_1): ["ctrl+1"]}),
    ],
)
def test_shortcuts_go_by_meaning(with_keyboard, layout, meanings):
    desktop, probe = with_keyboard(f'layout = "{layout}"')
    probe.shortcuts(*SHORTCUTS)
    for codes, expected in meanings.items():
        event = press(desktop, probe, *codes)
        assert [SHORTCUTS[index] for index in event.matches[1:]] == expected, codes
        assert not (CTRL in codes and event.text)


def test_text_dead_keys_and_any_script(with_keyboard):
    desktop, probe = with_keyboard('layout = "de"')
    events = [press(desktop, probe, *codes) for codes in ([US_EQUAL], [18], [SHIFT, 39], [ENTER])]
    assert [event.text for event in events] == ["", "é", "Ö", ""]
    assert [event.keysym for event in events] == [0xFE51, ord("e"), ord("Ö"), 0xFF0D]
    desktop.type("zß я你😀")
    assert "".join(event.text for event in probe.take("KEY")) == "zß я你😀"


def test_a_held_key_repeats_until_its_release_or_the_focus_leaves(with_keyboard):
    desktop, probe = with_keyboard("repeat_delay = 20\nrepeat_rate = 200")
    for end, kind, fields in [
        (lambda: desktop.key_up("a"), "KEY", {"pressed": 0}),
        (lambda: probe.create("other", 9, 9, on=1), "FOCUS_OUT", {}),
    ]:
        desktop.key_down("a")
        for _ in range(3):
            probe.expect("KEY_REPEAT", text="a", pressed=1)
        end()
        probe.expect(kind, **fields)
        time.sleep(0.05)  # Ten repeats' time, in which nothing may happen.
        assert probe.take("KEY_REPEAT") == []
    desktop.key_up("a")


def test_without_libxkbcommon_keys_keep_their_codes(desktop, probe_program, tmp_path):
    subprocess.run(
        ["gcc", "-shared", "-xc", "/dev/null", "-o", tmp_path / "libxkbcommon.so.0"], check=True
    )
    variables = {"LD_LIBRARY_PATH": str(tmp_path)}
    probe = Probe(desktop.launch, [probe_program], env=variables, stderr=subprocess.PIPE)
    probe.show(desktop)
    event = press(desktop, probe, SHIFT, US_Z)
    assert (event.code, event.modifiers, event.keysym, event.text) == (US_Z, Mod.SHIFT, 0, "")
    probe.finish()
    [line] = probe.process.stderr.readlines()
    assert b"install libxkbcommon0" in line


def test_an_input_method(desktop, probe):
    probe.show(desktop)
    probe.field("😀" * 5000 + "é!", 20000, 20000, TextPurpose.NORMAL)
    probe.roundtrip()
    with trust(desktop, RawClient(desktop.socket_path)) as method:
        method.send(m.StartInputMethod())
        told = method.expect(m.FocusedField)
        assert (told.surrounding, told.cursor) == ("😀" * 497 + "é!", 1988)
        method.send(m.EditField(told.field_id, 8, 2, 3, 3, ["a", "你好"]))
        probe.expect("TEXT", text="a", preedit="你好", preedit_cursor=3, deleted=[8, 2])
        method.send(m.EditField(told.field_id, 1, 99, -1, -1, ["", "你"]))
        probe.expect("TEXT", preedit_cursor=-1, deleted=[4, 3])
        probe.field("hunter2", 7, 7, TextPurpose.PASSWORD)
        told = method.expect(m.FocusedField)
        assert (told.surrounding, told.flags & FieldFlag.SURROUNDING) == ("", 0)
        probe.create("other", 9, 9, on=1)
        probe.expect("TEXT", window=0, preedit="")
        probe.field("x", 0, 0, 0, on=1)
        method.expect(m.FocusedField, surrounding="x")
        method.take(m.FocusedField)
        probe.field("x", 0, 0, 0, on=1)
        probe.roundtrip()
        assert method.take(m.FocusedField) == [], "the same field is no change"
        probe.clear_field(on=1)
        method.expect(m.FocusedField, field_id=0)
    for text, cursor, reason in (b"ab", 3, "no place in a text of 2"), (b"a\xff", 0, "not UTF-8"):
        with pytest.raises(CallError, match=reason):
            probe.field(text, cursor, 0, 0)


def test_buttons_have_modifiers_a_time_and_a_count(desktop, probe):
    window = probe.show(desktop)
    before = time.monotonic_ns() // 1_000_000
    desktop.key_down("shift")
    desktop.click(window.x + 10.5, window.y + 20, count=3)
    desktop.click(window.x + 10.5, window.y + 20, "right")
    desktop.scroll(0, -2)
    desktop.key_up("shift")
    events = probe.take("BUTTON", "SCROLL")
    buttons = [event for event in events if event.type == TYPES["BUTTON"]]
    assert [event.clicks for event in buttons] == [1, 1, 2, 2, 3, 3, 1, 1]
    assert {(event.x, event.y) for event in buttons} == {(10.5, 20)}
    assert {event.modifiers for event in events} == {Mod.SHIFT}
    assert sum(event.steps for event in events) == -2
    elapsed = time.monotonic_ns() // 1_000_000 - before
    assert all((event.time_ms - before) % 2**32 <= elapsed for event in buttons)


def test_fingers_are_the_pointer_until_they_are_asked_for(desktop, probe):
    window = probe.show(desktop)
    kinds = ["MOTION", "BUTTON", "LEAVE", "TOUCH_DOWN", "TOUCH_MOTION", "TOUCH_UP"]

    def touch():
        desktop.touch("down", 0, window.x + 5, window.y + 6)
        desktop.touch("down", 1, window.x + 50, window.y + 60)
        desktop.touch("motion", 0, window.x + 7, window.y + 8)
        desktop.touch("up", 0)
        desktop.touch("up", 1)
        names = {TYPES[kind]: kind for kind in kinds}
        return [f"{names[event.type]} {event.x}" for event in probe.take(*kinds)]

    assert touch() == ["MOTION 5", "BUTTON 5", "MOTION 7", "BUTTON 7", "LEAVE 0"]
    probe.touch(1)
    assert touch() == [
        "TOUCH_DOWN 5",
        "TOUCH_DOWN 50",
        "TOUCH_MOTION 7",
        "TOUCH_UP 7",
        "TOUCH_UP 50",
    ]


def test_cursors(desktop, probe):
    window = probe.show(desktop)
    x, y = window.center
    desktop.pointer(x, y)
    pictures = set()
    for shape in CursorShape.TEXT, CursorShape.WAIT, CursorShape.HIDDEN:
        probe.cursor(shape)
        probe.roundtrip()
        pictures.add(desktop.screenshot(cursor=True).tobytes())
    assert len(pictures) == 3 and desktop.screenshot().tobytes() in pictures
    probe.icon(opaque(GREEN))
    probe.cursor_icon()
    probe.icon(0)
    probe.roundtrip()
    picture = desktop.screenshot(cursor=True).convert("RGB")
    assert [picture.getpixel((x + dx, y)) == GREEN for dx in (-3, -1, 12, 14)] == [0, 1, 1, 0]
