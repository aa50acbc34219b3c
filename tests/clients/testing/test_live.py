"""The live view, through a real wayvnc."""

import os
import socket
import stat
from pathlib import Path

import pytest

import plexy
from plexy.testing import Desktop
from plexyd.system.processes import children
from support.raw import RawClient
from support.tools import need
from support.vnc import Viewer, stream_to

SIZE = (320, 240)


def assert_shows(desktop, stream, viewer=None, color=0xFFFF0000):
    viewer = viewer or Viewer(stream)
    with RawClient(desktop.socket_path) as client:
        client.show_window(color, 100, 60, 50, 50)
        desktop.wait_until(lambda: viewer.picture().getpixel((90, 90)) == desktop.pixel(90, 90))
    return viewer


@pytest.mark.slow
@pytest.mark.parametrize("root", [False, True], ids=["full", "x11"])
def test_a_viewer_sees_it_on_a_private_socket_also_after_a_restart(root):
    need("wayvnc")
    before = set(children(os.getpid()))
    with Desktop(size=SIZE, live=True, x11=root) as desktop:
        path = Path(desktop.live_address)
        assert stat.S_IMODE(path.stat().st_mode) == 0o600 and path.is_socket()
        with stream_to(desktop, path) as stream:
            viewer = assert_shows(desktop, stream)
            desktop.restart()
            assert_shows(desktop, stream, viewer, 0xFF00FF00)
    assert not path.exists() and set(children(os.getpid())) <= before


@pytest.mark.slow
def test_a_port_is_on_the_loopback_and_what_is_taken_is_refused(tmp_path):
    need("wayvnc")
    (tmp_path / "file").write_text("kept")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for address, cause in ((f":{port}", "in use"), (tmp_path / "file", "something else")):
            with pytest.raises(plexy.Error, match=f"cannot show a live view .*{cause}"):
                Desktop(live=address)
    assert (tmp_path / "file").read_text() == "kept"
    with Desktop(size=SIZE, live=str(port)) as desktop:
        assert desktop.live_address == f"127.0.0.1:{port}"
        with (
            socket.create_connection(("127.0.0.1", port), 30) as link,
            link.makefile("rwb") as stream,
        ):
            assert_shows(desktop, stream)


@pytest.mark.slow
def test_one_flag_shows_each_test_at_the_same_address(pytester):
    need("wayvnc")
    pytester.makepyfile("""
        import socket, pytest

        @pytest.mark.parametrize("number", range(2))
        def test_shown(plexy_desktop, number):
            with socket.socket(socket.AF_UNIX) as viewer:
                viewer.connect(plexy_desktop.live_address)
                assert viewer.recv(4) == b"RFB "
    """)
    result = pytester.runpytest_subprocess("--plexy-live")
    result.assert_outcomes(passed=2)
    first, second = (line.split()[-1] for line in result.errlines if "live view" in line)
    assert first == second and not Path(first).parent.exists()


def test_a_missing_wayvnc_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "/nowhere")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with pytest.raises(plexy.Error, match="install the package wayvnc"):
        Desktop(live=True)
    assert os.listdir(tmp_path) == []
