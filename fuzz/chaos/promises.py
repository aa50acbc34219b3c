"""What must be true after every mishap. Each check raises if it does not become so."""

import contextlib
import socket
from collections.abc import Sequence
from typing import Any

from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.theme import TITLE_HEIGHT

from .programs import Program

# Longer than the delay before a held key repeats.
_QUIET_TICKS = 8
# How much of a title bar must lie on an output for the pointer to grab it.
_GRIP_WIDTH, _GRIP_HEIGHT = 20, 10


def none_is_lost(desktop: Desktop, programs: Sequence[Program]) -> None:
    def all_are_back() -> bool:
        for program in programs:
            status = program.process.poll()
            assert status is None, f"the {program.title} program ended with {status}"
        titles = [window.title for window in desktop.windows()]
        return all(titles.count(program.title) == 1 for program in programs)

    desktop.wait_until(all_are_back, "one window of each program")


def draws(desktop: Desktop, program: Program) -> None:
    window, greens = desktop.wait_for_window(program.title), set()

    def has_changed() -> bool:
        picture = desktop.screenshot(window=window).convert("RGB")
        red, green, blue = picture.crop((100, 90, 101, 91)).tobytes()
        if (red, blue) == (255, program.blue):
            greens.add(green)
        return len(greens) > 1

    desktop.wait_until(has_changed, f"new frames of the {program.title} program")


def no_key_sticks(desktop: Desktop, programs: Sequence[Program]) -> None:
    since = [len(program.lines()) for program in programs]
    for program, start in zip(programs, since, strict=True):
        desktop.wait_until(
            lambda: program.has_been_quiet(_QUIET_TICKS, start),  # noqa: B023
            f"keys to stop repeating in the {program.title} program",
        )


def takes_keys(desktop: Desktop, program: Program) -> None:
    """Exactly these, and so with no modifier that has stuck."""
    desktop.focus(desktop.wait_for_window(program.title))
    before = len(program.pressed())
    desktop.type("abc")
    desktop.wait_until(lambda: len(program.pressed()) >= before + 3, f"keys in {program.title}")
    assert program.pressed()[before:] == ["a", "b", "c"], (
        program.title,
        program.pressed()[before:],
    )


def title_bars_are_within_reach(desktop: Desktop) -> None:
    def can_grab(window: dict[str, Any], output: dict[str, Any]) -> bool:
        top = window["y"] - TITLE_HEIGHT * window["decorated"]
        right = min(window["x"] + window["width"], output["x"] + output["width"])
        bottom = min(top + TITLE_HEIGHT, output["y"] + output["height"])
        return bool(
            right - max(window["x"], output["x"]) >= _GRIP_WIDTH
            and bottom - max(top, output["y"]) >= _GRIP_HEIGHT
        )

    def all_can_be_grabbed() -> bool:
        outputs = desktop.outputs()
        windows = [each for each in desktop.control("windows") if each["type"] == "normal"]
        return all(any(can_grab(window, output) for output in outputs) for window in windows)

    desktop.wait_until(all_can_be_grabbed, "every title bar to be on an output")


def try_to_unlock(desktop: Desktop) -> None:
    """As a client with only the display socket, which is quicker to reconnect than any locker."""
    requests = (m.Hello(1, "thief"), m.SessionLock(1), m.SessionUnlock(), m.Sync(1))
    with socket.socket(socket.AF_UNIX) as peer, contextlib.suppress(ConnectionError):
        peer.settimeout(desktop.timeout)
        peer.connect(desktop.socket_path)
        peer.sendall(b"".join(request.encode() for request in requests))
        answers = b""
        while m.SyncDone(1).encode() not in answers and (more := peer.recv(65536)):
            answers += more


def stays_locked(desktop: Desktop, programs: Sequence[Program]) -> None:
    try_to_unlock(desktop)
    assert desktop.stats()["locked"], "the lock has opened"
    desktop.type("z")
    blues = {program.blue for program in programs}
    for output in desktop.outputs():
        picture = desktop.screenshot(output=output["name"])
        for _, color in picture.getcolors(picture.width * picture.height) or ():
            assert isinstance(color, tuple)
            assert color[0] != 255 or color[2] not in blues, "a window shows through the lock"


def nothing_typed_under_the_lock_arrived(programs: Sequence[Program]) -> None:
    for program in programs:
        assert "z" not in program.pressed(), f"the {program.title} program got the locker's keys"
