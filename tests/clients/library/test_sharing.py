import asyncio
import os
import random
import sys

import pytest
from PIL import Image

import plexy
from plexy import _transfers
from support.clients import GREEN, meanwhile, record, run_until, settle, show

TEXT = "Grüße\r\n日本語 \0 🙂"
COPY_AND_EXIT = """
import plexy, random
display = plexy.connect()
window = display.window("source")
display.run(until=lambda: window.focused)
display.clipboard.copy({"a/b": random.Random(1).randbytes(3 << 20), "text/plain": b"kept"})
"""


def test_text_is_one_call_each_way(desktop, display):
    show(desktop, display)
    display.clipboard.copy(TEXT)
    assert meanwhile(display, desktop.paste) == TEXT
    desktop.copy("from outside")
    assert display.clipboard.paste() == "from outside"


def test_the_primary_selection_is_separate(desktop, display):
    show(desktop, display)
    display.clipboard.copy("clipboard")
    display.primary.copy("primary")
    assert (display.clipboard.paste(), display.primary.paste()) == ("clipboard", "primary")
    assert meanwhile(display, desktop.paste_bytes, primary=True) == b"primary"


def test_a_large_paste_from_oneself_works_inside_a_callback(desktop, display):
    window, _ = show(desktop, display)
    data, pasted = random.Random(1).randbytes(40 << 20), []
    display.clipboard.copy({"application/octet-stream": data})
    window.on_key = lambda _: pasted.append(
        display.clipboard.paste_bytes("application/octet-stream")
    )
    desktop.key("v")
    run_until(display, lambda: pasted)
    assert pasted[0] == data


def test_types_changes_and_emptiness(desktop, display):
    show(desktop, display)
    changes = record(display.clipboard, "on_change")
    desktop.copy(b"\x89PNG", mime_type="image/png")
    assert display.clipboard.paste() is None
    assert display.clipboard.paste_bytes("image/png") == b"\x89PNG"
    assert display.clipboard.mime_types == ("image/png",)
    run_until(display, lambda: changes)
    desktop.copy("café".encode("latin-1"), mime_type="STRING")
    assert display.clipboard.paste() == "café"
    display.clipboard.copy("")
    assert display.clipboard.paste() == ""
    display.clipboard.clear()
    assert (display.clipboard.paste(), display.clipboard.mime_types) == (None, ())


def test_async_paste_works_without_run_async(desktop, display):
    show(desktop, display)
    display.clipboard.copy("x" * 3_000_000)

    async def both():
        board = display.clipboard
        return await asyncio.gather(board.paste_async(), board.paste_bytes_async("text/plain"))

    assert asyncio.run(both()) == ["x" * 3_000_000, b"x" * 3_000_000]


def test_without_the_focus_both_are_refused_and_the_clipboard_stays(desktop, display):
    desktop.copy("before")
    with pytest.raises(plexy.RefusedError, match="focus"):
        display.clipboard.copy("after")
    with pytest.raises(plexy.RefusedError, match="focus"):
        display.clipboard.paste()
    settle(display)
    assert desktop.paste() == "before"


def test_after_the_focus_has_gone_newer_contents_are_refused_and_not_empty(desktop, connect):
    display = connect(desktop)
    desktop.copy("seen")
    show(desktop, display)
    show(desktop, connect(desktop))
    # The user may have pressed Ctrl+V just before clicking elsewhere.
    assert display.clipboard.paste() == "seen"
    desktop.copy("newer")
    with pytest.raises(plexy.RefusedError, match="focus"):
        display.clipboard.paste()


def test_what_a_script_copies_outlives_it(desktop):
    assert desktop.launch([sys.executable, "-c", COPY_AND_EXIT]).wait(30) == 0
    assert desktop.paste() == "kept"
    assert desktop.paste_bytes("a/b") == random.Random(1).randbytes(3 << 20)


@pytest.mark.parametrize("readers", [_transfers.MAX_WRITERS, _transfers.MAX_WRITERS + 1])
def test_one_paste_too_many_ends_the_one_stalled_longest(desktop, display, readers):
    from plexyd._wire import Descriptor
    from plexyd.protocol.messages import Receive

    show(desktop, display)
    data = bytes(200_000)
    display.primary.copy({"a/b": data})
    pipes = []
    for _ in range(readers):
        ours, theirs = os.pipe()
        pipes.append(open(ours, "rb"))  # noqa: SIM115
        display._link.send(Receive(display.primary._offer.id, "a/b", Descriptor(theirs)))
        display.roundtrip()
    whole = meanwhile(display, lambda: [pipe.read() == data for pipe in pipes])
    for pipe in pipes:
        pipe.close()
    assert whole == [readers == _transfers.MAX_WRITERS] + [True] * (readers - 1)


