"""Who can open the X11 display: real users, in a /tmp of their own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from plexyd.system import display_sockets
from support.command_line import wait_for
from support.container import Container
from support.tools import need

# Neither is in /etc/passwd.
USER, STRANGER = 54321, 54322
SOCKET = "/tmp/plexy.sock"
# What `import pyautogui` does.
PYTHON_XLIB = "import Xlib.display; print(Xlib.display.Display().screen().width_in_pixels)"
DIRECTORY = "/tmp/.X11-unix"
UNFIT = {
    "read-only": f"mkdir {DIRECTORY} && mount -t tmpfs -o ro,mode=1777 tmpfs {DIRECTORY}",
    "a stranger's": f"mkdir -m 1777 {DIRECTORY} && chown {STRANGER} {DIRECTORY}",
    "closed": f"mkdir -m 755 {DIRECTORY}",
    "not sticky": f"mkdir -m 777 {DIRECTORY}",
    "a dangling link": f"ln -s /mnt/wslg/.X11-unix {DIRECTORY}",
}


@pytest.fixture
def container():
    need("Xwayland"), need("xprop")
    if not Container.is_possible():
        pytest.skip("other users and namespaces take root")
    container = Container()
    yield container
    container.close()


def prepare(container, script):
    assert container.run(0, "sh", "-c", script).returncode == 0


def serve(container):
    """A server of USER's, and the X11 variables that it exports."""
    script = 'exec plexyd --backend headless --size 640x480 --socket "$0" --ready-fd 3 3>&1'
    server = container.start(USER, "sh", "-c", script, SOCKET)
    assert server.stdout.readline()
    exported = json.loads(control(container, "--json", "environment"))
    return server, {name: exported[name] for name in ("DISPLAY", "XAUTHORITY")}


def control(container, *arguments):
    result = container.run(USER, "plexyctl", *arguments, PLEXY_SOCKET=SOCKET)
    assert result.returncode == 0, result.stderr
    return result.stdout


def opens(container, uid, **variables):
    return container.run(uid, "xprop", "-root", **variables).returncode == 0


def test_a_user_without_a_name_and_root_get_in_and_no_stranger(container):
    server, x11 = serve(container)
    for uid in (USER, 0):
        assert opens(container, uid, DISPLAY=x11["DISPLAY"]) and opens(container, uid, **x11)
    assert not opens(container, STRANGER, **x11)
    assert container.run(STRANGER, "cat", x11["XAUTHORITY"]).returncode != 0
    assert container.run(USER, sys.executable, "-c", PYTHON_XLIB, **x11).stdout == "640\n"
    server.terminate()
    server.wait()
    assert [each.name for each in container.path("/tmp").glob(".X*")] == [".X11-unix"]


@pytest.mark.parametrize(
    "kind",
    [kind if kind == "read-only" else pytest.param(kind, marks=pytest.mark.slow) for kind in UNFIT],
)
def test_an_unfit_socket_directory_is_done_without(container, kind):
    prepare(container, UNFIT[kind])
    server, x11 = serve(container)
    # First, before anyone else has made Xwayland read its cookies.
    refused = container.run(STRANGER, "xprop", "-root", **x11)
    assert refused.returncode != 0 and "Authorization required" in refused.stderr
    for uid in (USER, 0):
        assert opens(container, uid, DISPLAY=x11["DISPLAY"])
    assert container.run(USER, sys.executable, "-c", PYTHON_XLIB, **x11).stdout == "640\n"
    server.terminate()
    assert server.wait() == 0
    assert [each.name for each in container.path("/tmp").glob(".X*")] == [".X11-unix"]


@pytest.mark.slow
def test_the_cookie_lets_its_holder_in_across_restarts_and_no_other_cookie_does(container):
    prepare(container, UNFIT["read-only"])
    server, x11 = serve(container)
    authority, lock = container.path(x11["XAUTHORITY"]), container.path("/tmp/.X100-lock")
    cookies = authority.read_bytes()
    container.path("/tmp/given").write_bytes(cookies)
    given = x11 | {"XAUTHORITY": "/tmp/given"}
    control(container, "restart")
    assert opens(container, STRANGER, **given)

    bridge = lock.read_text()
    server.kill()
    server.wait()
    server, again = serve(container)
    assert again == x11 and opens(container, STRANGER, **given) and lock.read_text() == bridge

    os.killpg(int(bridge), 9)
    wait_for(lambda: lock.read_text() != bridge)
    assert opens(container, STRANGER, **given)
    assert authority.read_bytes() == cookies

    # A cleaner deletes the file, and a stranger makes one with a cookie of his own.
    authority.unlink()
    container.run(STRANGER, need("xauth"), "add", x11["DISPLAY"], ".", "ab" * 16, **x11)
    assert authority.stat().st_uid == STRANGER
    assert not opens(container, STRANGER, **x11) and opens(container, USER, **x11)


def test_a_number_with_a_strangers_files_is_passed_over(container):
    prepare(container, UNFIT["a stranger's"])
    container.run(STRANGER, "touch", f"{DIRECTORY}/X100", "/tmp/.X101-auth")
    container.run(STRANGER, "ln", "-s", "/tmp/victim", "/tmp/.X102-auth")
    assert serve(container)[1]["DISPLAY"] == ":103"
    assert not container.path("/tmp/victim").exists()


@pytest.fixture
def number():
    """One that servers do not pick by themselves."""
    return 20000 + os.getpid() % 30000


def xauth(path, *arguments):
    return subprocess.check_output([need("xauth"), "-n", "-f", path, *arguments], text=True)


def test_a_chosen_file_gains_the_cookie_and_loses_nothing_else(number, tmp_path):
    path = tmp_path / "cookies"
    path.touch()
    xauth(path, "add", ":7", ".", "07" * 16)
    before = path.read_bytes()
    xauth(path, "add", f":{number}", ".", "ab" * 16)
    claim = display_sockets.claim_any_x11([number], str(path))
    try:
        assert claim.variables == {"DISPLAY": f":{number}", "XAUTHORITY": str(path)}
        secrets = {line.split()[-1] for line in xauth(path, "list").splitlines()}
        assert secrets == {"07" * 16, claim.authority.cookie().hex()} != {"07" * 16, "ab" * 16}
        with pytest.raises(display_sockets.DisplayError, match=f"^'.*X{number}' is in use$"):
            display_sockets.claim_any_x11([number], str(path))
    finally:
        claim.remove()
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"my thesis\n", "not an Xauthority file"), (bytes((1 << 20) + 4), "larger than 1 MiB")],
    ids=["text", "large"],
)
def test_a_chosen_file_of_another_kind_is_refused_and_kept(number, tmp_path, content, cause):
    path = tmp_path / "precious"
    path.write_bytes(content)
    with pytest.raises(display_sockets.DisplayError, match=cause):
        display_sockets.claim_any_x11([number], str(path))
    assert path.read_bytes() == content and not Path(f"/tmp/.X{number}-lock").exists()


def test_a_chosen_file_may_be_nearly_a_mebibyte(number, tmp_path):
    path = tmp_path / "cookies"
    empty_entries = bytes(10 * 104_800)
    path.write_bytes(empty_entries)
    display_sockets.claim_any_x11([number], str(path)).remove()
    assert path.read_bytes() == empty_entries
