"""What QEMU shows, on both drivers."""

import itertools
import struct
import time

import pytest

from plexy.testing import ControlError
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, PresentFlag
from plexyd.system.drm import card as drm
from support import edid, vm
from support.raw import Pixels
from support.vm import BLUE, BOCHS, FIRST, GREEN, RED, SECOND, YELLOW

on_both_drivers = pytest.mark.parametrize("name", [FIRST, BOCHS], ids=["virtio", "bochs"])


def test_each_monitor_gets_its_preferred_mode_and_the_boot_card_comes_first(desktop):
    assert vm.output_names(desktop) == [BOCHS, FIRST]
    for name, size in ((BOCHS, (640, 480)), (FIRST, (800, 600))):
        vm.expect_desktop(name)
        assert vm.look(name)[0] == size
    assert "/dev/dri/card0 (atomic modesetting)" in desktop.log
    assert "/dev/dri/card2 cannot drive a screen" in desktop.log


def test_a_clients_pixels_show_on_each_head(desktop, connect, plug):
    plug(SECOND)
    client = connect()
    for name, color in ((BOCHS, RED), (FIRST, GREEN), (SECOND, BLUE)):
        vm.show_window(desktop, client, name, color)
        assert vm.look(name, (39, 29, 201, 151))[1] == [color, vm.BACKGROUND]


@on_both_drivers
def test_small_damage_reaches_both_buffers_and_paints_little(desktop, connect, name):
    client = connect()
    window = vm.show_window(desktop, client, name, RED)
    pixels = Pixels(160, 120, RED)
    for step in range(6):
        painted = desktop.stats()["pixels_painted"]
        patch = (step * 10, 0, 10, 10)
        pixels.fill(GREEN, patch)
        client.attach(window, pixels)
        client.commit(window, patch)
        client.expect(m.FrameDone, window_id=window)
        vm.expect_color(name, GREEN, (40, 30, 50 + step * 10, 40))
    assert desktop.stats()["pixels_painted"] - painted == 200
    vm.expect_color(name, RED, (40, 40, 200, 150))


def test_the_kernel_is_told_the_damage(desktop, connect):
    client = connect()
    window = vm.show_window(desktop, client, FIRST, RED)
    for _ in range(2):
        client.attach(window, Pixels(160, 120, RED))
        client.commit(window, (5, 6, 20, 10))
        client.expect(m.FrameDone, window_id=window)
    with vm.open_card(vm.VIRTIO_CARD) as card:
        card.enable(drm.ClientCap.ATOMIC)
        (plane,) = (plane for plane in card.planes() if plane.crtc_id)
        clips = card.blob(card.properties(plane.id)["FB_DAMAGE_CLIPS"].value)
    assert list(struct.iter_unpack("4i", clips)) == [(45, 36, 65, 46)]


def test_a_driver_without_vblank_is_paced_to_its_mode(desktop, connect):
    client = connect(features=Feature.PRESENTATION)
    place = vm.output(desktop, FIRST)
    window = client.create_window(4, 4, place["x"], place["y"])
    client.attach(window, Pixels(4, 4, RED))
    began, frames = time.monotonic_ns(), []
    for _ in range(30):
        client.commit(window)
        frames.append(client.expect(m.Presented))
    period = frames[-1].refresh_ns
    assert period == pytest.approx(1e9 / place["refresh"], abs=1)
    assert began < frames[0].time_ns < frames[-1].time_ns < time.monotonic_ns()
    # Only a lower bound, which a slow machine cannot break.
    assert frames[-1].time_ns - began >= 28 * period
    assert all(a.time_ns < b.time_ns for a, b in itertools.pairwise(frames))
    assert frames[-1].flags == PresentFlag.SHOWN


@on_both_drivers
def test_modes_and_rotation_can_be_changed(serve, connect, name):
    desktop = serve(config=f'[outputs.{name}]\nmode = "1024x768@60"')
    vm.wait_for(lambda: vm.look(name)[0] == (1024, 768))
    vm.expect_desktop(name)
    assert vm.output(desktop, name)["refresh"] == pytest.approx(60, abs=0.1)
    with pytest.raises(ControlError, match=f"{name} has no 123x45 mode"):
        desktop.set_output(name, mode="123x45")
    with pytest.raises(ControlError, match=r"1024x768 only at .*60"):
        desktop.set_output(name, mode="1024x768@33")

    desktop.reload(f'[outputs.{name}]\ntransform = "180"')
    vm.park_pointer(desktop, away_from=name)
    place = vm.output(desktop, name)
    width, height = place["width"], place["height"]
    assert {"width": width, "height": height}.items() <= place["modes"][0].items()
    connect().show_window(RED, 50, 20, place["x"], place["y"])
    vm.expect_color(name, RED, (width - 50, height - 20, width, height))


def test_make_model_and_size_come_from_the_edid(desktop, connect, plug_from_outside):
    plug_from_outside((640, 480), edid.build("ZZQ", name=b"Evil\x1b[2J\xff"))
    assert vm.output(desktop, SECOND)["make"] == "ZZQ"
    info = connect().expect(m.OutputInfo, make="ZZQ")
    assert (info.model, info.physical_width_mm, info.physical_height_mm) == ("Evil[2J", 521, 293)
    vm.expect_desktop(SECOND)


