"""One cycle of use, which leaves the desktop as it found it."""

import contextlib
import socket
import subprocess
from collections.abc import Iterator

import plexy
from plexy.testing import Desktop

from .features import churn_features
from .peers import PATIENCE_SECONDS


def cycle(desktop: Desktop, number: int) -> None:
    """Titles and texts differ every time, so that a cache keyed by one of them grows."""
    clients = len(desktop.clients())
    output = desktop.add_output(400 + number % 7 * 16, 300, scale=(1, 1.5, 2)[number % 3])
    with _killed_afterwards(desktop, "weston-simple-shm"), _killed_afterwards(desktop, "xlogo"):
        _native_client(desktop, number, output)
        _bridged_clipboards(desktop, f"text {number} " * 2000)
        _half_made_connections(desktop)
        churn_features(desktop, number)
    desktop.remove_output(output)
    desktop.wait_until(lambda: len(desktop.clients()) <= clients, "the clients to go")


@contextlib.contextmanager
def _killed_afterwards(desktop: Desktop, program: str) -> Iterator[None]:
    before = len(desktop.windows())
    with subprocess.Popen([program], env=desktop.environment) as process:
        try:
            desktop.wait_until(lambda: len(desktop.windows()) > before, f"{program}'s window")
            yield
        finally:
            process.kill()
    desktop.wait_until(lambda: len(desktop.windows()) == before, f"{program}'s window to go")


def _native_client(desktop: Desktop, number: int, output: str) -> None:
    with contextlib.closing(plexy.connect(desktop.socket_path)) as display:
        window = display.window(f"window {number}", 200 + number % 50, 150, app_id=f"app{number}")
        panel = display.layer_surface("top", 0, 20, anchor=["top"], exclusive_zone=20)
        window.on_draw = panel.on_draw = lambda frame: frame.fill("#336")
        display.run(until=lambda: window.focused, timeout=PATIENCE_SECONDS)
        window.popup(10, 10, 60, 80).on_draw = window.on_draw
        display.clipboard.copy(f"copied {number}")
        display.roundtrip()
        desktop.click(*desktop.window(window.id).center)
        desktop.type(f"a{chr(0x4E00 + number % 2000)}")
        desktop.maximize(window.id)
        display.run(until=lambda: window.maximized, timeout=PATIENCE_SECONDS)
        desktop.restore(window.id)
        [place] = (each for each in desktop.outputs() if each["name"] == output)
        desktop.move(window.id, place["x"] + 20, place["y"] + 40)
        desktop.set_output(output, transform="90")
        desktop.copy(text := f"pasted {number}")
        display.run(until=lambda: display.clipboard.mime_types, timeout=PATIENCE_SECONDS)
        display.roundtrip()
        assert display.clipboard.paste() == text
        desktop.screenshot(output=output)


def _bridged_clipboards(desktop: Desktop, text: str) -> None:
    def output_of(*command: str) -> str:
        return subprocess.run(
            command, env=desktop.environment, capture_output=True, timeout=PATIENCE_SECONDS
        ).stdout.decode()

    command = ["wl-copy", "--foreground", text]
    with subprocess.Popen(command, env=desktop.environment) as source:
        try:
            desktop.wait_until(lambda: output_of("wl-paste", "-n") == text, "wl-copy's text")
            desktop.focus(next(each for each in desktop.windows() if each.title == "xlogo"))
            paste = ["xclip", "-out", "-selection", "clipboard"]
            desktop.wait_until(lambda: output_of(*paste) == text, "the text to reach X11")
        finally:
            source.kill()


def _half_made_connections(desktop: Desktop) -> None:
    for path in (desktop.socket_path, desktop.control_path, desktop.eis_path):
        with socket.socket(socket.AF_UNIX) as peer:
            peer.connect(path)
            peer.send(b"\1")
