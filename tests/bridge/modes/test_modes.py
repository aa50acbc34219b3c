"""plexy-bridge as a user starts it."""

import os
import signal
import socket
import subprocess
import threading

import pytest

from plexy._dmabuf import DmaBuf, DmaBufError
from plexy_bridge.host.handshake import REQUIRED_FEATURES
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature
from plexyd.system import processes
from support import docs
from support.tools import need
from support.unix_sockets import is_listening
from support.wayland import Client, Toplevel, socket_of
from support.x11 import (
    BLUE,
    TIMEOUT,
    children_of,
    descendants_of,
    run,
    start_terminal,
    wait_for_text,
)


def bridge(environment, *arguments):
    command = [need("plexy-bridge"), *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=TIMEOUT)


def has_ended(pid):
    return (found := processes.process(pid)) is None or found.ended


@pytest.mark.parametrize(
    ("command", "status"),
    [(["sh", "-c", "exit 17"], 17), (["sh", "-c", "kill -9 $$"], 137), (["/no/such"], 127)],
)
def test_a_wrapped_commands_status_is_returned_and_nothing_is_left(desktop, command, status):
    runtime = desktop.environment["XDG_RUNTIME_DIR"]
    before = os.listdir(runtime)
    assert bridge(desktop.environment, *command).returncode == status
    assert os.listdir(runtime) == before


@pytest.mark.parametrize(
    "runtime", [{}, {"XDG_RUNTIME_DIR": "/no/such"}], ids=["unset", "unusable"]
)
def test_a_wrapped_command_gets_a_socket_of_its_own_and_a_cursor_size(desktop, runtime):
    environment = {"PATH": os.environ["PATH"], "WAYLAND_SOCKET": "99", **runtime}
    script = 'wayland-info && wayland-info && echo "$XCURSOR_SIZE $XDG_RUNTIME_DIR"'
    need("wayland-info")
    done = bridge(environment, "--display", desktop.socket_path, "--scale=1.5", "sh", "-c", script)
    assert done.stdout.count("'xdg_wm_base'") == 2
    size, directory = done.stdout.split()[-2:]
    assert size == "36" and not os.path.exists(directory)


@pytest.mark.slow
def test_x11_alone_hides_wayland_and_sizes_the_cursor_for_the_output(plexy_desktops):
    need("Xwayland"), need("xprop")
    desktop = plexy_desktops(scale=2)
    script = 'xprop -root RESOURCE_MANAGER; echo "$DISPLAY $XCURSOR_SIZE ${WAYLAND_DISPLAY-none}"'
    done = bridge(desktop.environment, "-X", "--scale=0.75", "--dpi=120", "sh", "-c", script)
    assert (done.returncode, done.stderr) == (0, "")
    assert r"Xft.dpi:\t120\nXcursor.size:\t36" in done.stdout
    display, size, wayland = done.stdout.split()[-3:]
    assert (size, wayland) == ("36", "none") and display != desktop.environment["DISPLAY"]


@pytest.mark.slow
def test_a_signal_goes_to_the_command(desktop):
    script = "trap 'exit 5' TERM; echo ready; while :; do sleep 0.1; done"
    wrapper = desktop.launch(["plexy-bridge", "sh", "-c", script], stdout=subprocess.PIPE)
    wrapper.stdout.readline()
    wrapper.terminate()
    assert wrapper.wait(TIMEOUT) == 5


def test_accelerators_do_not_reach_the_program(desktop, tmp_path):
    wrapper = ["env", "SOMMELIER_ACCELERATORS=<Shift>Braceright,Q", "plexy-bridge"]
    start_terminal(desktop, "foot", tmp_path / "typed", wrapper=wrapper)
    desktop.type("a}]qQ\n")
    wait_for_text(desktop, tmp_path / "typed", "a]Q\n")


def test_a_parent_serves_each_program_in_a_process_of_its_own(desktop, serve):
    parent, variables = serve("--parent", "--socket", "served")
    assert variables == {"WAYLAND_DISPLAY": "served"}
    path = socket_of({**desktop.environment, **variables})
    assert os.stat(path).st_mode & 0o777 == 0o600
    Toplevel(doomed := Client(path), "doomed").map(50, 50)
    (first_child,) = children_of(parent.pid)
    spared = Toplevel(Client(path), "spared").map(50, 50).place(desktop)
    os.kill(first_child, signal.SIGKILL)
    desktop.wait_for_no_window("doomed")
    spared.draw(50, 50, BLUE)
    desktop.wait_for_pixel(110, 110, BLUE)

    second = bridge(desktop.environment, "--parent", "--socket", "served")
    assert (second.returncode, second.stderr) == (1, f"plexy-bridge: {path!r} is in use\n")
    everyone = descendants_of(parent.pid)
    parent.terminate()
    assert parent.wait(TIMEOUT) == 0
    assert all(map(has_ended, everyone))
    assert not os.path.exists(path) and not os.path.exists(path + ".lock")
    doomed.close()


