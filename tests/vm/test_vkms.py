"""What only vkms has: vertical blanks, a gamma table and IN_FORMATS."""

import base64
import itertools
import struct
import subprocess
from pathlib import Path

import pytest

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, Fourcc, PresentFlag
from plexyd.system.drm import card as drm
from plexyd.system.drm.formats import LINEAR
from support import vm, vm_guest, wayland
from support.raw import Pixels
from support.tools import need
from support.vm import GREEN, RED

CARD, NAME, SIZE = "/dev/dri/card3", "Virtual-4", (640, 480)
CONFIG = f'[outputs.{NAME}]\nmode = "640x480"'
WARM = [(value * 257, value * 200, value * 100) for value in range(256)]


@pytest.fixture(scope="module", autouse=True)
def vkms():
    vm_guest._Servers.stop()
    Path("/run/vkms.ko").write_bytes(base64.b64decode(vm.ask_host("vkms_module")))
    subprocess.run(["/busybox", "insmod", "/run/vkms.ko"], check=True)
    subprocess.run(["udevadm", "settle"], check=True)
    yield
    vm_guest._Servers.stop()
    vm.wait_for(lambda: subprocess.run(["/busybox", "rmmod", "vkms"]).returncode == 0, "rmmod")


@pytest.fixture
def desktop(faults, serve):
    return serve(args=["--drm-device", CARD], env=vm.FAULTY, config=CONFIG)


def trusted(desktop, connect):
    client = connect(features=Feature.GAMMA)
    desktop.control("trust", client=max(each["id"] for each in desktop.clients()))
    return client, client.expect(m.OutputGamma).output_id


def gamma():
    """The kernel's table, or None for the normal one."""
    with vm.open_card(CARD) as card:
        # Whoever opens a card that has no master becomes it, and would keep a new server out.
        if card.is_master():
            card.set_master(False)
        blob_id = card.properties(card.crtcs()[0])["GAMMA_LUT"].value
        try:
            return list(struct.iter_unpack("3H2x", card.blob(blob_id))) if blob_id else None
        except FileNotFoundError:
            return "being replaced"


def expect_gamma(ramp):
    vm.wait_for(lambda: gamma() == ramp, "the gamma table")


def test_the_sequence_is_the_cards_vblank_counter(desktop, connect):
    client = connect(features=Feature.PRESENTATION)
    window, frames = client.create_window(4, 4, 0, 0), []
    client.attach(window, Pixels(4, 4, RED))
    for _ in range(20):
        client.commit(window)
        frames.append(client.expect(m.Presented))
        desktop.stats()
    assert {frame.flags for frame in frames} == {PresentFlag.SHOWN | PresentFlag.VSYNC}
    assert all(a.sequence < b.sequence for a, b in itertools.pairwise(frames))

    def counter():
        get_sequence = 0xC018643B
        with vm.open_card(CARD) as card:
            return card.ioctl(get_sequence, "IIQq", card.crtcs()[0], 0, 0, 0)[2]

    # Blanks pass with no frame, which a count of frames would miss.
    vm.wait_for(lambda: counter() > frames[-1].sequence + 10)
    before = counter()
    client.commit(window)
    assert before < client.expect(m.Presented).sequence <= counter()


def test_the_planes_modifiers_are_read(desktop):
    with vm.open_card(CARD) as card:
        card.enable(drm.ClientCap.UNIVERSAL_PLANES)
        (plane,) = (each for each in card.planes() if each.type == drm.PlaneType.PRIMARY)
        assert (Fourcc.XRGB8888, LINEAR) in card.plane_formats(plane.id)


