"""Who may use the screen, VT switches, and what is left of the console afterwards."""

import contextlib
import fcntl
import os
import signal
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from evdev import ecodes as e

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, Mod
from plexyd.system.drm import card as drm
from support import vm
from support.leases import Lessee
from support.tools import ROOT, need
from support.vm import BOCHS, FIRST, GREEN, RED, SECOND
from support.vm_input import Device

USER, VIDEO = 4321, 44
CONSOLE_RED = (170, 0, 0)
TEXT_MODE, GRAPHICS_MODE, KEYS_OFF = 0, 1, 4


def console_modes():
    """The display mode and the keyboard mode of the first VT."""
    with open("/dev/tty1", "rb", buffering=0) as tty:
        return [struct.unpack("i", fcntl.ioctl(tty, ask, bytes(4)))[0] for ask in (0x4B3B, 0x4B44)]


@pytest.fixture
def red_console(no_server):
    for number in (1, 2):
        Path(f"/dev/tty{number}").write_text("\033[41m\033[2J")
    expect_console()
    yield console_modes()
    vm.switch_vt(1)


def expect_console():
    vm.wait_for(
        lambda: any(vm.look(name)[1] == [CONSOLE_RED] for name in (FIRST, BOCHS)), "console"
    )
    vm.wait_for(lambda: all(vm.BACKGROUND not in vm.look(name)[1] for name in (FIRST, BOCHS)))


