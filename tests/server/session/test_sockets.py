import glob
import os
import resource
import socket
import stat
import sys
import time
from pathlib import Path

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import SOCKET_PATH
from plexyd.server.sockets import MAX_PATH_BYTES
from support.command_line import TIMEOUT, Line, wait_for
from support.raw import RawClient

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
NOBODY = 65534


def refusal(shell):
    result = shell.run("plexyd", "--socket", shell.socket, "--", "true")
    assert result.returncode == 1
    return result.stderr


def test_sockets_are_private_whatever_the_umask(shell):
    shell.serve(umask=0)
    for suffix in ("", ".ctl", ".eis"):
        assert os.lstat(f"{shell.socket}{suffix}").st_mode == stat.S_IFSOCK | 0o600


def test_a_second_server_is_refused_and_harms_nothing(shell):
    shell.serve()
    before = shell.leftovers()
    assert "a server is already running" in refusal(shell)
    assert shell.leftovers() == before
    RawClient(shell.socket).close()
    shell.plexyctl("quit")
    assert shell.leftovers() == []


def test_a_live_socket_without_a_lock_file_is_left_alone_and_a_dead_one_is_replaced(shell):
    with socket.socket(socket.AF_UNIX) as other:
        other.bind(str(shell.socket))
        other.listen()
        assert "a server is already running" in refusal(shell)
        assert shell.leftovers() == ["s"]
    Path(f"{shell.socket}.lock").write_text("12345\n")
    assert shell.run("plexyd", "--socket", shell.socket, "--", "plexyctl", "stats").returncode == 0
    assert shell.leftovers() == []


@pytest.mark.parametrize("suffix", ["", ".ctl"])
def test_a_file_in_the_sockets_place_is_kept(shell, suffix):
    file = Path(f"{shell.socket}{suffix}")
    file.write_text("precious")
    assert f"'{file}' is not a socket" in refusal(shell)
    assert (file.read_text(), shell.leftovers()) == ("precious", [file.name])


@pytest.mark.parametrize("suffix", ["", ".eis", ".lock"])
def test_a_link_is_not_followed(shell, suffix):
    link, target = Path(f"{shell.socket}{suffix}"), shell.directory / "target"
    link.symlink_to(target)
    assert "symbolic link" in refusal(shell)
    assert (target.exists(), shell.leftovers()) == (False, [link.name])


def test_the_longest_path(shell):
    path = str(shell.socket).ljust(MAX_PATH_BYTES, "s")
    assert shell.run("plexyd", "--socket", path, "--", "plexyctl", "stats").returncode == 0
    assert "longer than 103 bytes" in shell.run("plexyd", "--socket", path + "s").stderr


@pytest.mark.slow
def test_the_eis_socket_can_be_turned_off(shell):
    shell.config.write_text("eis = false")
    script = 'test -z "$LIBEI_SOCKET" -a ! -e $PLEXY_SOCKET.eis'
    assert shell.run("plexyd", "--", "sh", "-c", script, env={"LIBEI_SOCKET": "x"}).returncode == 0


def test_the_default_socket_and_its_links_for_libplexy(shell):
    shared_link = Path(f"/tmp/plexy-{os.getuid()}.sock")
    if glob.glob(f"{SOCKET_PATH}*") or os.path.lexists(shared_link):
        pytest.skip("someone else uses the default socket")
    for link, runtime in ((shell.runtime / "plexy.sock", str(shell.runtime)), (shared_link, None)):
        server = shell.popen("plexyd", "--ready-fd=1", env={"XDG_RUNTIME_DIR": runtime})
        assert server.stdout.readline() == "/tmp/plexy.sock\n"
        assert os.readlink(link) == SOCKET_PATH
        RawClient(link).close()
        assert shell.run("plexyctl", "quit").returncode == 0
        assert (os.path.lexists(link), glob.glob(f"{SOCKET_PATH}*")) == (False, [])


@needs_root
@pytest.mark.slow
def test_another_user_is_refused_even_if_the_modes_let_them_in(shell):
    shell.serve()
    for path in (shell.directory, shell.runtime, shell.socket, f"{shell.socket}.ctl"):
        os.chmod(path, 0o777)
    script = f"""if True:
        import os, socket
        os.setuid({NOBODY})
        for suffix in ("", ".ctl"):
            peer = socket.socket(socket.AF_UNIX)
            peer.connect("{shell.socket}" + suffix)
            print(peer.makefile("rb").read())
    """
    assert shell.run(sys.executable, "-c", script).stdout.count("belongs to another user") == 2


