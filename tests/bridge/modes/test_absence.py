"""Busy programs live through a server that is stopped or away, and the bridge stays small."""

import contextlib
import os
import select
import subprocess
import sys

import pytest

from plexy_bridge import arguments
from plexyd.system import processes
from support.command_line import wait_for
from support.timing import frozen
from support.tools import need
from support.wayland import BLUE, GREEN, Client, Toplevel, socket_of
from support.x11 import TIMEOUT, children_of, descendants_of, find_window, run, xwayland_under
from support.x11_storms import Stormer


@contextlib.contextmanager
def crashed(desktop):
    desktop.kill()
    yield
    desktop.start()


def stopped(desktop):
    return frozen(desktop.pid)


@pytest.fixture(params=[crashed, stopped])
def absence(request):
    return request.param


def descriptors_of(pid):
    return len(os.listdir(f"/proc/{pid}/fd"))


def flush(client):
    """libwayland would give up on a socket that stays full."""
    while not client.channel.flush():
        assert select.select([], [client.channel], [], TIMEOUT)[1], "the bridge does not read"
    client.channel.read()
    assert not client.channel.closed


def test_a_wayland_program_that_waits_for_nothing(desktop, absence):
    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        window = Toplevel(client).map(40, 40)
        (bridge,) = children_of(*children_of(desktop.pid))
        presentation, feedbacks = client["wp_presentation"], []
        with absence(desktop):
            for frame in range(3000):
                buffer = client.buffer(40, 40, GREEN)
                window.role.set_title(f"frame {frame}")
                window.surface.attach(buffer, 0, 0)
                window.surface.frame()
                feedbacks.append(presentation.feedback(window.surface))
                window.surface.commit()
                buffer.release_object()
                buffer.file.close()
                buffer.pixels.close()
                flush(client)
            client.wait(lambda: feedbacks[-2].received("discarded"))
            assert descriptors_of(bridge) < 200
        client.roundtrip()
        shown = find_window(desktop, "frame 2999", visible=True)
        desktop.wait_for_pixel(shown.x + 5, shown.y + 5, GREEN)
        callback = window.surface.frame()
        window.draw(40, 40, BLUE)
        callback.last("done")


def test_past_1024_frame_callbacks_the_oldest_is_answered(desktop):
    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        surface = Toplevel(client).map(40, 40).surface
        client.keyboard.last("enter")
        with crashed(desktop):
            client.keyboard.last("leave")
            callbacks = [surface.frame() for _ in range(1025)]
            surface.commit()
            client.display.get_registry().last("global")
            assert [each for each in callbacks if each.log] == callbacks[:1]
        callbacks[-1].last("done")


@pytest.mark.slow
def test_past_16384_held_requests_the_program_waits_and_loses_none(desktop):
    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        surface = Toplevel(client).map(40, 40).surface
        client.keyboard.last("enter")

        def send_more_than_a_socket_takes():
            for _ in range(50000):
                surface.damage(0, 0, 1, 1)

        with crashed(desktop):
            client.keyboard.last("leave")
            callbacks = [client.display.sync() for _ in range(16383)]
            send_more_than_a_socket_takes()
            flush(client)
            callbacks.append(client.display.sync())
            send_more_than_a_socket_takes()
            while not client.channel.flush() and select.select([], [client.channel], [], 1)[1]:
                pass
            assert client.channel.queued_bytes
        client.roundtrip()
        assert all(each.log for each in callbacks)


def test_two_buffers_keep_coming_back_while_the_server_is_away(desktop):
    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        window = Toplevel(client).map(40, 40)
        front, back = window.buffer, client.buffer(40, 40, BLUE)
        client.keyboard.last("enter")
        with crashed(desktop):
            client.keyboard.last("leave")
            for _ in range(11):
                front.log.clear()
                window.surface.attach(back, 0, 0)
                window.surface.commit()
                front.last("release")
                front, back = back, front
        client.roundtrip()
        shown = find_window(desktop, "window", visible=True)
        desktop.wait_for_pixel(shown.x + 5, shown.y + 5, BLUE)


def test_what_is_asked_for_while_the_server_is_away_is_granted(desktop):
    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        window = Toplevel(client).map(40, 40)
        client.keyboard.last("enter")
        with crashed(desktop):
            client.keyboard.last("leave")
            window.role.set_maximized()
            late = Toplevel(client, "late")
            late.surface.commit()
            client.bind("zwlr_screencopy_manager_v1")
            # An answer from the bridge alone, which shows that it has read all this.
            client.display.get_registry().last("global")
        client.wait(lambda: 1 in window.configured()[2])
        late.xdg.last("configure")
        late.draw(30, 30)
        find_window(desktop, "late", visible=True)


