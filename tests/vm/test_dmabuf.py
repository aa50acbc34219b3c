"""Real DMA-BUFs: composed, scanned out, synchronized and fenced."""

import contextlib
import re
import sys
from pathlib import Path

import pytest

from plexy._dmabuf import DmaBuf
from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import BufferKind, ErrorCode, Feature, Fourcc
from support import docs, vm
from support.libplexy import INVALID_MODIFIER, Library
from support.tools import ROOT
from support.vm import BLUE, BOCHS, FIRST, GREEN, RED, YELLOW

on_both_drivers = pytest.mark.parametrize("name", [FIRST, BOCHS], ids=["virtio", "bochs"])
FEATURES = Feature.BUFFER_RELEASE | Feature.PRESENTATION


@pytest.fixture
def full_screen(desktop, connect):
    def full_screen(name):
        vm.park_pointer(desktop, away_from=name)
        client = connect(features=FEATURES)
        return client, *vm.show_full_screen(desktop, client, name)

    return full_screen


@on_both_drivers
def test_a_full_screen_buffer_of_the_same_card_is_scanned_out(desktop, full_screen, name):
    client, window, size = full_screen(name)
    buffers = [vm.dmabuf(size, color, vm.CARDS[name]) for color in (RED, GREEN)]
    ids = [vm.register(client, buffer) for buffer in buffers]
    before = desktop.stats()
    for buffer_id, color in zip(ids * 2, (RED, GREEN) * 2, strict=True):
        assert vm.present(client, window, buffer_id)
        vm.expect_color(name, color)
    after = desktop.stats()
    assert after["frames_scanned_out"] - before["frames_scanned_out"] == 4
    assert after["pixels_painted"] == before["pixels_painted"]
    # The plane has the client's own memory, not a copy of it.
    buffers[1].pixels[:4] = bytes((1, 2, 3, 4))
    assert vm.first_pixel(vm.CARDS[name], int(vm.planes(vm.CARDS[name])[0]["fb"])) == (3, 2, 1, 4)
    assert desktop.pixel(9, 9, name) == GREEN


@on_both_drivers
def test_what_covers_it_is_composed_and_then_scanout_resumes(desktop, full_screen, name):
    client, window, size = full_screen(name)
    framebuffers = vm.framebuffer_count(vm.CARDS[name])
    buffer_id = vm.register(client, vm.dmabuf(size, RED, vm.CARDS[name]))
    assert vm.present(client, window, buffer_id)
    popup_box = (10, 20, 40, 60)
    client.send(m.CreatePopup(window, 10, 20, 30, 40, 1, 0))
    popup = client.expect(m.PopupCreated).window_id
    client.paint(popup, 30, 40, GREEN)
    vm.expect_color(name, GREEN, popup_box)
    assert vm.look(name)[1] == [RED, GREEN]
    assert not vm.present(client, window, buffer_id)
    client.send(m.DestroyWindow(popup))
    vm.expect_color(name, RED)
    assert vm.present(client, window, buffer_id)
    client.close()
    vm.expect_color(name, vm.BACKGROUND)
    vm.wait_for(lambda: vm.framebuffer_count(vm.CARDS[name]) <= framebuffers)


@on_both_drivers
def test_a_udmabuf_that_the_card_refuses_is_composed(desktop, full_screen, name):
    client, window, size = full_screen(name)
    before = desktop.stats()
    for color in (RED, GREEN):
        assert not vm.present(client, window, vm.register(client, vm.dmabuf(size, color)))
        vm.expect_color(name, color)
    after = desktop.stats()
    assert after["frames_composed"] - before["frames_composed"] >= 2
    assert after["frames_scanned_out"] == before["frames_scanned_out"]


def test_a_buffer_with_alpha_is_scanned_out_only_when_declared_opaque(full_screen):
    client, window, size = full_screen(FIRST)
    buffer_id = vm.register(client, vm.dmabuf(size, RED, vm.VIRTIO_CARD), Fourcc.ARGB8888)
    assert not vm.present(client, window, buffer_id)
    client.send(m.SetOpaqueRegion(window, [(0, 0, *size)]))
    assert vm.present(client, window, buffer_id)
    vm.expect_color(FIRST, RED)