class Pair:
    """Two programs side by side. A press in the first starts a drag."""

    def __init__(self, desktop, connect, data=TEXT, **options):
        self.desktop = desktop
        self.displays = [connect(desktop), connect(desktop)]
        self.target, entry = show(desktop, self.displays[1])
        desktop.move(entry, 400, 0)
        self.source, entry = show(desktop, self.displays[0])
        desktop.move(entry, 0, 0)
        self.ends = []
        self.drops = record(self.target, "on_drop")
        self.source.on_button = lambda _: self.source.start_drag(
            data, on_end=self.ends.append, **options
        )

    def drag_to(self, x, y):
        self.desktop.pointer(50, 50)
        self.desktop.button("left", True)
        self.settle()
        self.desktop.pointer(x, y)
        self.settle()

    def settle(self):
        for display in self.displays * 2:
            settle(display)

    def release(self):
        self.desktop.button("left", False)
        run_until(self.displays, lambda: self.ends)
        self.settle()


@pytest.mark.parametrize(
    ("offered", "taken", "action"),
    [(["copy"], ["move", "copy"], "copy"), (["copy", "move"], ["move", "copy"], "move")],
)
def test_a_drop_delivers_the_data_and_the_action(desktop, connect, offered, taken, action):
    pair = Pair(desktop, connect, actions=offered)
    pair.target.drop_actions = taken
    hovering = record(pair.target, "on_drag_over", "on_drag_leave")
    pair.drag_to(410, 20)
    pair.release()
    [drop] = pair.drops
    assert (drop.text, drop.x, drop.y, drop.action, pair.ends) == (TEXT, 10, 20, action, [action])
    assert "text/plain" in hovering[0].mime_types and hovering[-1] == "on_drag_leave"


def test_a_lone_name_stands_for_a_list_of_one(desktop, connect):
    pair = Pair(desktop, connect, {"image/png": b"picture"}, actions="move")
    pair.target.drop_types, pair.target.drop_actions = "image/png", "move"
    pair.drag_to(410, 20)
    pair.release()
    assert ([drop.data for drop in pair.drops], pair.ends) == ([b"picture"], ["move"])


def test_a_large_drop_of_the_best_type(desktop, connect):
    data = random.Random(2).randbytes(8 << 20)
    pair = Pair(desktop, connect, {"text/plain": b"words", "image/png": data})
    pair.target.drop_types = ["image/png", "text/plain"]
    pair.drag_to(410, 20)
    pair.release()
    assert [(drop.mime_type, drop.data == data) for drop in pair.drops] == [("image/png", True)]


@pytest.mark.parametrize("why", ["type", "action", "place", "nothing there", "escape"])
def test_a_drag_that_comes_to_nothing(desktop, connect, why):
    pair = Pair(desktop, connect)
    pair.target.drop_types = ["image/png" if why == "type" else "text/plain"]
    pair.target.drop_actions = ["move" if why == "action" else "copy"]
    pair.target.on_drag_over = lambda event: why != "place"
    pair.drag_to(410, 300 if why == "nothing there" else 20)
    if why == "escape":
        desktop.key("escape")
    pair.release()
    assert (pair.drops, pair.ends) == ([], [None])


def test_a_move_is_not_reported_when_on_drop_fails(desktop, connect):
    pair = Pair(desktop, connect, actions=["move"])
    pair.target.on_drop = lambda drop: 1 / 0
    pair.drag_to(410, 20)
    with pytest.raises(ZeroDivisionError):
        pair.release()
    assert run_until(pair.displays, lambda: pair.ends) == [None]


def test_the_icon_follows_the_pointer_and_goes(desktop, connect):
    pair = Pair(
        desktop, connect, icon=plexy.Icon(Image.new("RGB", (20, 20), GREEN), hotspot=(5, 5))
    )
    pair.drag_to(300, 300)
    assert [desktop.pixel(x, 300) == GREEN for x in (294, 295, 314, 315)] == [0, 1, 1, 0]
    pair.release()
    assert desktop.pixel(300, 300) != GREEN


def test_a_drag_without_a_held_button_just_ends(desktop, display):
    window, _ = show(desktop, display)
    ends = []
    window.start_drag("late", on_end=ends.append)
    assert run_until(display, lambda: ends) == [None]
    settle(display)
