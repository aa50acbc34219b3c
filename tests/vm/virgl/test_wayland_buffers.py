"""GPU buffers and their sync points, as a Wayland program has them."""

import os

import pytest

from support import vm, vm_gpu
from support.vm import BLUE, FIRST, GREEN, RED, WINDOW_BOX
from support.vm_gpu import IMPLICIT, QUARTERS, Buffer, Timeline
from support.wayland import BRIDGE, Toplevel, shared_memory
from support.wayland_dmabuf import DMABUF, SYNCOBJ, set_points, share, take_tranches

SIZE = (160, 120)
SYNC_SURFACE = "wp_linux_drm_syncobj_surface_v1"


@pytest.fixture
def desktop(serve):
    desktop = serve(renderer="gles")
    vm.park_pointer(desktop)
    return desktop


@pytest.fixture
def client(desktop, wayland_client):
    return wayland_client(desktop)


@pytest.fixture
def window(desktop, client):
    return Toplevel(client).map(*SIZE, (1, 2, 3)).place(desktop, *WINDOW_BOX[:2])


def expect_quarters(desktop, colors, tolerance=0):
    places = [(80, 60), (160, 60), (80, 120), (160, 120)]

    def matches(picture):
        seen = [channel for place in places for channel in picture.getpixel(place)[:3]]
        return all(abs(a - b) <= tolerance for a, b in zip(seen, sum(colors, ()), strict=True))

    vm.wait_for(lambda: matches(vm.picture(FIRST)), f"the quarters {colors}")
    assert matches(desktop.screenshot())


class Frame:
    """A buffer with a timeline for each of its points."""

    def __init__(self, client, color):
        self.buffer = share(client, Buffer(*SIZE, color))
        self.drawn, self.released = Timeline(), Timeline()
        self.objects = [
            client[SYNCOBJ].import_timeline(each.fd.fileno())
            for each in (self.drawn, self.released)
        ]

    def commit(self, window, sync, point=1):
        set_points(sync, *((each, point) for each in self.objects))
        window.client.show(window.surface, self.buffer)


def test_feedback_names_the_gpu_and_a_full_screen_surface_gets_a_scanout_tranche(client, window):
    assert client[DMABUF].version == 5
    feedback = client[DMABUF].get_surface_feedback(window.surface)
    with pytest.raises(OSError):
        os.write(feedback.last("format_table")[0].fileno(), b"x")
    (main,) = take_tranches(feedback)
    assert main[:2] == (os.stat(vm_gpu.RENDER_NODE).st_rdev, 0)
    assert {(vm_gpu.XRGB8888, IMPLICIT), (vm_gpu.NV12, IMPLICIT)} <= set(main.formats)
    assert take_tranches(client[DMABUF].get_default_feedback()) == [main]

    window.role.set_fullscreen(None)
    size = window.configured()[:2]
    client.show(window.surface, share(client, Buffer(*size, RED, vm_gpu.XRGB8888)))
    scanout, rest = take_tranches(feedback)
    assert (scanout.flags, rest) == (1, main)
    assert (vm_gpu.XRGB8888, IMPLICIT) in scanout.formats
    window.role.unset_fullscreen()
    window.configured()
    window.draw(*SIZE)
    assert take_tranches(feedback) == [main]


def test_every_kind_of_buffer_shows_upright(desktop, client, window):
    client.show(window.surface, share(client, Buffer(*SIZE).fill_quarters()))
    expect_quarters(desktop, QUARTERS)
    client.show(window.surface, share(client, Buffer(*SIZE).fill_quarters(), flags=1))
    expect_quarters(desktop, QUARTERS[2:] + QUARTERS[:2])
    client.show(window.surface, share(client, vm_gpu.Nv12Buffer(*SIZE).fill_quarters()))
    expect_quarters(desktop, QUARTERS, tolerance=3)
    deep = Buffer(*SIZE, format=vm_gpu.ARGB2101010).fill_quarters(QUARTERS[::-1])
    client.show(window.surface, share(client, deep))
    expect_quarters(desktop, QUARTERS[::-1], tolerance=1)


def test_a_linear_buffer_shows_though_it_is_not_listed(client, window):
    memory = vm.dmabuf(SIZE, GREEN)
    params = client[DMABUF].create_params()
    params.add(memory.fileno(), 0, 0, memory.stride, 0, 0)
    client.show(window.surface, params.create_immed(*SIZE, vm_gpu.XRGB8888, 0))
    vm.expect_color(FIRST, GREEN, WINDOW_BOX)


def test_wl_drm_takes_prime_buffers_and_no_names(desktop, client, window):
    drm = client["wl_drm"]
    assert (drm.last("device"), drm.last("capabilities")) == ((vm_gpu.RENDER_NODE,), (1,))
    assert (vm_gpu.ARGB8888,) in drm.received("format")
    ((fd, *layout),) = Buffer(*SIZE).fill_quarters().planes
    buffer = drm.create_prime_buffer(fd.fileno(), *SIZE, vm_gpu.ARGB8888, *layout, 0, 0, 0, 0)
    client.show(window.surface, buffer)
    expect_quarters(desktop, QUARTERS)
    drm.create_buffer(1, *SIZE, layout[1], vm_gpu.ARGB8888)
    client.expect_error("wl_drm", 2)