def test_a_format_that_the_plane_lacks_is_composed(full_screen):
    client, window, size = full_screen(FIRST)
    buffer_id = vm.register(client, vm.dmabuf(size, RED, vm.VIRTIO_CARD), Fourcc.XBGR8888)
    assert not vm.present(client, window, buffer_id)
    vm.expect_color(FIRST, RED[::-1])


@pytest.mark.parametrize("leaves_by", ["the next frame", "power off"])
def test_a_buffer_is_released_only_once_it_has_left_the_screen(desktop, full_screen, leaves_by):
    client, window, size = full_screen(FIRST)
    shown, following = (
        vm.register(client, vm.dmabuf(size, color, vm.VIRTIO_CARD)) for color in (RED, GREEN)
    )
    assert vm.present(client, window, shown)
    desktop.stop_clock()
    client.send(m.AttachBufferId(window, following))
    client.commit(window)
    assert shown not in [event.buffer_id for event in client.take(m.BufferRelease)]
    assert vm.plane_colors(vm.VIRTIO_CARD) == [RED]
    if leaves_by == "power off":
        desktop.set_output(FIRST, power=False)
    desktop.resume_clock()
    client.expect(m.BufferRelease, buffer_id=shown)
    assert RED not in vm.plane_colors(vm.VIRTIO_CARD)
    desktop.set_output(FIRST, power=True)
    vm.expect_color(FIRST, GREEN)


def test_attach_dmabuf_of_the_specification_shows_a_fresh_descriptor_each_frame(desktop, connect):
    client = connect()
    window = vm.show_window(desktop, client, BOCHS, BLUE)
    descriptors = desktop.stats()["descriptors"]

    def attach(buffer, modifier=0, height=120):
        fd = Descriptor.copy_of(buffer.fileno())
        shape = 160, height, buffer.stride, Fourcc.ARGB8888
        client.send(m.AttachDmaBuf(window, *shape, modifier, 0, 0, fd))
        return client.expect(m.DmaBufAttached).result

    for color in (RED, GREEN, YELLOW) * 2:
        assert attach(vm.dmabuf((160, 120), color)) == 0
        client.commit(window)
        vm.expect_color(BOCHS, color, vm.WINDOW_BOX)
    assert attach(vm.dmabuf((160, 120), RED), modifier=1 << 56 | 1) == ErrorCode.BUFFER_FAILED
    assert attach(vm.dmabuf((160, 120), RED), height=200) == ErrorCode.BUFFER_FAILED
    client.close()
    vm.wait_for(lambda: desktop.stats()["descriptors"] < descriptors)


def test_the_published_librarys_buffers_show_though_they_name_no_modifier(desktop):
    box = left, top, right, bottom = vm.WINDOW_BOX
    output = vm.output(desktop, BOCHS)
    vm.park_pointer(desktop)
    size = right - left, bottom - top
    with contextlib.closing(Library(desktop.socket_path)) as library:
        window = library.create(output["x"] + left, output["y"] + top, *size)
        for color in (RED, GREEN):
            buffer = vm.dmabuf(size, color)
            layout = *size, buffer.stride, buffer.fileno(), INVALID_MODIFIER
            assert library.draw_dmabuf(window, *layout) == 0
            vm.expect_color(BOCHS, color, box)