@pytest.mark.slow
def test_a_locker_that_unlocks_while_the_server_is_away(desktop):
    with contextlib.closing(Client(socket_of(desktop.environment))) as client:
        window = Toplevel(client).map(40, 40, BLUE).place(desktop)
        lock = client["ext_session_lock_manager_v1"].lock()
        lock.last("locked")
        with crashed(desktop):
            flush(client)
            lock.unlock_and_destroy()
            client.display.get_registry().last("global")
        client.roundtrip()
        shown = find_window(desktop, window.title, visible=True)
        desktop.wait_for_pixel(shown.x + 5, shown.y + 5, BLUE)


@pytest.mark.slow
def test_x11_programs_run_on(desktop, absence):
    need("Xwayland")
    titles = 'i=0; while :; do i=$((i+1)); printf "\\033]2;busy\\007$i\\n"; sleep 0.01; done'
    programs = [
        desktop.launch([need("gtk3-widget-factory")], env={"GDK_BACKEND": "x11"}),
        desktop.launch([need("xterm"), "-e", "sh", "-c", titles]),
        desktop.launch([need("foot"), "sh", "-c", titles.replace("busy", "$i")]),
    ]
    desktop.wait_until(lambda: len(desktop.windows()) == 3)
    xwayland = xwayland_under(desktop.pid)
    (bridge,) = (pid for pid in descendants_of(desktop.pid) if xwayland in children_of(pid))
    with contextlib.closing(Stormer(desktop.environment["DISPLAY"])) as s:
        with absence(desktop):
            s.send(s.create(0) + s.title(0, "newcomer") + s.map(0))
            for turn in range(1500):
                s.send(s.show(1, override_redirect=True) + s.place(0, 9, 99, 50 + turn % 99, 50))
                if turn % 100 == 0:
                    # X11 is answered as usual.
                    run(desktop, "xprop", "-root", "_NET_CLIENT_LIST")
                s.send(s.destroy(1))
            s.send(s.place(0, 300, 200, 77, 66))
            wait_for(lambda: descriptors_of(bridge) < 300, "the bridge to let go of old buffers")
        find_window(desktop, "newcomer", visible=True, width=77, height=66)
        desktop.wait_until(lambda: len(desktop.windows()) == 4)
    assert [program.poll() for program in programs] == [None] * 3
    assert xwayland_under(bridge) == xwayland


@pytest.mark.slow
def test_programs_that_start_under_a_stopped_server_wait_past_the_handshakes_time_out(desktop):
    run(desktop, "wayland-info")
    with frozen(desktop.pid):
        programs = [desktop.launch([need(name)]) for name in ("foot", "xeyes")]
        with pytest.raises(subprocess.TimeoutExpired):
            programs[0].wait(12)
    desktop.wait_until(lambda: len(desktop.windows()) == 2)


def test_the_bridge_waits_ten_minutes_by_default(monkeypatch):
    monkeypatch.delenv("PLEXY_BRIDGE_RECONNECT_TIMEOUT", raising=False)
    assert arguments.parse([]).reconnect_timeout == 600


@pytest.mark.slow
def test_nobody_waits_on_a_private_socket(tmp_path):
    """The clients have sessions of their own here, as have those that plexyd starts."""
    need("Xwayland")
    job = "setsid plexy-demo-drag & plexyctl wait >/dev/null; "
    job += f"setsid plexy-bridge -X sh -c 'echo $PLEXY_SOCKET $DISPLAY; exec {need('xeyes')}'; :"
    environment = {name: value for name, value in os.environ.items() if name != "PLEXY_SOCKET"}
    environment["PATH"] = f"{os.path.dirname(sys.executable)}:{environment['PATH']}"
    command = [sys.executable, "-m", "plexyd", "--backend", "headless", "--", "sh", "-c", job]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as server:
        try:
            path, display = next(line for line in server.stdout if line.startswith("/")).split()
            wait_for(lambda: xwayland_under(server.pid), "Xwayland")
            everyone = descendants_of(server.pid)
            # By descriptor: another test's server may take the number as soon as it is free.
            x_socket = os.open(f"/tmp/.X11-unix/X{display[1:]}", os.O_PATH)
        finally:
            os.killpg(server.pid, 9)
        server.communicate(timeout=25)
    wait_for(lambda: not any(map(processes.start_time, everyone)), "all processes to end")
    wait_for(lambda: not os.path.exists(os.path.dirname(path)), "the folder to go")
    assert os.fstat(x_socket).st_nlink == 0
    os.close(x_socket)
