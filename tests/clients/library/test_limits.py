"""The libraries' limits and time-outs.

A loaded machine makes everything late and nothing early. So a time-out is checked exactly against
firing early, and loosely against firing late.
"""

import concurrent.futures
import contextlib
import math
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest

import plexy
from plexy._control import Control
from support.clients import build_c, c_flags, listed, run_until, show

LATE = 20
# The kernel counts a socket's time-out in ticks.
TICK = 0.02
PYTHON_CLIENT = """
import plexy
with plexy.connect() as display:
    display.window("python")
    display.run()
"""
TICKING = """
import signal
def tick(_, frame):
    if "client_socket" in frame.f_code.co_filename and "connect" in frame.f_code.co_name:
        print("interrupted", flush=True)
signal.signal(signal.SIGALRM, tick)
signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
"""
STOPPED_SOURCE = """
import os, signal, plexy
display = plexy.connect()
window = display.window("source")
display.run(until=lambda: window.focused)
# The server keeps no copy of a secret, so each paste waits for this program.
display.clipboard.copy({"text/plain": b"never sent", "x-kde-passwordManagerHint": b"secret"})
os.kill(os.getpid(), signal.SIGSTOP)
"""
C_SIZES = """
#include <plexy_client.h>
static void ignore(const plexy_event *event, void *data) {
    (void)event, (void)data;
}
int main(int count, char **words) {
    plexy_display *display = plexy_display_connect(0, words[count - 2]);
    if (plexy_window_create(display, "", 16385, 1, ignore, 0)) return 1;
    plexy_window *window = plexy_window_create(display, words[count - 1], 16384, 1, ignore, 0);
    /* Without a minimum, the server would fit it to the screen. */
    plexy_window_set_size_hints(window, 16384, 1, 0, 0);
    while (plexy_display_dispatch(display, -1) > 0) continue;
}
"""


def freeze(pid):
    os.kill(pid, signal.SIGSTOP)
    os.waitid(os.P_PID, pid, os.WSTOPPED)


def launch(desktop, *commands):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return [desktop.launch(command, **options) for command in commands]


def wait_for_both(desktop):
    desktop.wait_for_window("python")
    desktop.wait_for_window("reporter")


def assert_all_give_up(processes, started, seconds, reasons):
    def end(process):
        output = process.communicate(timeout=seconds + LATE)[0]
        return output, time.monotonic() - started

    with concurrent.futures.ThreadPoolExecutor(len(processes)) as pool:
        for (output, took), reason in zip(pool.map(end, processes), reasons, strict=True):
            assert reason in output and took >= seconds - TICK, (output, took)


@contextlib.contextmanager
def after(seconds, function, *arguments):
    timer = threading.Timer(seconds, function, arguments)
    timer.start()
    try:
        yield
    finally:
        timer.join()


@pytest.fixture
def clients(reporter):
    return [sys.executable, "-c", PYTHON_CLIENT], [reporter]


@pytest.mark.slow
def test_a_server_has_30_seconds_to_answer(plexy_desktops, clients):
    slow, silent = plexy_desktops(), plexy_desktops()
    freeze(slow.pid)
    freeze(silent.pid)
    with after(24, os.kill, slow.pid, signal.SIGCONT):
        started = time.monotonic()
        *_, plexyctl = launch(slow, *clients, ["plexyctl", "outputs"])
        waiting = launch(silent, *clients, ["plexyctl", "outputs"])
        reasons = [*["did not answer within 30 s"] * 2, "does not answer"]
        assert_all_give_up(waiting, started, 30, reasons)
    wait_for_both(slow)
    assert plexyctl.wait(30) == 0


def fill_backlog(desktop):
    freeze(desktop.pid)
    with contextlib.suppress(BlockingIOError):
        while True:
            with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK) as filler:
                filler.connect(desktop.socket_path)


@pytest.mark.slow
def test_a_full_backlog_is_waited_on_for_10_seconds_whatever_signals_come(plexy_desktop, clients):
    fill_backlog(plexy_desktop)
    started = time.monotonic()
    waiting = launch(plexy_desktop, *clients, [sys.executable, "-c", TICKING + PYTHON_CLIENT])
    assert_all_give_up(waiting, started, 10, ["accepts no connections"] * 3)


def test_a_signal_does_not_end_the_wait_for_a_full_backlog(plexy_desktop):
    fill_backlog(plexy_desktop)
    [client] = launch(plexy_desktop, [sys.executable, "-c", TICKING + PYTHON_CLIENT])
    try:
        assert client.stdout.readline() == "interrupted\n"
    finally:
        os.kill(plexy_desktop.pid, signal.SIGCONT)
    plexy_desktop.wait_for_window("python")