@needs_root
def test_another_users_lock_file_is_not_trusted(shell):
    Path(f"{shell.socket}.lock").touch()
    os.chown(f"{shell.socket}.lock", NOBODY, NOBODY)
    assert "not this user's lock file" in refusal(shell)


def cpu_ticks(pid):
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]))


def test_without_descriptors_newcomers_are_refused_and_later_served(plexy_desktop, connect):
    old = connect()
    pid, limits = plexy_desktop.pid, resource.prlimit(plexy_desktop.pid, resource.RLIMIT_NOFILE)
    taken = set(map(int, os.listdir(f"/proc/{pid}/fd")))
    resource.prlimit(pid, resource.RLIMIT_NOFILE, (max(taken) + 1, limits[1]))
    fillers = [connect() for _ in range(max(taken) + 1 - len(taken))]
    for _ in range(3):
        refused = connect(hello=False)
        assert refused.expect(m.ErrorMsg).message == "the server has run out of descriptors"
        refused.expect_close()
    assert b"run out of descriptors" in plexy_desktop.plexyctl("windows").stderr
    assert plexy_desktop.log.count("plexy.sock: refused a connection") == 1
    old.close()
    wait_for(lambda: len(plexy_desktop.clients()) == len(fillers))
    survivor = connect()

    # With not even its spare descriptor to use, the server can only let the connection wait.
    resource.prlimit(pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    waiting = connect(hello=False)
    wait_for(lambda: "cannot accept for now" in plexy_desktop.log)
    before = cpu_ticks(pid)
    time.sleep(0.5)
    assert cpu_ticks(pid) - before < 10
    survivor.sync()
    resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
    waiting.send(m.Hello(1, "patient"))
    waiting.expect(m.HelloReply)


@pytest.mark.slow
def test_without_memory_a_command_is_refused_and_later_works(plexy_desktop):
    pid = plexy_desktop.pid
    name = plexy_desktop.add_output(4000, 4000)
    plexy_desktop.presented(name)
    limits = resource.prlimit(pid, resource.RLIMIT_AS)
    used = int(Path(f"/proc/{pid}/statm").read_text().split()[0]) * resource.getpagesize()
    resource.prlimit(pid, resource.RLIMIT_AS, (used + (8 << 20), limits[1]))
    with Line(plexy_desktop.control_path) as line:
        assert "out of memory" in line.ask("screenshot", output=name)["error"]
        resource.prlimit(pid, resource.RLIMIT_AS, limits)
        assert line.ask("screenshot", output=name)["ok"]


@pytest.mark.slow
def test_servers_that_race_for_one_socket_leave_one_winner(shell):
    servers = [shell.popen("plexyd", "--socket", shell.socket, "--ready-fd=1") for _ in range(12)]
    winners = [server for server in servers if server.stdout.readline()]
    assert len(winners) == 1
    shell.plexyctl("quit")
    assert sorted(server.wait(TIMEOUT) for server in servers) == [0] + [1] * 11
    assert shell.leftovers() == []


@pytest.mark.parametrize("deleted", [("", ".eis"), ("", ".eis", ".lock", ".bridge")])
def test_a_restart_makes_deleted_sockets_anew(shell, deleted):
    shell.serve()
    for suffix in deleted:
        os.unlink(f"{shell.socket}{suffix}")
    shell.plexyctl("restart")
    RawClient(shell.socket).close()
    assert stat.S_ISSOCK(os.lstat(f"{shell.socket}.eis").st_mode)
    assert "a server is already running" in refusal(shell)


def test_a_restart_is_refused_when_another_server_has_taken_the_place(shell):
    first = shell.serve()
    with Line(f"{shell.socket}.ctl") as control:
        assert control.ask("windows")["ok"]
        for name in shell.leftovers():
            os.unlink(shell.runtime / name)
        second = shell.serve()
        assert "a server is already running" in control.ask("restart")["error"]
        assert control.ask("stats")["result"]["pid"] == first.pid
    with Line(f"{shell.socket}.ctl") as control:
        assert control.ask("stats")["result"]["pid"] == second.pid
