"""GPU buffers by the native protocol, in windows, so that composition is what shows them."""

import tempfile
from pathlib import Path

import pytest

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import DmabufCapability, DmabufFlag, ErrorCode, Feature
from support import faulty_egl, vm, vm_gpu
from support.vm import BLUE, FIRST, GREEN, RED, WINDOW_BOX, YELLOW
from support.vm_gpu import IMPLICIT, QUARTERS

SIZE = (160, 120)
FEATURES = Feature.DMABUF | Feature.BUFFER_RELEASE


@pytest.fixture
def desktop(serve):
    return serve(renderer="auto")


def register(client, buffer, flags=0, modifier=None, planes=None):
    buffer_id = client.new_id()
    client.send(*(m.AddPlane(offset, stride, fd) for fd, offset, stride in planes or buffer.planes))
    shape = buffer.width, buffer.height, buffer.format
    client.send(m.CreateDmabuf(buffer_id, *shape, flags, modifier or buffer.modifier))
    return buffer_id


def show(client, window, buffer_id):
    client.send(m.AttachBufferId(window, buffer_id))
    client.commit(window)


def expect_quarters(desktop, colors=QUARTERS, tolerance=0, box=WINDOW_BOX, turned=None):
    """On the real screen, and in a screenshot."""
    left, top, right, bottom = box
    places = [(x, y) for y in (top + 8, bottom - 8) for x in (left + 8, right - 8)]

    def matches(picture):
        seen = [value for place in places for value in picture.getpixel(place)]
        wanted = [value for color in colors for value in color]
        return max(abs(a - b) for a, b in zip(seen, wanted, strict=True)) <= tolerance

    vm.wait_for(lambda: matches(vm.picture(FIRST).rotate(turned or 0, expand=True)), colors)
    assert matches(desktop.screenshot())


def test_auto_takes_the_gpu_and_names_it(desktop, connect):
    stats = desktop.stats()
    assert stats["renderer"] == "gles"
    assert stats["renderer_reason"].startswith("/dev/dri/renderD128 is virgl")
    assert f"{FIRST} shows 800x600 in GPU buffers" in desktop.log
    assert "MESA_VK_WSI_DEBUG" not in desktop.environment
    offer = connect(features=FEATURES).expect(m.DmabufFormats)
    assert offer.main_device == Path(vm_gpu.RENDER_NODE).stat().st_rdev
    assert offer.capabilities == DmabufCapability.RENDER | DmabufCapability.SYNC
    assert {(vm_gpu.NV12, IMPLICIT), (vm_gpu.ARGB8888, IMPLICIT)} <= set(map(tuple, offer.formats))


def test_gpu_buffers_of_each_kind_show_upright(desktop, connect):
    client = connect()
    window = vm.show_window(desktop, client, FIRST, BLUE)
    for turn, (buffer, tolerance) in enumerate(
        [
            (vm_gpu.Buffer(*SIZE), 0),
            (vm_gpu.Buffer(*SIZE, format=vm_gpu.XBGR2101010), 1),
            (vm_gpu.Nv12Buffer(*SIZE), 3),
        ]
    ):
        colors = QUARTERS[turn:] + QUARTERS[:turn]
        show(client, window, register(client, buffer.fill_quarters(colors)))
        assert client.take(m.BufferFailed) == []
        expect_quarters(desktop, colors, tolerance)
    buffer = vm_gpu.Buffer(*SIZE).fill_quarters()
    show(client, window, register(client, buffer, DmabufFlag.Y_INVERT))
    expect_quarters(desktop, QUARTERS[2:] + QUARTERS[:2])


def test_attach_dmabuf_takes_an_implicit_buffer_and_follows_its_changes(desktop, connect):
    client, buffer = connect(), vm_gpu.Buffer(*SIZE)
    window = vm.show_window(desktop, client, FIRST, BLUE)
    fd, offset, stride = buffer.planes[0]
    ids = set()
    for color, seen in ((RED, RED), (GREEN, GREEN), ((100, 0, 0, 128), (115, 18, 24))):
        buffer.fill(color)
        client.send(m.AttachDmaBuf(window, *SIZE, stride, buffer.format, IMPLICIT, offset, 0, fd))
        ids.add(client.expect(m.DmaBufAttached, result=0).buffer_id)
        client.commit(window)
        expect_quarters(desktop, [seen] * 4, tolerance=1)
    assert len(ids) == 1


@pytest.mark.parametrize("card", [None, vm.VIRTIO_CARD], ids=["udmabuf", "dumb"])
def test_linear_buffers_that_the_gpu_cannot_read_are_uploaded(desktop, connect, card):
    client = connect()
    window = vm.show_window(desktop, client, FIRST, BLUE)
    show(client, window, vm.register(client, vm.dmabuf(SIZE, GREEN, card)))
    expect_quarters(desktop, [GREEN] * 4)