def test_a_flip_runs_no_python(desktop, connect, faults):
    desktop.pointer(600, 440)
    client = connect(features=Feature.PRESENTATION)
    window, _ = vm.show_full_screen(desktop, client, NAME)
    assert vm.python_calls(desktop, faults, desktop.stats), "the count sees Python when it runs"

    def animate(buffer_ids, scanned_out):
        for buffer_id in buffer_ids * 10:
            client.send(m.AttachBufferId(window, buffer_id))
            client.commit(window, (0, 0, 10, 10))
            frame = client.expect(m.Presented, surface_id=window)
            assert bool(frame.flags & PresentFlag.ZERO_COPY) == scanned_out

    shared = [client.register(Pixels(*SIZE, color)) for color in (RED, GREEN)]
    direct = [vm.register(client, vm.dmabuf(SIZE, color, CARD)) for color in (RED, GREEN)]
    client.take()
    assert vm.python_calls(desktop, faults, lambda: animate(shared, False)) == []
    assert vm.python_calls(desktop, faults, lambda: animate(direct, True)) == []


def test_the_hardware_cursor_moves_without_python(desktop, faults):
    def places():
        return [plane["crtc-pos"] for plane in vm.planes(CARD)[1:]]

    def move():
        for _ in range(10):
            before = places()
            vm.move_mouse(4, 3)
            vm.wait_for(lambda: places() != before, "the cursor plane to move")  # noqa: B023

    desktop.pointer(100, 100)
    vm.wait_for(places, "the cursor plane")
    assert vm.python_calls(desktop, faults, move) == []


def test_gamma_has_one_holder_lasts_through_modesets_and_ends_with_its_client(desktop, connect):
    (holder, output_id), (rival, _) = trusted(desktop, connect), trusted(desktop, connect)
    holder.send(m.TakeGamma(output_id), m.SetGamma(output_id, WARM))
    expect_gamma(WARM)
    rival.send(m.TakeGamma(output_id), m.SetGamma(output_id, WARM[::-1]))
    assert rival.take(m.GammaLost) == [m.GammaLost(output_id)]
    for ramp in (WARM[1:], [(65536, 0, 0)] * 256):
        holder.send(m.SetGamma(output_id, ramp))
        assert holder.expect(m.ErrorMsg).error_code == ErrorCode.INVALID_ARGUMENT

    desktop.set_output(NAME, power=False)
    assert gamma() is None
    desktop.set_output(NAME, power=True)
    expect_gamma(WARM)
    holder.close()
    expect_gamma(None)
    rival.send(m.TakeGamma(output_id), m.SetGamma(output_id, WARM))
    expect_gamma(WARM)
    rival.send(m.ReleaseGamma(output_id))
    expect_gamma(None)


def test_a_wayland_programs_bad_ramp_is_refused(desktop, monkeypatch, undo):
    monkeypatch.setattr(wayland, "TIMEOUT", vm.TIMEOUT)
    client = wayland.Client(wayland.socket_of(desktop.environment))
    undo.callback(client.close)
    manager = client["zwlr_gamma_control_manager_v1"]
    control, second = (manager.get_gamma_control(client["wl_output"]) for _ in range(2))
    assert (control.last("gamma_size"), second.last("failed")) == ((256,), ())
    with wayland.shared_memory(bytes(256 * 6 - 1)) as short:
        control.set_gamma(short.fileno())
        with pytest.raises(wayland.ServerError, match="expected a file of 1536 bytes"):
            client.roundtrip()


@pytest.mark.parametrize("disabled", ["", "atomic"], ids=["atomic", "legacy"])
def test_wlsunset_tints_the_screen_through_a_crash_until_it_dies(serve, connect, disabled):
    desktop = serve(
        args=["--drm-device", CARD], env={"PLEXYD_KMS_DISABLE": disabled}, config=CONFIG, fresh=True
    )

    def white():
        table = gamma()
        return table[-1] if isinstance(table, list) else (0xFFFF,) * 3

    def expect_warm():
        vm.wait_for(lambda: white()[0] > 0xF000 > 0xC000 > white()[2], "a warm white")

    sunset = desktop.launch([need("wlsunset"), "-t3000", "-T3001", "-S06:00", "-s18:00"])
    expect_warm()
    if not disabled:
        desktop.kill()
        desktop.start()
        locker = connect(features=Feature.LOCK)
        locker.send(m.SessionLock(1))
        locker.expect(m.LockState)
        expect_warm()
    sunset.kill()
    vm.wait_for(lambda: white() == (0xFFFF,) * 3, "the normal table")
