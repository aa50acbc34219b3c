"""What a surface shows: buffers, damage, viewports, subsurfaces and the shared-memory drivers."""

import os
import select
import signal
import time

import pytest

from plexy_bridge.wayland.tables import WlOutput, WlShm
from plexyd.protocol.constants import Fourcc
from support.wayland import BLUE, GREEN, RED, TIMEOUT, WHITE, Toplevel, shared_memory


@pytest.fixture
def window(desktop, client):
    """100x100, red, at 100,100."""
    return Toplevel(client).map(100, 100).place(desktop)


def subsurface(window, color, x, y, parent=None):
    client = window.client
    child = client.compositor.create_surface()
    role = client["wl_subcompositor"].get_subsurface(child, parent or window.surface)
    role.set_position(x, y)
    client.show(child, client.buffer(20, 20, color))
    return child, role


def commit(surface):
    surface.commit()
    surface.client.roundtrip()


@pytest.mark.parametrize(
    ("shm_format", "shown"),
    [
        (WlShm.FORMAT_ARGB8888, RED),
        (WlShm.FORMAT_XRGB8888, RED),
        (WlShm.FORMAT_ABGR8888, BLUE),
        (WlShm.FORMAT_XBGR8888, BLUE),
    ],
)
def test_each_offered_format_shows(desktop, client, window, shm_format, shown):
    client.show(window.surface, client.buffer(100, 100, RED, shm_format))
    assert (shm_format,) in client["wl_shm"].received("format")
    assert desktop.pixel(150, 150) == shown


def test_nothing_shows_before_the_commit(desktop, client, window):
    window.surface.attach(client.buffer(100, 100, GREEN), 0, 0)
    window.surface.damage(0, 0, 100, 100)
    client.roundtrip()
    assert desktop.pixel(150, 150) == RED
    commit(window.surface)
    assert desktop.pixel(150, 150) == GREEN


def test_a_buffer_is_released_once_replaced(client, window):
    first = window.buffer
    assert not first.received("release")
    window.draw(100, 100, GREEN)
    first.last("release")
    assert not window.buffer.received("release")


def test_a_destroyed_buffer_goes_on_showing(desktop, client, window):
    buffer = client.buffer(100, 100, GREEN)
    window.surface.attach(buffer, 0, 0)
    buffer.release_object()
    window.surface.damage(0, 0, 100, 100)
    commit(window.surface)
    commit(window.surface)
    assert desktop.pixel(150, 150) == GREEN


def test_a_pool_stays_mapped_between_its_buffers_and_no_longer(desktop, client, window):
    def mapped():
        client.roundtrip()
        return max(desktop.clients(), key=lambda listed: listed["id"])["mapped_bytes"]

    size, without = 1 << 20, mapped()
    with shared_memory(bytes(size)) as file:
        pool = client["wl_shm"].create_pool(file.fileno(), size)
    for offset in (0, 4096):
        buffer = pool.create_buffer(offset, 100, 100, 400, WlShm.FORMAT_XRGB8888)
        client.show(window.surface, buffer)
        client.show(window.surface, window.buffer)
        buffer.release_object()
        desktop.presented()
        assert mapped() == without + size
    pool.release_object()
    assert mapped() == without


def test_a_scale_that_is_taken_back_before_the_commit_changes_nothing(desktop, window):
    window.surface.set_buffer_scale(2)
    window.surface.set_buffer_scale(1)
    commit(window.surface)
    assert desktop.pixel(195, 195) == RED


def test_surface_damage_is_scaled_to_the_buffer(desktop, client, window):
    window.surface.set_buffer_scale(2)
    window.draw(200, 200)
    desktop.presented()
    window.buffer.fill(GREEN, (160, 160, 40, 40))
    window.surface.attach(window.buffer, 0, 0)
    window.surface.damage(80, 80, 20, 20)
    commit(window.surface)
    shown = desktop.presented()
    assert [shown.getpixel((at, at)) for at in (175, 182, 198)] == [RED, GREEN, GREEN]