def test_what_cannot_be_imported_is_refused_and_the_client_goes_on(desktop, connect):
    client, buffer = connect(), vm_gpu.Buffer(*SIZE, RED)
    window = vm.show_window(desktop, client, FIRST, BLUE)
    foreign = vm.dmabuf(SIZE, GREEN)
    udmabuf = [(Descriptor.copy_of(foreign.fileno()), 0, foreign.stride)]
    for options in ({"modifier": faulty_egl.TILED}, {"planes": udmabuf}):
        refused = register(client, buffer, **options)
        assert "cannot import" in client.expect(m.BufferFailed, buffer_id=refused).reason
    show(client, window, register(client, buffer))
    expect_quarters(desktop, [RED] * 4)


class Synced:
    """A window whose commit number N has point N on both timelines."""

    def __init__(self, client, surface):
        self.client, self.surface, self.count = client, surface, 0
        self.acquire, self.release = vm_gpu.Timeline(), vm_gpu.Timeline()
        self.ids = client.new_id(), client.new_id()
        client.send(*map(m.ImportTimeline, self.ids, (self.acquire.fd, self.release.fd)))

    def commit(self, buffer_id):
        self.count += 1
        self.client.send(m.SetSyncPoints(self.surface, *self.ids, self.count, self.count))
        show(self.client, self.surface, buffer_id)
        self.client.sync()


def test_frames_in_flight_show_in_order_and_delay_nobody_else(desktop, connect):
    client, other = connect(features=FEATURES), connect()
    synced = Synced(client, vm.show_window(desktop, client, FIRST, BLUE))
    colors = (RED, GREEN, YELLOW)
    for color in colors:
        synced.commit(register(client, vm_gpu.Buffer(*SIZE, color)))
    other.show_window(GREEN, 50, 50, 300, 300)
    vm.expect_color(FIRST, GREEN, (300, 300, 350, 350))
    expect_quarters(desktop, [BLUE] * 4)
    for point, color in enumerate(colors, 1):
        synced.acquire.signal(point)
        expect_quarters(desktop, [color] * 4)
        vm.wait_for(lambda: point == 1 or synced.release.has_signalled(point - 1))  # noqa: B023
        assert not synced.release.has_signalled(point)
    client.close()
    vm.wait_for(lambda: synced.release.has_signalled(3), "the last release point")


def test_a_parent_waits_for_its_synchronized_childs_point(desktop, connect):
    client = connect()
    window, child = vm.show_window(desktop, client, FIRST, BLUE), client.new_id()
    client.send(m.CreateSurface(child), m.MakeChild(child, window))
    synced = Synced(client, child)
    for color, behind in ((RED, GREEN), (YELLOW, BLUE)):
        synced.commit(register(client, vm_gpu.Buffer(40, 40, color)))
        vm.repaint(client, window, behind)
    expect_quarters(desktop, [BLUE] * 4)
    synced.acquire.signal(1)
    expect_quarters(desktop, [RED, GREEN, GREEN, GREEN])
    synced.acquire.signal(2)
    expect_quarters(desktop, [YELLOW, BLUE, BLUE, BLUE])


def test_commits_behind_a_point_that_never_signals_pile_nothing_up(desktop, connect):
    client = connect(features=FEATURES)
    descriptors = desktop.stats()["descriptors"]
    synced = Synced(client, vm.show_window(desktop, client, FIRST, BLUE))
    buffer = vm_gpu.Buffer(*SIZE, RED)
    ids = [register(client, buffer) for _ in range(20)]
    for buffer_id in ids:
        synced.commit(buffer_id)
    assert [event.buffer_id for event in client.take(m.BufferRelease)] == ids[15:19]
    assert desktop.stats()["descriptors"] <= descriptors + 4
    client.send(m.DestroyWindow(synced.surface))
    assert {*ids[:15], ids[19]} <= {event.buffer_id for event in client.take(m.BufferRelease)}
    assert synced.release.has_signalled(20)


def test_a_client_may_have_4096_timelines_and_only_real_ones(desktop, connect):
    client, timeline = connect(), vm_gpu.Timeline()
    client.send(m.ImportTimeline(client.new_id(), vm_gpu.Buffer(8, 8).planes[0].fd))
    assert "no DRM syncobj" in client.expect(m.TimelineFailed).reason
    for _ in range(32):
        client.send(*(m.ImportTimeline(client.new_id(), timeline.fd) for _ in range(128)))
        assert client.take(m.TimelineFailed) == []
    client.send(m.ImportTimeline(client.new_id(), timeline.fd))
    assert client.expect(m.TimelineFailed).reason == "a client may have 4096 timelines"


