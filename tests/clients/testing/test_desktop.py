import itertools
import os
import signal
import threading
import time

import pytest
from PIL import Image

from plexy.testing import ControlError, Desktop, ServerError, assert_matches
from plexyd.protocol import messages as m
from support.command_line import is_running, pids_in
from support.raw import Pixels, RawClient

RED, GREEN = (255, 0, 0), (0, 255, 0)


def test_nothing_of_the_outer_desktop_gets_in_and_nothing_stays_behind(monkeypatch, tmp_path):
    for name in (
        "DISPLAY",
        "WAYLAND_DISPLAY",
        "PLEXY_SOCKET",
        "PLEXYD_SCALE",
        "XKB_DEFAULT_LAYOUT",
    ):
        monkeypatch.setenv(name, "outer")
    with Desktop() as desktop:
        assert "outer" not in desktop.environment.values()
        desktop.launch(
            f"echo said $A; sleep 600 & echo $! > {tmp_path}/pid", env={"A": "this"}
        ).wait()
        pids = [desktop.pid, *pids_in(tmp_path / "pid")]
    desktop.wait_until(lambda: not any(map(is_running, pids)))
    assert not desktop.directory.exists()
    assert (desktop.program_output, "listening" in desktop.log) == ("said this\n", True)


def test_a_server_that_cannot_start_says_why():
    with pytest.raises(ServerError, match="scael: unknown key; did you mean scale"):
        Desktop(config="scael = 2")


@pytest.mark.parametrize("options", [{"size": "800x600"}, {"args": "--scale 2"}])
def test_text_in_place_of_a_list_is_named(options):
    with pytest.raises(TypeError, match=f"{next(iter(options))} must be"):
        Desktop(**options)


@pytest.mark.slow
def test_a_program_that_ignores_sigterm_is_killed_after_2_seconds():
    with Desktop() as desktop:
        program = desktop.launch("trap '' TERM; echo ready; exec sleep 600")
        desktop.wait_until(lambda: desktop.program_output)
        started = time.monotonic()
    assert time.monotonic() - started >= 2 and program.returncode == -signal.SIGKILL


@pytest.mark.plexy_desktop(timeout=0.2)
def test_every_wait_takes_the_desktops_time_out(plexy_desktop):
    for wait in (
        lambda: plexy_desktop.wait_until(lambda: False),
        lambda: plexy_desktop.wait_for_window("none"),
        lambda: plexy_desktop.wait_for_pixel(0, 0, "lime"),
    ):
        started = time.monotonic()
        with pytest.raises(TimeoutError, match=r"0\.2 s"):
            wait()
        # The server's loop counts whole milliseconds.
        assert time.monotonic() - started > 0.19


def test_a_server_that_dies_is_reported_and_its_x_display_is_freed():
    with pytest.raises(ServerError, match="ended with status -9"), Desktop() as desktop:
        display = desktop.environment.get("DISPLAY", ":none")
        os.kill(desktop.pid, signal.SIGKILL)
        desktop.wait_until(lambda: not desktop.running)
        with pytest.raises(ControlError):
            desktop.windows()
    lock = f"/tmp/.X{display[1:]}-lock"
    assert not os.path.exists(lock) or str(desktop.pid) not in open(lock).read().split()  # noqa: SIM115


def test_waits_say_what_they_saw_instead(plexy_desktop, connect):
    connect().show_window(RED, x=100, y=100, title="other")
    plexy_desktop.launch("echo cannot open display").wait()
    with pytest.raises(TimeoutError, match=r"titled 'mine'.*only 'other'\)\ncannot open display"):
        plexy_desktop.wait_for_window("mine", timeout=0)
    with pytest.raises(TimeoutError, match="still on screen"):
        plexy_desktop.wait_for_no_window("other", timeout=0)
    with pytest.raises(TimeoutError, match=r"to be \(0, 255, 0\); it is \(255, 0, 0\)"):
        plexy_desktop.wait_for_pixel(150, 150, "lime", timeout=0)
    plexy_desktop.wait_for_pixel(150, 150, (253, 2, 0), tolerance=2)
    with pytest.raises(IndexError, match="outside the output's 1280x800"):
        plexy_desktop.pixel(1280, 0)


def test_an_exact_title_wins_and_a_hidden_window_does_not_count(plexy_desktop, connect):
    client = connect()
    exact, longer = (client.show_window(RED, title=title) for title in ("Save", "Save as"))
    assert plexy_desktop.wait_for_window("Save").id == exact
    plexy_desktop.minimize(exact)
    assert plexy_desktop.wait_for_window("Save").id == longer
    plexy_desktop.close(longer, force=True)
    with pytest.raises(LookupError):
        plexy_desktop.window(longer)