@pytest.mark.parametrize("flags", [(), ("--shm-driver", "copy")], ids=["noop", "copy"])
def test_buffers_that_come_and_go_leave_no_descriptors(desktop, connect, flags):
    client = connect(desktop, *flags)
    window = Toplevel(client).map(8, 8)
    pid = max(desktop.clients(), key=lambda listed: listed["id"])["pid"]
    before = len(os.listdir(f"/proc/{pid}/fd"))
    for side in range(9, 109):
        window.buffer.release_object()
        window.draw(side, side)
    assert len(os.listdir(f"/proc/{pid}/fd")) == before


def test_the_events_of_a_round_trip_come_together_with_its_end(client):
    readable = select.poll()
    readable.register(client.channel.fileno(), select.POLLIN)
    for _ in range(50):
        registries = [client.display.get_registry() for _ in range(3)]
        callback = client.display.sync()
        client.channel.flush()
        assert readable.poll(TIMEOUT * 1000)
        client.channel.read()
        assert callback.received("done") and all(each.received("global") for each in registries)


@pytest.mark.slow
def test_commits_merge_while_the_host_is_stopped(plexy_desktop, connect):
    """The bridge takes far more than the host's queue could hold."""
    client = connect(plexy_desktop)
    window = Toplevel(client).map(50, 50).place(plexy_desktop)
    client.channel.queue_limit = 64 << 20
    os.kill(plexy_desktop.pid, signal.SIGSTOP)
    try:
        for _ in range(200_000):
            window.surface.send("damage_buffer", 0, 0, 1, 1)
            window.surface.send("commit")
            client.channel.flush()
        client.wait(lambda: client.channel.queued_bytes == 0, "the bridge to read all")
    finally:
        os.kill(plexy_desktop.pid, signal.SIGCONT)
    window.draw(50, 50, GREEN)
    assert plexy_desktop.pixel(110, 110) == GREEN


def test_a_turned_buffer_is_shown_upright(desktop, client, window):
    buffer = client.buffer(40, 100)
    buffer.fill(GREEN, (0, 0, 40, 50))
    window.surface.set_buffer_transform(WlOutput.TRANSFORM_90)
    client.show(window.surface, buffer)
    listed = desktop.windows()[0]
    assert (listed.width, listed.height) == (100, 40)
    # The program has turned its picture a quarter counter-clockwise: its right side is on top.
    assert [desktop.pixel(x, 120) for x in (110, 190)] == [RED, GREEN]


def test_a_viewport_crops_and_stretches(desktop, client, window):
    window.buffer.fill(GREEN, (50, 50, 50, 50))
    viewport = client["wp_viewporter"].get_viewport(window.surface)
    viewport.set_source(60, 60, 20, 20)
    viewport.set_destination(300, 200)
    commit(window.surface)
    assert desktop.pixel(101, 101) == desktop.pixel(398, 298) == GREEN
    viewport.release_object()
    commit(window.surface)
    assert desktop.pixel(101, 101) == RED
    assert desktop.windows()[0].width == 100


def test_a_single_pixel_fills_a_viewport(desktop, client, window):
    manager = client["wp_single_pixel_buffer_manager_v1"]
    client["wp_viewporter"].get_viewport(window.surface).set_destination(100, 100)
    client.show(window.surface, manager.create_u32_rgba_buffer(0, 0x80808080, ~0, ~0))
    assert desktop.pixel(199, 199) == (0, 128, 255)


def test_a_synchronized_subsurface_shows_with_its_parent(desktop, window):
    child, role = subsurface(window, GREEN, 10, 10)
    assert desktop.pixel(115, 115) == RED
    commit(window.surface)
    assert desktop.pixel(115, 115) == GREEN
    role.set_desync()
    window.client.show(child, window.client.buffer(20, 20, BLUE))
    assert desktop.pixel(115, 115) == BLUE
    role.release_object()
    window.client.roundtrip()
    assert desktop.pixel(115, 115) == RED


