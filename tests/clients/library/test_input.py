import time

import pytest

from plexyd.protocol.clicks import ClickCounter
from support.clients import record, run_until, settle, show

# Linux key codes, named for what a US keyboard prints on them.
KEY_EQUAL, KEY_E, KEY_Y, KEY_A, KEY_SEMICOLON, KEY_C, KEY_Q = 13, 18, 21, 30, 39, 46, 16
KEY_CAPSLOCK, KEY_RIGHTALT, KEY_LEFTCTRL, KEY_MENU, KEY_O = 58, 100, 29, 127, 24


def tap(desktop, *codes):
    for code in codes:
        desktop.key_down(code)
        desktop.key_up(code)


def text_of(display, keys):
    settle(display)
    return "".join(key.text for key in keys if not key.repeated)


def test_typed_text_arrives_as_text(desktop, display):
    window, _ = show(desktop, display)
    keys = record(window, "on_key")
    desktop.type("Hello, Grüße € 日本 🙂!")
    assert text_of(display, keys) == "Hello, Grüße € 日本 🙂!"


@pytest.mark.parametrize(
    ("combination", "name", "shortcut"),
    [
        ("ctrl+c", "c", "ctrl+c"),
        ("ctrl+shift+z", "Z", "ctrl+shift+z"),
        ("shift+tab", "ISO_Left_Tab", "shift+tab"),
        ("enter", "Return", "return"),
        ("alt+x", "x", "alt+x"),
    ],
)
def test_control_keys_and_shortcuts_have_names_and_no_text(
    desktop, display, combination, name, shortcut
):
    window, _ = show(desktop, display)
    keys, releases = record(window, "on_key"), record(window, "on_key_release")
    desktop.key(combination)
    assert text_of(display, keys) == ""
    assert (keys[-1].name, keys[-1].shortcut) == (name, shortcut)
    assert keys[-1].modifiers == set(combination.split("+")[:-1])
    assert {key.code for key in releases} == {key.code for key in keys}


@pytest.mark.parametrize(
    ("value", "spellings", "others"),
    [
        ("ctrl+return", ["ctrl+enter", "Control + Enter", "CTRL+Return"], ["enter", "alt+enter"]),
        ("ctrl+shift+z", ["shift+ctrl+z", "Ctrl+Shift+Z"], ["ctrl+z", "ctrl+Z", "z"]),
        ("ctrl+shift+plus", ["ctrl++", "ctrl+plus", "ctrl+shift+="], ["ctrl+=", "+", "ctrl+"]),
        ("ctrl+comma", ["ctrl+,"], [",", "hyper+,"]),
        ("super+next", ["win+pagedown", "logo+Page_Down", "meta+next"], ["super+pageup"]),
        ("shift+tab", ["Shift+Tab", "shift+ISO_Left_Tab"], ["tab"]),
        ("escape", ["esc", "Escape"], ["", "\0", "\ud800", "no such key", 27, None]),
        ("shift_l", ["shift"], ["ctrl"]),
    ],
)
def test_a_shortcut_equals_each_spelling_that_presses_it(
    desktop, display, value, spellings, others
):
    window, _ = show(desktop, display)
    keys = record(window, "on_key")
    for spelling in spellings:
        desktop.key(spelling)
        settle(display)
        shortcut = keys[-1].shortcut
        assert (f"{shortcut}", {value: "found"}[shortcut]) == (value, "found")
        assert [each for each in spellings if shortcut != each or each != shortcut] == []
        assert shortcut in spellings
        assert shortcut not in others


def test_layout_dead_keys_compose_and_locks(plexy_desktops, connect):
    desktop = plexy_desktops(config='[keyboard]\nlayout = "de"\noptions = "compose:menu"')
    display = connect(desktop)
    window, _ = show(desktop, display)
    keys = record(window, "on_key")
    tap(desktop, KEY_Y, KEY_SEMICOLON, KEY_EQUAL, KEY_E, KEY_MENU, KEY_O, KEY_C)
    desktop.key_down(KEY_RIGHTALT)
    tap(desktop, KEY_Q)
    desktop.key_up(KEY_RIGHTALT)
    tap(desktop, KEY_CAPSLOCK, KEY_A)
    assert text_of(display, keys) == "zöé©@A"


def test_shortcuts_stay_latin_in_a_cyrillic_layout(plexy_desktops, connect):
    desktop = plexy_desktops(config='[keyboard]\nlayout = "ru,us"')
    display = connect(desktop)
    window, _ = show(desktop, display)
    keys = record(window, "on_key")
    tap(desktop, KEY_C)
    desktop.key_down(KEY_LEFTCTRL)
    tap(desktop, KEY_C)
    assert text_of(display, keys) == "с"
    assert keys[-1].shortcut == "ctrl+c"