@pytest.mark.slow
def test_a_server_has_30_seconds_to_come_back(plexy_desktops, clients):
    slow, gone = plexy_desktops(), plexy_desktops()
    launch(slow, *clients)
    waiting = launch(gone, *clients)
    wait_for_both(slow)
    wait_for_both(gone)
    started = time.monotonic()
    slow.kill()
    gone.kill()
    with after(20, slow.start):
        assert_all_give_up(waiting, started, 30, ["within 30 s", "within 30000 ms"])
    wait_for_both(slow)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_the_time_to_come_back_can_be_set(plexy_desktop, connect, reporter, seconds):
    waiting = launch(plexy_desktop, [reporter, f"{seconds * 1000:g}"])
    plexy_desktop.wait_for_window("reporter")
    display = connect(plexy_desktop, reconnect_timeout=seconds)
    started = time.monotonic()
    plexy_desktop.kill()
    with pytest.raises(plexy.DisconnectedError, match=f"not back within {seconds} s"):
        display.run()
    assert time.monotonic() - started >= seconds
    assert_all_give_up(waiting, started, seconds, [f"not back within {seconds * 1000:g} ms"])


def test_the_time_to_come_back_can_be_endless(plexy_desktop, connect, reporter):
    launch(plexy_desktop, [reporter, "-1"])
    plexy_desktop.wait_for_window("reporter")
    display = connect(plexy_desktop, reconnect_timeout=math.inf)
    window, _ = show(plexy_desktop, display)
    plexy_desktop.kill()
    run_until(display, lambda: not window.focused)
    plexy_desktop.start()
    plexy_desktop.wait_for_window("reporter")
    assert run_until(display, lambda: len(plexy_desktop.windows()) == 2)


@pytest.mark.slow
def test_a_silent_source_has_10_seconds_and_for_plexyctl_30(plexy_desktop, connect):
    [source] = launch(plexy_desktop, [sys.executable, "-c", STOPPED_SOURCE])
    os.waitid(os.P_PID, source.pid, os.WSTOPPED)
    display = connect(plexy_desktop)
    show(plexy_desktop, display)
    started = time.monotonic()
    waiting = launch(plexy_desktop, ["plexyctl", "paste"])
    with pytest.raises(plexy.TransferError, match="sent nothing for 10 s"):
        display.clipboard.paste()
    assert 10 <= time.monotonic() - started < 10 + LATE
    assert_all_give_up(waiting, started, 30, ["sent nothing for 30 s"])


@pytest.mark.slow
def test_closing_waits_2_seconds_for_a_paste_that_has_stalled(desktop, display):
    show(desktop, display)
    display.primary.copy({"a/b": bytes(8 << 20)})
    with Control(desktop.socket_path) as control:
        _, pipe = control.request_file("paste", primary=True)
    with pipe:
        started = time.monotonic()
        display.close()
        assert 2 <= time.monotonic() - started < 2 + LATE
        assert 0 < len(pipe.read()) < 8 << 20


@pytest.mark.parametrize("excess", [0, 1])
def test_text_is_cut_between_characters(desktop, connect, excess):
    def text(limit):
        return "a" * (limit - 2 + excess) + "é"

    def kept(limit):
        return text(limit).removesuffix("é" * excess)

    display = connect(desktop, name=text(63))
    display.layer_surface("top", height=1)
    window, entry = show(desktop, display, title=text(255), app_id=text(255))
    window.menus = [plexy.Menu(text(63), [plexy.MenuItem(text(63))])]
    [menu] = run_until(display, lambda: display.tasks().menus)
    assert (entry.title, entry.app_id) == (kept(255), kept(255))
    assert (menu.title, menu.items[0].label) == (kept(63), kept(63))
    assert kept(63) in [client["name"] for client in desktop.clients()]


@pytest.mark.slow
def test_sizes_and_text_in_c(desktop, tmp_path):
    (source := tmp_path / "sizes.c").write_text(C_SIZES)
    program = build_c(tmp_path, source, *c_flags("--cflags", "--libs"))
    for fill, excess in [("a", 0), ("b", 1)]:
        name, title = (fill * (limit - 2 + excess) + "é" for limit in (63, 255))
        desktop.launch([program, name, title])
        window = desktop.wait_for_window(fill * 9)
        kept = tuple(each.removesuffix("é" * excess) for each in (name, title))
        assert (window.app_id, window.title, window.width) == (*kept, 16384)


def test_a_side_has_up_to_16384_pixels(desktop, display):
    window, _ = show(desktop, display, size=(16384, 1), min_size=(16384, 1))
    assert listed(desktop, window).width == 16384
    with pytest.raises(ValueError, match="from 1 to 16384, not 16385 by 1"):
        window.resize(16385, 1)


def test_an_idle_time_has_up_to_49_days(display):
    display.watch_idle(4_294_967, print)
    display.roundtrip()
    with pytest.raises(ValueError, match="up to 4294967 s"):
        display.watch_idle(4_294_968, print)