def test_subsurfaces_nest_and_restack(desktop, window):
    _, green_role = subsurface(window, GREEN, -10, 0)
    blue, _ = subsurface(window, BLUE, 0, 0)
    subsurface(window, WHITE, 50, 50, parent=blue)
    blue.commit()
    commit(window.surface)
    assert [desktop.pixel(*at) for at in ((105, 105), (155, 155))] == [BLUE, WHITE]
    green_role.place_above(blue)
    commit(window.surface)
    assert desktop.pixel(105, 105) == GREEN
    green_role.place_below(window.surface)
    blue.release_object()
    commit(window.surface)
    assert [desktop.pixel(*at) for at in ((95, 105), (105, 105), (155, 155))] == [GREEN, RED, RED]


def test_a_subsurface_made_again_returns_to_its_place(desktop, client, window):
    child, role = subsurface(window, GREEN, 50, 50)
    commit(window.surface)
    role.release_object()
    client["wl_subcompositor"].get_subsurface(child, window.surface).set_position(50, 50)
    commit(window.surface)
    assert [desktop.pixel(at, at) for at in (105, 155)] == [RED, GREEN]


def test_frame_callbacks_and_feedback_follow_the_frame(plexy_desktop, connect):
    client = connect(plexy_desktop)
    window, output = Toplevel(client).map(50, 50), client["wl_output"]
    plexy_desktop.stop_clock()
    feedback, callbacks = [], []
    for color in (GREEN, BLUE):
        feedback.append(client["wp_presentation"].feedback(window.surface))
        callbacks.append(window.surface.frame())
        window.draw(50, 50, color)
    assert not any(waiting.log for waiting in feedback + callbacks)
    plexy_desktop.step()
    high, low, nanoseconds, refresh, *_ = feedback[1].last("presented")
    assert feedback[0].log == [("discarded",)]
    assert feedback[1].received("sync_output") == [(output,)]
    assert client["wp_presentation"].last("clock_id") == (time.CLOCK_MONOTONIC,)
    assert refresh == pytest.approx(1e9 / 60, abs=2)
    milliseconds = ((high << 32 | low) * 1000 + nanoseconds // 10**6) % 2**32
    assert [callback.last("done") for callback in callbacks] == [(milliseconds,)] * 2


def test_a_minimized_window_still_gets_frame_callbacks(desktop, client, window):
    desktop.minimize(window.id)
    callback = window.surface.frame()
    window.surface.commit()
    assert callback.last("done")


def test_dmabuf_offers_the_hosts_formats_as_linear(client):
    dmabuf = client.bind("zwp_linux_dmabuf_v1", 3)
    client.roundtrip()
    formats = {Fourcc.ARGB8888, Fourcc.XRGB8888, Fourcc.ABGR8888, Fourcc.XBGR8888}
    assert set(dmabuf.received("modifier")) == {(fourcc, 0, 0) for fourcc in formats}


def test_a_tiled_dmabuf_fails_without_ending_the_program(client):
    params = client.bind("zwp_linux_dmabuf_v1", 3).create_params()
    params.add(client.buffer(8, 8).file.fileno(), 0, 0, 32, 1 << 24, 1)
    params.create(8, 8, Fourcc.ARGB8888, 0)
    client.roundtrip()
    assert params.log == [("failed",)]


def test_the_copy_driver_releases_at_once_and_accumulates_damage(desktop, connect):
    client = connect(desktop, "--shm-driver", "copy")
    window = Toplevel(client).map(100, 100).place(desktop)
    buffer, expected = window.buffer, {}
    assert len(buffer.received("release")) == 1
    for step, color in enumerate([GREEN, BLUE, WHITE] * 3):
        square = (10 * step, 10 * step, 10, 10)
        buffer.fill(color, square)
        client.show(window.surface, buffer, damage=square)
        assert len(buffer.received("release")) == step + 2
        expected[105 + 10 * step] = color
        shown = desktop.screenshot()
        assert {at: shown.getpixel((at, at)) for at in expected} == expected

    # What the program draws without saying so is not copied, nor what it draws after the release.
    buffer.fill(GREEN)
    client.show(window.surface, buffer, damage=(90, 0, 10, 10))
    buffer.fill(BLUE)
    assert [desktop.pixel(*at) for at in ((195, 105), (105, 195))] == [GREEN, RED]

    window.draw(30, 20, WHITE)
    assert desktop.pixel(129, 119) == WHITE