@on_both_drivers
def test_power_off_darkens_the_head_and_screenshots_still_have_the_latest_pixels(
    desktop, connect, name
):
    client = connect()
    vm.park_pointer(desktop, away_from=name)
    window = vm.show_window(desktop, client, name, RED)
    assert desktop.pixel(50, 50, name) == RED
    desktop.set_output(name, power=False)
    assert not vm.planes(vm.CARDS[name])
    if name == FIRST:  # The bochs driver leaves its last picture up.
        vm.expect_dark(name)
    vm.repaint(client, window, YELLOW)
    client.expect(m.FrameDone, window_id=window)
    assert desktop.pixel(50, 50, name) == YELLOW
    desktop.set_output(name, power=True)
    vm.expect_color(name, YELLOW, vm.WINDOW_BOX)


def test_a_real_key_wakes_screens_that_idleness_turned_off(serve):
    desktop = serve(config="[idle]\npower_off = 1")
    vm.expect_dark(FIRST)
    vm.wait_for(lambda: vm.keys("shift") or vm.look(FIRST)[1][0] == vm.BACKGROUND)
    desktop.reload("")
    vm.keys("shift")
    vm.expect_desktop(FIRST)


def test_the_cursor_is_a_plane_where_there_is_one_and_painted_elsewhere(desktop):
    def cursor_place():
        return [plane["crtc-pos"] for plane in vm.planes(vm.VIRTIO_CARD)[1:]]

    desktop.pointer(300, 200)
    vm.wait_for(lambda: len(vm.look(BOCHS, (295, 195, 320, 220))[1]) > 1, "a painted cursor")
    vm.wait_for(lambda: not cursor_place())

    left = vm.output(desktop, FIRST)["x"]
    desktop.pointer(left + 300, 200)
    vm.expect_color(BOCHS, vm.BACKGROUND)
    (before,) = vm.wait_for(cursor_place)
    frames = desktop.stats()["frames_composed"]
    desktop.pointer(left + 350, 230)
    size, x, y = before.split("+")
    assert size == "64x64"
    assert 276 <= int(x) <= 300
    vm.wait_for(lambda: cursor_place() == [f"64x64+{int(x) + 50}+{int(y) + 30}"])
    assert desktop.stats()["frames_composed"] == frames
    # QEMU leaves the plane out of its dumps, so this shows that it is not painted as well.
    vm.expect_color(FIRST, vm.BACKGROUND)


def test_the_cursor_plane_ends_where_a_burst_of_moves_does(desktop):
    def column():
        return [int(plane["crtc-pos"].split("+")[1]) for plane in vm.planes(vm.VIRTIO_CARD)[1:]]

    left = vm.output(desktop, FIRST)["x"]
    desktop.pointer(left + 100, 200)
    (start,) = vm.wait_for(lambda: [x for x in column() if 76 <= x <= 100])
    for end in (200, 300, 400):
        for x in range(end - 30, end + 1):
            desktop.pointer(left + x, 200)
        vm.wait_for(lambda end=end: column() == [start + end - 100], "the last move")


def test_a_cursor_that_outgrows_the_plane_is_painted_until_it_fits_again(desktop, connect):
    client = connect()
    window = vm.show_window(desktop, client, FIRST, RED)
    desktop.pointer(vm.output(desktop, FIRST)["x"] + 50, 40)
    client.expect(m.PointerEnter, window_id=window)
    cursor = client.new_id()
    client.send(m.CreateSurface(cursor), m.SetCursorSurface(window, cursor, 0, 0))

    client.paint(cursor, 65, 65, GREEN)
    vm.expect_color(FIRST, GREEN, (50, 40, 115, 105))
    assert len(vm.planes(vm.VIRTIO_CARD)) == 1

    client.paint(cursor, 64, 64, BLUE)
    vm.expect_color(FIRST, RED, vm.WINDOW_BOX)
    plane = vm.planes(vm.VIRTIO_CARD)[1]
    assert plane["crtc-pos"] == "64x64+50+40"
    assert vm.first_pixel(vm.VIRTIO_CARD, int(plane["fb"])) == (*BLUE, 255)


def test_auto_takes_the_cpu_on_cards_that_have_no_gpu(serve):
    stats = serve(renderer="auto", fresh=True).stats()
    assert (stats["renderer"], stats["renderer_reason"]) == ("cpu", "there is no GPU")


def test_cards_that_are_not_the_renderers_get_a_copy(serve, connect):
    desktop = serve(renderer="gles", fresh=True)
    assert desktop.stats()["renderer"] == "gles"
    client = connect()
    for name in (vm.FIRST, vm.BOCHS):
        window = vm.show_window(desktop, client, name, vm.RED)
        for color in (vm.GREEN, vm.BLUE):
            vm.repaint(client, window, color)
            vm.expect_color(name, color, vm.WINDOW_BOX)
    desktop.pointer(vm.output(desktop, vm.FIRST)["x"] + 300, 300)
    vm.wait_for(lambda: len(vm.planes(vm.VIRTIO_CARD)) == 2, "the cursor plane")
    desktop.pointer(vm.output(desktop, vm.BOCHS)["x"] + 300, 300)
    vm.wait_for(lambda: len(vm.look(vm.BOCHS, (300, 300, 320, 320))[1]) > 1, "a painted cursor")