@contextlib.contextmanager
def as_user(groups):
    """Programs started meanwhile are not root's and cannot become so."""
    for path in (ROOT, Path(sys.executable), Path(sys.executable).resolve()):
        for folder in filter(Path.is_dir, (path, *path.parents)):
            folder.chmod(folder.stat().st_mode | 0o005)  # In the guest's overlay only.
    os.setgroups(groups)
    os.setresgid(USER, USER, 0)
    os.setresuid(USER, USER, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(0, 0, 0)


@contextlib.contextmanager
def as_root_again():
    os.setresuid(0, 0, 0)
    try:
        yield
    finally:
        os.setresuid(USER, USER, 0)


@pytest.fixture
def seatd(no_server):
    ready, announce = os.pipe()
    command = [need("seatd"), "-g", "video", "-n", str(announce)]
    with subprocess.Popen(command, pass_fds=[announce]) as daemon, open(ready, "rb") as pipe:
        os.close(announce)
        assert pipe.readline()
        yield daemon
        daemon.terminate()


def switch_away_and_back(desktop, connect, as_root):
    client = connect(features=Feature.LEASES)
    window = vm.show_window(desktop, client, BOCHS, RED)
    with as_root():
        keyboard = Device(desktop, "keyboard")
    lessee = Lessee(client, vm.VIRTIO_CARD)
    lease_id, lease = lessee.lease(lessee.next_offer())
    vm.keys("caps_lock")
    vm.wait_for(lambda: keyboard.lit() == {e.LED_CAPSL})

    vm.keys("+ctrl", "+alt", "f2")
    vm.wait_for(lambda: vm.active_vt() == 2, "the switch")
    assert "no longer active" in client.expect(m.LeaseFinished, lease_id=lease_id).reason
    with as_root():
        assert not [fd for fd in vm.descriptor_targets(desktop.pid) if fd.startswith("/dev/input")]
        assert not [file for file in vm.open_files(vm.BOCHS_CARD) if file[1]]
    expect_console()
    vm.keys("-alt", "-ctrl", "x")
    vm.repaint(client, window, GREEN)
    client.expect(m.FrameDone, window_id=window)
    assert desktop.pixel(50, 50, BOCHS) == GREEN
    late = Lessee(connect(features=Feature.LEASES), vm.VIRTIO_CARD)
    assert not late.client.take(m.LeaseDrmFd, m.LeaseDeviceDone)
    assert e.KEY_X not in [key.keycode for key in client.take(m.Key)]

    with as_root():
        vm.switch_vt(1)
    vm.expect_color(BOCHS, GREEN, vm.WINDOW_BOX)
    vm.expect_desktop(SECOND)
    assert lessee.next_offer().name == late.next_offer().name == SECOND
    late.client.expect(m.LeaseDrmFd)
    assert drm.Card(lease.fileno()).connector_ids() == []
    vm.keys("a")
    assert client.expect(m.Key, keycode=e.KEY_A, state=1).modifiers == Mod.CAPS_LOCK
    vm.wait_for(lambda: keyboard.lit() == {e.LED_CAPSL})
    keyboard.close()


def test_an_ordinary_user_under_seatd_switches_vt_and_back(
    red_console, seatd, serve, plug, connect
):
    plug(SECOND)
    with as_user([VIDEO]):
        desktop = serve(args=["--lease", SECOND], env={"HOME": "/nonexistent"}, fresh=True)
        assert f"Uid:\t{USER}\t{USER}\t{USER}" in Path(f"/proc/{desktop.pid}/status").read_text()
        assert not os.access("/dev/input/event0", os.R_OK)
        switch_away_and_back(desktop, connect, as_root_again)
        assert desktop.stop() == 0
    expect_console()
    assert console_modes() == red_console


def test_root_with_no_seat_manager_switches_vt_and_back(red_console, serve, plug, connect):
    plug(SECOND)
    desktop = serve(args=["--lease", SECOND], fresh=True)
    assert console_modes() == [GRAPHICS_MODE, KEYS_OFF]
    switch_away_and_back(desktop, connect, contextlib.nullcontext)
    assert desktop.stop() == 0
    expect_console()
    assert console_modes() == red_console


def test_the_console_is_back_after_an_uncaught_exception(red_console, faults):
    (faults / "crash-once").touch()
    result = vm.run_plexyd("--backend=kms", env=vm.FAULTY)
    assert result.returncode == 1
    assert "using /dev/dri/card0" in result.stderr
    assert "nobody catches this" in result.stderr
    expect_console()
    assert console_modes() == red_console


def test_the_next_server_repairs_the_console_that_a_killed_one_left(red_console, serve):
    desktop = serve(fresh=True)
    desktop.kill()
    desktop.start()
    vm.expect_desktop(FIRST)
    assert desktop.stop() == 0
    expect_console()
    assert console_modes() == red_console


def test_the_server_exits_when_its_seat_manager_dies(red_console, seatd, serve):
    desktop = serve(fresh=True)
    desktop.expect_errors = True
    seatd.send_signal(signal.SIGTERM)
    vm.wait_for(lambda: not desktop.running, "the exit")
    assert desktop.stop() == 1
    assert "lost the seat manager" in desktop.log
    assert "Traceback" not in desktop.log


def test_a_card_that_the_login_screen_still_holds_is_waited_for(seatd, undo):
    with vm.open_card(vm.VIRTIO_CARD) as login_screen:
        assert login_screen.is_master()
        arguments = "--backend=kms", f"--drm-device={vm.VIRTIO_CARD}", "--", "true"
        server = undo.enter_context(vm.start_plexyd(*arguments))
        undo.callback(server.kill)
        assert any("waiting for a card" in line for line in server.stderr)
    assert f"using {vm.VIRTIO_CARD}" in server.stderr.read()
    assert server.wait(vm.TIMEOUT) == 0


def test_lack_of_permission_is_one_line_that_says_what_to_do(no_server):
    with as_user([]):
        result = vm.run_plexyd("--backend=kms")
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "no permission to use the screen" in line
    assert "start seatd and join the group" in line


def test_auto_takes_a_free_card_and_leaves_a_busy_one_alone(serve):
    desktop = serve(args=["--backend=auto"], fresh=True)
    assert desktop.stats()["backend"] == "kms"
    result = vm.run_plexyd("--", "true")
    assert result.returncode == 0
    assert "another display server holds /dev/dri/card1" in result.stderr
    assert "headless backend" in result.stderr
    assert console_modes() == [GRAPHICS_MODE, KEYS_OFF]
    vm.expect_desktop(BOCHS)
