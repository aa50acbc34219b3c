"""The clipboard and drag-and-drop in the C library."""

import contextlib
import os
import random
import signal
import time

import pytest

from plexy._control import Control
from plexyd.protocol.constants import DragAction, SelectionKind
from support.c_probe import TYPES, CallError
from support.clients import GREEN
from support.raw import opaque

CLIPBOARD, PRIMARY = SelectionKind.CLIPBOARD, SelectionKind.PRIMARY
BOTH = DragAction.COPY | DragAction.MOVE
LARGE = random.Random(1).randbytes(3 << 19)


def test_text_goes_both_ways_under_any_of_its_names(desktop, probe):
    probe.show(desktop)
    probe.copy_text(PRIMARY, "primär")
    probe.roundtrip()
    assert desktop.paste(primary=True) == "primär"
    for mime_type, data, text in [
        ("text/plain; charset=UTF-8", "é😀".encode(), "é😀"),
        ("STRING", b"\xe9", "é"),
        ("UTF8_STRING", b"a\xff\xed\xa0\x80\xc3", "a" + "\ufffd" * 5),
    ]:
        desktop.copy(data, mime_type)
        probe.expect("SELECTION", code=CLIPBOARD)
        probe.roundtrip()
        assert mime_type in [each.name for each in probe.describe().types]
        assert probe.paste(CLIPBOARD, "image/png") == 0
        assert probe.paste(CLIPBOARD, "text/plain") == 1
        probe.expect("PASTE", data=data, text=text, error=None)


def test_large_data_reaches_the_program_itself_and_outlives_it(desktop, probe):
    probe.show(desktop)
    probe.add("a/large", LARGE)
    probe.add_text("words")
    probe.copy(CLIPBOARD)
    probe.data()
    probe.roundtrip()
    probe.paste(CLIPBOARD, "a/large")
    probe.expect("PASTE", data=LARGE, text="", mime_type="a/large")
    probe.finish()
    assert (desktop.paste_bytes("a/large"), desktop.paste()) == (LARGE, "words")


def test_readers_that_stall_or_leave_cost_only_their_own_paste(desktop, probe):
    probe.show(desktop)
    probe.add("a/b", LARGE)
    probe.copy(PRIMARY)
    probe.roundtrip()
    with Control(desktop.socket_path) as control, contextlib.ExitStack() as stack:
        pipes = []
        for _ in range(65):
            pipes.append(stack.enter_context(control.request_file("paste", primary=True)[1]))
            probe.roundtrip()
        assert 0 < len(pipes[0].read()) < len(LARGE)
        assert pipes[1].read() == LARGE
    assert desktop.paste_bytes("a/b", primary=True) == LARGE


@pytest.mark.slow
def test_a_silent_source_has_10_seconds(desktop, probes):
    source, probe = probes(desktop), probes(desktop)
    source.show(desktop, "source")
    source.copy_text(PRIMARY, "never sent")
    source.roundtrip()
    probe.show(desktop)
    os.kill(source.process.pid, signal.SIGSTOP)
    try:
        os.waitid(os.P_PID, source.process.pid, os.WSTOPPED)
        started = time.monotonic()
        probe.paste(PRIMARY, "text/plain")
        assert "sent nothing for 10 s" in probe.expect("PASTE").error
        assert time.monotonic() - started >= 10
    finally:
        os.kill(source.process.pid, signal.SIGCONT)


@pytest.mark.slow
def test_closing_waits_2_seconds_for_a_paste_that_has_stalled(desktop, probe):
    probe.show(desktop)
    probe.add("a/b", LARGE)
    probe.copy(PRIMARY)
    probe.roundtrip()
    with (
        Control(desktop.socket_path) as control,
        control.request_file("paste", primary=True)[1] as pipe,
    ):
        started = time.monotonic()
        probe.finish()
        assert time.monotonic() - started >= 1.99
        assert 0 < len(pipe.read()) < len(LARGE)


def test_mistakes_are_named(desktop, probe):
    with pytest.raises(CallError, match="copying needs the keyboard focus"):
        probe.copy_text(CLIPBOARD, "early")
    probe.show(desktop)
    with pytest.raises(CallError, match="at least one MIME type"):
        probe.copy(CLIPBOARD)
    with pytest.raises(CallError, match="no selection 2"):
        probe.paste(2, "text/plain")
    with pytest.raises(CallError, match="1 to 255 bytes"):
        probe.add("x" * 256, "")
    for number in range(128):
        probe.add(f"{number:255}", "")
    with pytest.raises(CallError, match="128 types"):
        probe.add("a/b", "")
    probe.copy(CLIPBOARD)
    probe.take()
    assert len(probe.describe().types) == 128


@pytest.mark.parametrize(
    ("allowed", "declined_at", "outcome"),
    [
        (BOTH, None, DragAction.COPY),
        (DragAction.MOVE, None, DragAction.MOVE),
        (DragAction.MOVE, "DRAG_OVER", DragAction.NONE),
        (DragAction.MOVE, "DROP", DragAction.NONE),
    ],
)
def test_a_drag_between_two_programs(desktop, probes, allowed, declined_at, outcome):
    source, target = probes(desktop), probes(desktop)
    desktop.move(source.show(desktop, "source"), 0, 0)
    desktop.move(target.show(desktop, "target"), 300, 0)
    target.accept(allowed, "image/png", "text/plain")
    target.decline(TYPES.get(declined_at, 0))
    source.add_text("dragged")
    source.icon(opaque(GREEN))
    desktop.pointer(10, 10)
    desktop.button("left", True)
    source.drag(BOTH)
    source.roundtrip()
    desktop.pointer(320, 30)
    target.expect("DRAG_OVER", x=20, y=30, mime_type="text/plain;charset=utf-8")
    target.roundtrip()
    assert desktop.screenshot(cursor=True).getpixel((332, 29))[:3] == GREEN
    desktop.button("left", False)
    target.expect("DRAG_LEAVE")
    if declined_at != "DRAG_OVER":
        target.expect("DROP", x=20, y=30, text="dragged", action=outcome or allowed)
    assert source.expect("DRAG_END").action == outcome


def test_a_drag_that_comes_after_the_release_just_ends(desktop, probe):
    probe.show(desktop)
    probe.add_text("late")
    probe.drag(DragAction.COPY)
    assert [event.action for event in probe.take("DRAG_END")] == [DragAction.NONE]