def test_a_frame_waits_for_its_acquire_point_and_is_released_when_replaced(desktop, client, window):
    sync = client[SYNCOBJ].get_surface(window.surface)
    first, second, point = Frame(client, RED), Frame(client, GREEN), 1 << 40
    first.drawn.signal(point)
    first.commit(window, sync, point)
    vm.expect_color(FIRST, RED, WINDOW_BOX)

    callback = window.surface.frame()
    set_points(sync, *((each, 1) for each in second.objects))
    for each in second.objects:
        each.release_object()
    client.show(window.surface, second.buffer)
    other = Toplevel(client, "other").map(50, 50, BLUE).place(desktop, 300, 30)
    vm.expect_color(FIRST, BLUE, (300, 30, 350, 80))
    other.client.roundtrip()
    assert desktop.pixel(100, 100) == RED and vm.look(FIRST, WINDOW_BOX)[1] == [RED]
    assert not callback.log and not first.released.has_signalled(point)

    second.drawn.signal(1)
    vm.expect_color(FIRST, GREEN, WINDOW_BOX)
    callback.last("done")
    vm.wait_for(lambda: first.released.has_signalled(point), "the release point")
    assert not second.released.has_signalled(1)


def test_the_errors_of_syncobj(desktop, wayland_client):
    memory, timeline = Buffer(*SIZE), Timeline()

    def prepared():
        client = wayland_client(desktop)
        surface = client.compositor.create_surface()
        line = client[SYNCOBJ].import_timeline(timeline.fd.fileno())
        return client, surface, client[SYNCOBJ].get_surface(surface), line

    for code, kind, acquire, release in (
        (2, "shm", 1, 2),
        (3, None, 1, 2),
        (4, "dmabuf", None, 2),
        (5, "dmabuf", 1, None),
        (6, "dmabuf", 2, 2),
    ):
        client, surface, sync, line = prepared()
        if kind:
            surface.attach(client.buffer(8, 8) if kind == "shm" else share(client, memory), 0, 0)
        if acquire:
            sync.set_acquire_point(line, 0, acquire)
        if release:
            sync.set_release_point(line, 0, release)
        surface.commit()
        client.expect_error(SYNC_SURFACE, code)

    client, surface, sync, line = prepared()
    surface.release_object()
    sync.set_acquire_point(line, 0, 1)
    client.expect_error(SYNC_SURFACE, 1)
    client, surface, sync, line = prepared()
    client[SYNCOBJ].get_surface(surface)
    client.expect_error(SYNCOBJ, 0)
    client = wayland_client(desktop)
    with shared_memory(b"") as file:
        client[SYNCOBJ].import_timeline(file.fileno())
    client.expect_error(SYNCOBJ, 1)


def test_no_release_point_is_lost_in_a_crash(desktop, client, window):
    sync = client[SYNCOBJ].get_surface(window.surface)
    shown, waiting, later = (Frame(client, color) for color in (RED, GREEN, BLUE))
    shown.drawn.signal(1)
    shown.commit(window, sync)
    waiting.commit(window, sync)
    for each in shown.objects + waiting.objects:
        each.release_object()
    client.roundtrip()
    vm.expect_color(FIRST, RED, WINDOW_BOX)
    assert not shown.released.has_signalled(1)

    desktop.kill()
    vm.wait_for(lambda: shown.released.has_signalled(1), "the bridge to signal for the server")
    desktop.start()
    client.roundtrip()
    assert desktop.pixel(100, 100) == vm.BACKGROUND
    waiting.drawn.signal(1)
    # The window is where the server last saved it.
    window.place(desktop, *WINDOW_BOX[:2])
    vm.park_pointer(desktop)
    vm.expect_color(FIRST, GREEN, WINDOW_BOX)
    assert not waiting.released.has_signalled(1)
    later.drawn.signal(1)
    later.commit(window, sync)
    vm.expect_color(FIRST, BLUE, WINDOW_BOX)
    vm.wait_for(lambda: waiting.released.has_signalled(1), "the new server to signal")


def test_without_a_gpu_renderer_nothing_leads_to_the_gpu(serve, wayland_client):
    desktop = serve(renderer="cpu")
    command = [*BRIDGE, "sh", "-c", 'test "$MESA_VK_WSI_DEBUG" = linear,sw']
    assert desktop.launch(command, env={"MESA_VK_WSI_DEBUG": "linear"}).wait(vm.TIMEOUT) == 0
    client = wayland_client(desktop)
    assert client[DMABUF].version == 3
    assert not client.globals("wl_drm") and not client.globals(SYNCOBJ)