def test_the_servers_reads_are_bracketed_by_sync(desktop, connect, undo):
    tracing = Path("/sys/kernel/tracing")
    probe = "p:sync/ioctl dma_buf_ioctl command=$arg2:x32 flags=+u0($arg3):u64\n"
    (tracing / "kprobe_events").write_text(probe)
    undo.callback((tracing / "events/sync/enable").write_text, "0")
    client = connect()
    window = vm.show_window(desktop, client, BOCHS, BLUE)
    buffer_id = vm.register(client, vm.dmabuf((160, 120), RED))
    (tracing / "set_event_pid").write_text(str(desktop.pid))
    (tracing / "events/sync/enable").write_text("1")
    client.send(m.AttachBufferId(window, buffer_id))
    client.commit(window)
    client.expect(m.FrameDone, window_id=window)
    flags = re.findall(r"command=0x40086200 flags=(\d+)", (tracing / "trace").read_text())
    start_reading, end_reading = "1", "5"
    assert flags
    assert flags == [start_reading, end_reading] * (len(flags) // 2)


def test_a_commit_waits_for_its_fence_while_the_server_goes_on(desktop, connect):
    attach_fence, signal_fence, writing = 0xC0106441, 0x40086442, 1
    client, other = connect(), connect()
    window = vm.show_window(desktop, client, BOCHS, BLUE)
    bystander = vm.show_window(desktop, other, FIRST, BLUE)
    buffer = vm.dmabuf((160, 120), RED, vm.VGEM_CARD)
    buffer_id = vm.register(client, buffer)
    with vm.open_card(vm.VGEM_CARD) as vgem:
        handle = vgem.import_dmabuf(buffer.fileno())

        def signal_in_time(color):
            """vgem signals its fences itself after 10 s, which a slow guest can take."""
            fence = vgem.ioctl(attach_fence, "4I", handle, writing, 0, 0)[2]
            client.send(m.AttachBufferId(window, buffer_id))
            client.commit(window)
            client.sync()
            vm.repaint(other, bystander, color)
            other.expect(m.FrameDone, window_id=bystander)
            seen = desktop.pixel(50, 50, BOCHS)
            try:
                vgem.ioctl(signal_fence, "2I", fence, 0)
            except TimeoutError:
                vm.repaint(client, window, BLUE)
                return None
            return seen

        assert next(filter(None, map(signal_in_time, [GREEN] * 5)), None) == BLUE
    vm.expect_color(BOCHS, RED, vm.WINDOW_BOX)


@pytest.mark.parametrize("source", ["udmabuf", vm.BOCHS_CARD])
def test_the_example_animates_in_dma_bufs(desktop, source):
    desktop.pointer(0, 0)
    example = desktop.launch(
        [sys.executable, ROOT / "clients/python/plexy/examples/dmabuf.py", source]
    )
    desktop.wait_for_window("DMA-BUF")
    vm.park_pointer(desktop)
    vm.wait_for(lambda: vm.look(BOCHS)[1] == [(0, 90, 160), (255, 255, 255)], "the example")
    counter = "frames_composed" if source == "udmabuf" else "frames_scanned_out"
    frames = desktop.stats()[counter]
    vm.wait_for(lambda: desktop.stats()[counter] > frames + 3, counter)
    assert any("dmabuf" in target for target in vm.descriptor_targets(example.pid))
    vm.keys("q")
    assert example.wait(vm.TIMEOUT) == 0


def test_the_manuals_example_fills_the_screen(desktop):
    (example,) = (each for each in docs.examples("gpu.md", "python") if "dmabuf" in each)
    desktop.pointer(vm.output(desktop, FIRST)["x"], 0)
    scanned_out = desktop.stats()["frames_scanned_out"]
    program = desktop.launch([sys.executable, "-c", example])
    vm.expect_color(FIRST, (0, 128, 128))
    vm.wait_for(lambda: desktop.stats()["frames_scanned_out"] > scanned_out)
    desktop.close(desktop.wait_for_window("video"))
    assert program.wait(vm.TIMEOUT) == 0


def test_a_client_may_have_1024_dmabufs(desktop, connect):
    client = connect()
    for count in range(1, 1026):
        with DmaBuf(1, 1) as buffer:
            layout = (1, 1, buffer.stride, Fourcc.ARGB8888, 0, 0)
            file = Descriptor.copy_of(buffer.fileno())
            client.send(m.CreateBuffer(client.new_id(), BufferKind.DMABUF, *layout, file))
        if count % 128 == 0:
            assert client.take(m.BufferFailed) == []
    [refused] = client.take(m.BufferFailed)
    assert refused.reason == "a client may have 1024 DMA-BUFs"
