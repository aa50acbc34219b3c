"""XDND, with real toolkits or the native library at both ends."""

import pytest

from support.x11 import GREEN, find_window
from support.x11_programs import start_toolkit

pytestmark = pytest.mark.slow


def hover(desktop, start, end, arrived):
    """Drags as a hand does: it keeps moving a little until the target has noticed."""
    desktop.pointer(*start)
    desktop.button("left", True)
    steps = iter(range(1, 1 << 30))

    def move_on():
        step = next(steps)
        if step <= 10:
            desktop.pointer(start[0] + 3 * step, start[1])
        else:
            desktop.pointer(end[0] + step % 2, end[1])
        return step > 12 and arrived()

    desktop.wait_until(move_on, "the drag to arrive")


def start_pair(desktop, directory, source_kind, target_kind):
    target = start_toolkit(desktop, directory, target_kind, "target", 700, 100)
    return start_toolkit(desktop, directory, source_kind, "source", 100, 100), target


@pytest.mark.parametrize(
    ("source_kind", "target_kind"),
    [
        ("gtk-x11", "gtk-wayland"),
        ("gtk-wayland", "gtk-x11"),
        ("qt-x11", "gtk-wayland"),
        ("gtk-wayland", "qt-x11"),
        ("gtk-x11", "qt-x11"),
        ("qt-x11", "gtk-x11"),
        ("gtk-x11", "plexy-native"),
        ("plexy-native", "qt-x11"),
    ],
)
def test_text_is_dragged_across_twice(desktop, tmp_path, source_kind, target_kind):
    source, target = start_pair(desktop, tmp_path, source_kind, target_kind)
    for count in (1, 2):
        seen = len(target.lines)
        hover(desktop, source.source, target.target, lambda n=seen: "hovering" in target.lines[n:])
        desktop.button("left", False)
        desktop.wait_until(lambda n=count: target.lines.count("dropped Grüße from source") == n)
        desktop.wait_until(lambda n=count: source.lines.count("ended") == n)
    assert "deleted" not in source.lines


@pytest.mark.parametrize("kinds", [("gtk-x11", "gtk-wayland"), ("gtk-wayland", "gtk-x11")])
def test_plexyctl_drags_across(desktop, tmp_path, kinds):
    source, target = start_pair(desktop, tmp_path, *kinds)
    desktop.drag(*source.source, *target.target, patience=30)
    assert target.wait_for("dropped") == "dropped Grüße from source"


@pytest.mark.parametrize(
    "kinds",
    [
        ("gtk-x11", "gtk-wayland"),
        ("qt-wayland", "gtk-x11"),
        ("qt-x11", "plexy-native"),
        ("plexy-native", "gtk-x11"),
    ],
)
def test_shift_moves(desktop, tmp_path, kinds):
    source, target = start_pair(desktop, tmp_path, *kinds)
    desktop.key_down("shift")
    try:
        hover(desktop, source.source, target.target, lambda: target.lines.count("hovering") > 3)
        desktop.button("left", False)
        target.wait_for("dropped")
    finally:
        desktop.key_up("shift")
    assert source.wait_for("deleted")


@pytest.mark.parametrize("kind", ["gtk-x11", "qt-x11"])
def test_a_drag_within_one_window(desktop, tmp_path, kind):
    program = start_toolkit(desktop, tmp_path, kind, "both", 100, 100)
    hover(desktop, program.source, program.target, lambda: "hovering" in program.lines)
    desktop.button("left", False)
    assert program.wait_for("dropped") == "dropped Grüße from both"


@pytest.mark.parametrize("ending", ["escape", "over nothing", "death"])
def test_a_drag_that_comes_to_nothing_leaves_no_trace(desktop, tmp_path, ending):
    source, target = start_pair(desktop, tmp_path, "qt-x11", "gtk-x11")
    hover(desktop, source.source, target.target, lambda: "hovering" in target.lines)

    def shows_icon():
        return GREEN in {color for _, color in desktop.screenshot(cursor=True).getcolors(1 << 24)}

    desktop.wait_until(shows_icon)
    if ending == "escape":
        desktop.key("Escape")
    elif ending == "death":
        source.process.kill()
        desktop.wait_for_no_window("source")
    else:
        desktop.pointer(600, 600)
        desktop.wait_until(lambda: desktop.screenshot(cursor=True).getpixel((625, 625)) == GREEN)
    desktop.button("left", False)
    if ending != "death":
        source.wait_for("ended")
    desktop.wait_until(lambda: not shows_icon())
    desktop.click(*target.source)
    target.wait_for("pressed")
    assert not any(line.startswith("dropped") for line in target.lines)


def test_drags_to_and_from_chromium(desktop, tmp_path):
    other = start_toolkit(desktop, tmp_path, "gtk-wayland", "other", 800, 100)
    page = start_toolkit(desktop, tmp_path, "chromium-x11", "page", 100, 100)
    hover(desktop, page.source, other.target, lambda: "hovering" in other.lines)
    desktop.button("left", False)
    assert other.wait_for("dropped") == "dropped Grüße from page"

    def is_hovered():
        return desktop.window(page.window).title == "page hovering"

    hover(desktop, other.source, page.target, is_hovered)
    desktop.button("left", False)
    find_window(desktop, "page Grüße from other")