def test_a_full_screen_surface_is_told_what_to_allocate_and_scanned_out(desktop, connect):
    client = connect(features=FEATURES | Feature.PRESENTATION)
    window, size = vm.show_full_screen(desktop, client, FIRST)
    offer = client.expect(m.ScanoutFormats, surface_id=window)
    assert offer.device == Path(vm.VIRTIO_CARD).stat().st_rdev
    assert sorted(map(tuple, offer.formats)) == [
        (vm_gpu.ARGB8888, IMPLICIT),
        (vm_gpu.XRGB8888, IMPLICIT),
    ]
    buffer = vm_gpu.Buffer(*size, format=vm_gpu.XRGB8888, scanout=True).fill_quarters()
    assert vm.present(client, window, register(client, buffer))
    expect_quarters(desktop, box=(0, 0, *size))
    client.send(m.RequestMinimize(window))
    assert client.expect(m.ScanoutFormats, surface_id=window).formats == []
    vm.expect_desktop(FIRST)


def test_a_turned_screen_at_a_fractional_scale_and_the_lock(desktop, connect, undo):
    client = connect()
    window = vm.show_window(desktop, client, FIRST, BLUE)
    show(client, window, register(client, vm_gpu.Buffer(*SIZE).fill_quarters()))
    undo.callback(desktop.set_output, FIRST, scale=1, transform="normal")
    desktop.set_output(FIRST, scale=1.5, transform="90")
    vm.park_pointer(desktop)
    box = [round(side * 1.5) for side in WINDOW_BOX]
    expect_quarters(desktop, box=box, turned=-90)
    locker = connect()
    locker.send(m.SessionLock(1))
    vm.wait_for(lambda: not {*QUARTERS} & {*vm.look(FIRST)[1]}, "the lock")
    assert desktop.pixel(box[0] + 8, box[1] + 8) not in QUARTERS
    locker.send(m.SessionUnlock())
    expect_quarters(desktop, box=box, turned=-90)


def test_the_cpu_renderer_names_no_device_and_refuses_gpu_buffers(serve, connect):
    desktop = serve(renderer="cpu")
    client = connect(features=FEATURES)
    offer = client.expect(m.DmabufFormats)
    assert (offer.main_device, offer.capabilities) == (0, 0)
    assert desktop.environment["MESA_VK_WSI_DEBUG"] == "sw"
    window, buffer = vm.show_window(desktop, client, FIRST, BLUE), vm_gpu.Buffer(*SIZE, RED)
    fd, offset, stride = buffer.planes[0]
    client.send(m.AttachDmaBuf(window, *SIZE, stride, buffer.format, IMPLICIT, offset, 0, fd))
    assert client.expect(m.DmaBufAttached).result == ErrorCode.BUFFER_FAILED
    register(client, vm_gpu.Nv12Buffer(*SIZE))
    assert "only linear" in client.expect(m.BufferFailed).reason
    for card, color in ((None, GREEN), (vm.VIRTIO_CARD, YELLOW)):
        show(client, window, vm.register(client, vm.dmabuf(SIZE, color, card)))
        expect_quarters(desktop, [color] * 4)


def test_tiled_planes_reach_egl_and_resets_lose_nobody(serve, connect, undo):
    faults = Path(undo.enter_context(tempfile.TemporaryDirectory()))
    (faults / "tiled").touch()
    desktop = serve(renderer="auto", env=faulty_egl.build(faults), fresh=True)
    client = connect(features=FEATURES)
    offered = client.expect(m.DmabufFormats).formats
    assert (vm_gpu.ARGB8888, faulty_egl.TILED) in map(tuple, offered)
    window = vm.show_window(desktop, client, FIRST, BLUE)
    buffer = vm_gpu.Buffer(*SIZE).fill_quarters()
    fd, _, stride = buffer.planes[0]
    planes = [(fd, 64 * index, stride + index) for index in range(4)]
    show(client, window, register(client, buffer, modifier=faulty_egl.TILED, planes=planes))
    expect_quarters(desktop)
    words = list(map(int, (faults / "images").read_text().splitlines()[-1].split()))
    given = dict(zip(words[::2], words[1::2], strict=True))
    assert [given[key] for key in (0x3273, 0x3276, 0x3279, 0x3441)] == [0, 64, 128, 192]
    assert [given[key] - stride for key in (0x3274, 0x3277, 0x327A, 0x3442)] == [0, 1, 2, 3]
    assert [given[key] for key in range(0x3443, 0x344B)] == [2, 0x01000000] * 4

    (faults / "reset-once").touch()
    other = client.show_window(GREEN, 50, 50, 300, 300)
    assert client.expect(m.DmabufFormats).capabilities & DmabufCapability.RENDER
    vm.expect_color(FIRST, GREEN, (300, 300, 350, 350))
    expect_quarters(desktop)

    (faults / "reset").touch()
    client.paint(other, 50, 50, YELLOW)
    client.expect(m.DmabufFormats, capabilities=0)
    vm.expect_color(FIRST, YELLOW, (300, 300, 350, 350))
    assert desktop.stats()["renderer_reason"] == "the GPU failed 3 times in a minute"
    vm.repaint(client, window, RED)
    vm.expect_color(FIRST, RED, WINDOW_BOX)