@pytest.mark.slow
def test_a_parent_takes_the_first_free_name_and_ends_with_its_host(desktop, serve):
    need("Xwayland")
    parent, variables = serve("--parent", "-X", lines=2)
    assert (desktop.environment["WAYLAND_DISPLAY"], variables["WAYLAND_DISPLAY"]) == (
        "wayland-1",
        "wayland-2",
    )
    assert b"wl_compositor" in run(desktop, "wayland-info", env=variables)
    assert b"plexy-bridge" in run(desktop, "xwininfo", "-root", "-tree", env=variables)
    everyone = descendants_of(parent.pid)
    desktop.stop()
    assert parent.wait(TIMEOUT) == 0
    assert all(map(has_ended, everyone))


@pytest.mark.slow
def test_what_is_not_a_stale_socket_is_never_removed(desktop, tmp_path):
    precious = desktop.directory / "precious"
    precious.write_text("data")
    done = bridge(desktop.environment, "--socket", precious)
    assert done.returncode == 1 and "is not a socket" in done.stderr
    (desktop.directory / "linked.lock").symlink_to(precious)
    assert bridge(desktop.environment, "--socket", desktop.directory / "linked").returncode == 1
    assert precious.read_text() == "data"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([], 2, "give a COMMAND"),
        (["--virtwl-device=/dev/wl0", "true"], 2, "waypipe"),
        (["true"], 1, "no server is running there"),
        (["-X", "true"], 1, "install the package xwayland"),
    ],
)
def test_a_bridge_that_cannot_start_says_why_in_one_line(tmp_path, arguments, status, cause):
    done = bridge({"PLEXY_SOCKET": str(tmp_path / "none"), "PATH": str(tmp_path)}, *arguments)
    assert done.returncode == status
    assert cause in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("answer", "lack"),
    [
        (m.ErrorMsg(ErrorCode.INVALID_OPCODE, "unknown opcode"), "protocol extensions"),
        (m.Enabled(REQUIRED_FEATURES & ~Feature.KEYMAP), "KEYMAP"),
    ],
)
def test_a_host_that_lacks_something_is_refused_at_the_start(tmp_path_factory, answer, lack):
    directory = tmp_path_factory.mktemp("host")

    def host():
        with listener.accept()[0] as peer:
            peer.sendall(m.HelloReply(1, 1, 1.0, 640, 480).encode() + answer.encode())
            while peer.recv(4096):
                pass

    with socket.create_server(str(directory / "s"), family=socket.AF_UNIX) as listener:
        threading.Thread(target=host, daemon=True).start()
        done = bridge(dict(os.environ), "--display", directory / "s", "touch", directory / "ran")
    assert done.returncode == 1 and not (directory / "ran").exists()
    assert lack in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.slow
def test_the_dmabuf_driver_is_refused_at_the_start_where_it_cannot_work(desktop):
    try:
        DmaBuf(1, 1).close()
        expected = (0, "")
    except DmaBufError as error:
        expected = (1, f"plexy-bridge: {error}\n")
    done = bridge(desktop.environment, "--shm-driver", "dmabuf", "true")
    assert (done.returncode, done.stderr) == expected


@pytest.mark.slow
def test_waypipe_over_a_local_socket(desktop, tmp_path):
    link = desktop.directory / f"{desktop.directory.name}.sock"
    waypipe = [need("waypipe"), "--no-gpu", "--socket", link]
    desktop.launch(["plexy-bridge", *waypipe, "client"])
    # The file is there a moment before the socket listens.
    desktop.wait_until(lambda: is_listening(link))
    remote = ["env", "-u", "WAYLAND_DISPLAY", "-u", "PLEXY_SOCKET", *waypipe, "server", "--"]
    background = ["-o", "colors.background=0000ff"]
    window = start_terminal(desktop, "foot", tmp_path / "typed", *background, wrapper=remote)
    desktop.wait_for_pixel(*window.center, BLUE)
    desktop.type("from afar: 世界\n")
    wait_for_text(desktop, tmp_path / "typed", "from afar: 世界\n")
    desktop.copy("pasted afar\n")
    desktop.key("ctrl+shift+v")
    wait_for_text(desktop, tmp_path / "typed", "from afar: 世界\npasted afar\n")


@pytest.mark.slow
def test_the_manuals_examples_show_a_window(desktop):
    need("foot"), need("xterm"), need("waypipe")
    for example in docs.examples("bridge.md", "sh"):
        shell = desktop.launch(["sh", "-e", "-c", example], env={"SHELL": "/bin/sh"})
        desktop.wait_for_window()
        os.killpg(shell.pid, signal.SIGTERM)
        desktop.wait_for_no_window()
