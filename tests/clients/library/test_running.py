import asyncio
import re
import select
import subprocess
import sys
import threading
import time

import pytest
import uvloop

import plexy
from support.clients import GREEN, RED, show, shows
from support.tools import ROOT


def test_importing_plexy_loads_nothing_else():
    code = "import sys, plexy; print([m for m in sys.modules if m.startswith(('plexy', 'PIL'))])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "['plexy']\n"


def test_a_missing_server_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PLEXY_SOCKET", str(tmp_path / "none"))
    with pytest.raises(plexy.ConnectError, match="none': no server is running"):
        plexy.connect()


def test_another_users_server_is_refused(foreign_socket):
    with pytest.raises(plexy.ConnectError, match=r"another user \(uid 65534\)"):
        plexy.connect(foreign_socket)


def test_the_control_socket_is_not_mistaken_for_a_display(desktop, monkeypatch):
    monkeypatch.setattr("plexy._link._HANDSHAKE_SECONDS", 0.2)
    with pytest.raises(plexy.ConnectError):
        plexy.connect(desktop.control_path)


def test_timers_fire_in_order_never_early_and_can_be_cancelled(display):
    calls, started = [], time.monotonic()
    display.call_later(1000, lambda: calls.append("far"))
    display.call_later(0.01, lambda: calls.append(1))
    display.call_later(0.01, lambda: calls.append("cancelled")).cancel()
    display.call_later(0.02, lambda: calls.append(2))
    display.call_later(0.05, display.quit)
    display.run()
    assert calls == [1, 2] and time.monotonic() - started >= 0.05


def test_a_timer_that_is_due_can_still_be_cancelled(display):
    calls = []
    display.call_later(0, lambda: second.cancel())
    second = display.call_later(0, lambda: calls.append(2))
    display.call_later(0, display.quit)
    display.run()
    assert calls == []


def test_another_thread_can_wake_the_display(display):
    threads = []
    call = lambda: threads.append(threading.current_thread())  # noqa: E731
    threading.Timer(0.02, display.call_soon, [call]).start()
    display.run(until=lambda: threads, timeout=30)
    assert threads == [threading.current_thread()]


def test_time_outs_and_misuse(display):
    started = time.monotonic()
    display.run(timeout=0.05)
    with pytest.raises(TimeoutError):
        display.run(until=lambda: False, timeout=0.05)
    assert time.monotonic() - started >= 0.1
    display.call_soon(display.run)
    with pytest.raises(RuntimeError, match="inside one of its own callbacks"):
        display.run()

    async def callback():
        pass

    display.call_soon(callback)
    with pytest.raises(RuntimeError, match="run_async"):
        display.run()
    display.close()
    with pytest.raises(plexy.DisconnectedError, match="closed"):
        display.window("late")


def test_any_loop_can_host_the_display_and_an_idle_one_is_quiet(desktop, display):
    window = display.window("hosted")
    window.on_draw = lambda frame: frame.fill(RED)
    fired = []
    display.call_later(0.02, lambda: fired.append(1))
    while not (window.focused and fired):
        assert select.select([display], [], [], 30)[0]
        display.dispatch()
    assert shows(desktop, window, RED)
    turns = 0
    while select.select([display], [], [], 0.1)[0]:
        display.dispatch()
        turns += 1
        assert turns < 20


@pytest.mark.parametrize("run", [asyncio.run, uvloop.run])
def test_asyncio_with_async_callbacks(desktop, display, run):
    window, entry = show(desktop, display)
    desktop.copy("lime")

    async def key(event):
        color = await display.clipboard.paste_async()
        window.on_draw = lambda frame: frame.fill(color)

    async def user():
        desktop.key("v")
        while not shows(desktop, window, GREEN):
            await asyncio.sleep(0.01)
        desktop.close(entry)

    async def main():
        await asyncio.wait_for(asyncio.gather(display.run_async(), user()), 30)

    window.on_key = key
    run(main())
    assert window.closed


@pytest.mark.parametrize("is_async", [False, True])
def test_a_callbacks_exception_comes_out_of_run_async(display, is_async):
    async def fail():
        await asyncio.sleep(0)
        raise KeyError("mine")

    display.call_soon(fail if is_async else lambda: {}["mine"])
    with pytest.raises(KeyError, match="mine"):
        asyncio.run(display.run_async())


@pytest.mark.slow
def test_the_lazy_names_are_typed(tmp_path):
    (tmp_path / "app.py").write_text(
        "import plexy\n"
        "window = plexy.connect().window('title')\n"
        "window.cursor = 'hand'\n"
        "window.on_key = lambda key: key.letter\n"
        "plexy.Widget\n"
        "window.on_click = print\n"
    )
    paths = {"MYPYPATH": f"{ROOT}:{ROOT}/clients/python"}
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "app.py"]
    result = subprocess.run(command, cwd=tmp_path, env=paths, capture_output=True, text=True)
    assert re.findall(r"app.py:(\d): error", result.stdout) == ["3", "4", "5", "6"]