def test_held_keys_buttons_and_fingers(plexy_desktop, connect):
    client = connect()
    window = plexy_desktop.window(client.show_window(RED))
    plexy_desktop.key_down("shift")
    plexy_desktop.key(30)
    plexy_desktop.key_up("shift")
    assert [(e.keycode, e.state) for e in client.take(m.Key)] == [
        (42, 1),
        (30, 1),
        (30, 0),
        (42, 0),
    ]
    plexy_desktop.pointer(*window.at(1, 2))
    plexy_desktop.button("middle", True)
    plexy_desktop.control("pointer-by", dx=3, dy=3)
    plexy_desktop.button("middle", False)
    assert [(e.state, e.x, e.y) for e in client.take(m.PointerButton)] == [(1, 1, 2), (0, 4, 5)]
    plexy_desktop.touch("down", 7, *window.center)
    plexy_desktop.touch("motion", 7, *window.at(9, 9))
    plexy_desktop.touch("up", 7)
    down, motion, _ = client.take(m.TouchDown, m.TouchMotion, m.TouchUp)
    assert (down.x, motion.x) == (50, 9)


def test_a_stepped_clock_waits_for_a_slow_client_and_spaces_frames_exactly(plexy_desktops):
    desktop = plexy_desktops(refresh=50)
    desktop.stop_clock()
    with RawClient(desktop.socket_path) as client:
        window = client.show_window((0, 0, 0), x=0, y=100)
        assert client.take(m.FrameDone) == []
        times = []

        def animate():
            for level in range(1, 6):
                times.append(client.expect(m.FrameDone).frame_time_ns)
                time.sleep(0.02)
                client.attach(window, Pixels(100, 100, (level, 0, 0)))
                client.commit(window)

        animation = threading.Thread(target=animate)
        animation.start()
        desktop.step(5, patience=30)
        assert desktop.pixel(50, 150) == (5, 0, 0)
        assert desktop.presented().getpixel((50, 150)) == (4, 0, 0)
        animation.join()
        assert {later - sooner for sooner, later in itertools.pairwise(times)} == {20_000_000}
        desktop.resume_clock()
        client.expect(m.FrameDone)


def test_a_reference_picture_of_a_window(plexy_desktop, connect, tmp_path, monkeypatch):
    client, reference = connect(), tmp_path / "red.png"
    window = client.show_window(RED)
    plexy_desktop.artifacts = tmp_path / "artifacts"
    with pytest.raises(AssertionError, match=r"does not exist.*PLEXY_UPDATE_REFERENCES"):
        plexy_desktop.assert_matches(reference, window=window)
    with monkeypatch.context() as patch:
        patch.setenv("PLEXY_UPDATE_REFERENCES", "1")
        plexy_desktop.assert_matches(reference, window=window, timeout=0)
    plexy_desktop.assert_matches(reference, window=window)

    pixels = Pixels(100, 100, (253, 0, 0))
    pixels.fill(GREEN, (10, 20, 3, 2))
    client.attach(window, pixels)
    client.commit(window)
    plexy_desktop.assert_matches(reference, 2, window, max_differing=6)
    with pytest.raises(AssertionError, match=r"6 pixels within \(10, 20, 13, 22\) differ"):
        plexy_desktop.assert_matches(reference, 2, window, max_differing=5, timeout=0)
    with Image.open(tmp_path / "artifacts/red.diff.png") as difference:
        assert (6, RED) in difference.getcolors()
    with pytest.raises(AssertionError, match="10000 pixels"):
        plexy_desktop.assert_matches(reference, 1, window, timeout=0)
    with pytest.raises(AssertionError, match=r"the picture is 1280x800, but .* is 100x100"):
        plexy_desktop.assert_matches(reference, timeout=0)


def test_references_may_have_any_mode_and_alpha_counts(tmp_path):
    reference = tmp_path / "a.png"
    Image.new("RGB", (4, 4), RED).convert("P").save(reference)
    assert_matches(Image.new("RGBA", (4, 4), RED), reference)
    with pytest.raises(AssertionError, match=r"a\.actual\.png and .*a\.diff\.png"):
        assert_matches(Image.new("RGBA", (4, 4), (*RED, 128)), reference)
    Image.new("RGBA", (4, 4), (*RED, 0)).save(reference)
    assert_matches(Image.new("RGBA", (4, 4), (*GREEN, 0)), reference)