@pytest.mark.parametrize("ending", ["release", "focus"])
def test_a_held_key_repeats_until_it_ends(plexy_desktops, connect, ending):
    desktop = plexy_desktops(config="[keyboard]\nrepeat_rate = 100\nrepeat_delay = 20")
    display = connect(desktop)
    other, window = show(desktop, display)[1], show(desktop, display)[0]
    keys = record(window, "on_key")
    desktop.key_down("shift")
    desktop.key_down(KEY_A)
    run_until(display, lambda: len(keys) > 4)
    assert [(key.text, key.repeated) for key in keys[1:4]] == [("A", False), *[("A", True)] * 2]
    desktop.key_up(KEY_A) if ending == "release" else desktop.focus(other)
    settle(display)
    count = len(keys)
    display.run(timeout=0.1)
    assert len(keys) == count


def test_a_slow_callback_makes_no_repeats_of_a_released_key(plexy_desktops, connect):
    desktop = plexy_desktops(config="[keyboard]\nrepeat_rate = 100\nrepeat_delay = 20")
    display = connect(desktop)
    window, _ = show(desktop, display)
    keys = []
    window.on_key = lambda key: (keys.append(key), desktop.key_up(KEY_A), time.sleep(0.1))
    desktop.key_down(KEY_A)
    run_until(display, lambda: keys)
    display.run(timeout=0.05)
    assert not any(key.repeated for key in keys[2:])


def test_pointer_events(desktop, display):
    window, entry = show(desktop, display)
    names = ("on_motion", "on_button", "on_button_release", "on_scroll", "on_leave")
    events = record(window, *names)
    desktop.key_down("ctrl")
    desktop.click(entry.x + 12, entry.y + 34, button="right")
    desktop.key_up("ctrl")
    desktop.scroll(0, 2)
    desktop.pointer(799, 599)
    settle(display)
    motion, press, release, *scrolls, leave = events
    assert (motion.x, motion.y) == (press.x, press.y) == (scrolls[0].x, scrolls[0].y) == (12, 34)
    assert (press.button, release.button, press.modifiers) == ("right", "right", {"ctrl"})
    assert (sum(s.steps for s in scrolls), sum(s.dy for s in scrolls)) == (2, 30)
    assert leave == "on_leave"


def test_clicks_in_a_row_are_counted_when_they_happen(desktop, display):
    window, entry = show(desktop, display)
    events = record(window, "on_button", "on_button_release")
    began = time.monotonic()
    desktop.click(entry.x + 10, entry.y + 10, count=3)
    time.sleep(0.45)
    desktop.click(entry.x + 10, entry.y + 10)
    desktop.click(entry.x + 15, entry.y + 10)
    desktop.click(entry.x + 15, entry.y + 10, button="right")
    ended = time.monotonic()
    settle(display)
    assert [event.clicks for event in events] == [1, 1, 2, 2, 3, 3, 1, 1, 1, 1, 1, 1]
    times = [began - 0.001, *(event.time for event in events), ended]
    assert times == sorted(times)
    assert events[6].time - events[5].time > 0.4


@pytest.mark.parametrize(
    ("target", "time_ms", "x", "count"),
    [("a", 299, 4, 2), ("a", 300, 0, 1), ("a", 0, 4.1, 1), ("b", 0, 0, 1)],
)
def test_a_row_of_clicks_has_its_bounds_also_where_the_clock_wraps(target, time_ms, x, count):
    counter = ClickCounter()
    assert counter.press("a", 2**32 - 100, 0, 0) == 1
    assert counter.press(target, time_ms, x, 0) == count


def test_two_taps_are_a_double_click(desktop, display):
    window, entry = show(desktop, display)
    presses = record(window, "on_button")
    for _ in range(2):
        desktop.touch("down", 1, entry.x + 5, entry.y + 6)
        desktop.touch("up", 1, 0, 0)
    settle(display)
    first, second = presses
    soon = round(second.time - first.time, 3) < 0.4
    assert (first.clicks, second.clicks) == (1, 1 + soon)


def test_touches_arrive_or_else_act_as_the_left_button(desktop, display):
    window, entry = show(desktop, display)

    def swipe():
        desktop.touch("down", 1, entry.x + 5, entry.y + 6)
        desktop.touch("motion", 1, entry.x + 7, entry.y + 8)
        desktop.touch("up", 1, 0, 0)
        settle(display)

    clicks = record(window, "on_button", "on_button_release")
    swipe()
    touches = record(window, "on_touch")
    swipe()
    assert [(c.button, c.x, c.y) for c in clicks] == [("left", 5, 6), ("left", 7, 8)]
    assert [(t.phase, t.x) for t in touches] == [("down", 5), ("motion", 7), ("up", 7)]
