"""Formats, layouts, ids and releases of buffers, and buffers that are not what they claim."""

import os
import random
import subprocess
import sys

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Feature, Format, Fourcc
from plexyd.system import linux
from support.raw import Pixels
from support.tools import ROOT

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def test_each_format_at_any_stride(plexy_desktop, connect):
    client = connect()
    client.show_window((100, 100, 100), 50, 50, 0, 0)
    window = client.create_window(21, 9, 10, 10)
    for stride in (84, 87, 4096):
        for format, word, shown in [
            (Format.ARGB8888, 0x80402010, (114, 82, 66)),
            (Format.XRGB8888, 0x00402010, (64, 32, 16)),
            (Format.RGBA8888, 0x80402010, (66, 82, 114)),
        ]:
            client.attach(window, Pixels(21, 9, word, stride), format)
            client.commit(window)
            client.expect(m.BufferAttached, window_id=window)
            picture = plexy_desktop.screenshot()
            assert picture.crop((10, 10, 31, 19)).getcolors() == [(21 * 9, shown)]
            assert picture.getpixel((31, 19)) == (100, 100, 100)


def test_dmabuf_formats_with_an_offset_are_read_in_place(plexy_desktop, connect):
    client = connect()
    window = client.create_window(20, 10, 0, 0)
    for fourcc, shown in [
        (Fourcc.ARGB8888, (64, 32, 16)),
        (Fourcc.XRGB8888, (64, 32, 16)),
        (Fourcc.ABGR8888, (16, 32, 64)),
        (Fourcc.XBGR8888, (16, 32, 64)),
    ]:
        pixels = Pixels(20, 13, RED)
        client.send(m.AttachDmaBuf(window, 20, 10, 80, fourcc, 0, 240, 0, pixels.file))
        assert client.expect(m.DmaBufAttached).result == 0
        pixels.fill(0xFF402010, (0, 3, 20, 10))
        client.commit(window)
        assert plexy_desktop.screenshot().crop((0, 0, 20, 10)).getcolors() == [(200, shown)]


def test_other_dmabufs_are_refused_with_a_reason(connect):
    client, pixels = connect(), Pixels(10, 10)
    window = client.create_window(10, 10)
    for fourcc, modifier, offset, cause in [
        (0x3231564E, 0, 0, "format 0x3231564e"),
        (Fourcc.ARGB8888, 1 << 56 | 1, 0, "only linear"),
        (Fourcc.ARGB8888, 0, 4, "needs 404 bytes"),
    ]:
        client.send(m.AttachDmaBuf(window, 10, 10, 40, fourcc, modifier, offset, 0, pixels.file))
        assert client.expect(m.DmaBufAttached).result == ErrorCode.BUFFER_FAILED
        assert cause in client.expect(m.ErrorMsg).message


def test_bad_shared_memory_is_refused_and_the_picture_stays(plexy_desktop, connect):
    client, file = connect(), Pixels(10, 10).file
    window = client.show_window(GREEN, 10, 10, 0, 0)
    pipe = [Descriptor(fd) for fd in os.pipe()]
    for layout, fd, cause in [
        ((10, 10, 40, 0, 4000), file, "its file has 400"),
        ((10, 20, 40, 0, 400), file, "shm_size is 400"),
        ((10, 10, 40, 0, 0), file, "shm_size is"),
        ((10, 10, 39, 0, 400), file, "stride 39"),
        ((10, 10, 2**32 - 1, 0, 400), file, "stride"),
        ((0, 10, 40, 0, 400), file, "0x10"),
        ((10, 10, 40, 3, 400), file, "format 3"),
        ((10, 10, 40, 0, 400), pipe[0], "its file has 0"),
    ]:
        client.send(m.AttachBuffer(window, *layout, fd))
        assert cause in client.expect(m.ErrorMsg, error_code=ErrorCode.BUFFER_FAILED).message
    client.send_bytes(m.AttachBuffer(window, 10, 10, 40, 0, 400, None).encode())
    assert "no descriptor" in client.expect(m.ErrorMsg).message
    client.commit(window)
    assert plexy_desktop.pixel(5, 5) == GREEN


def test_a_refused_message_still_takes_its_descriptor(plexy_desktop, connect):
    client = connect()
    window = client.create_window(10, 10, 0, 0)
    client.attach(window + 1, Pixels(10, 10, RED))
    client.paint(window, 10, 10, BLUE)
    assert plexy_desktop.pixel(5, 5) == BLUE


def test_a_file_on_disk_can_be_a_buffer(plexy_desktop, connect, tmp_path):
    (tmp_path / "pixels").write_bytes(b"\xff\0\0\xff" * 100)
    client = connect()
    window = client.create_window(10, 10, 0, 0)
    file = Descriptor(os.open(tmp_path / "pixels", os.O_RDONLY))
    client.send(m.AttachBuffer(window, 10, 10, 40, 0, 400, file))
    client.commit(window)
    assert plexy_desktop.pixel(5, 5) == BLUE


def test_truncation_costs_only_that_client(plexy_desktop, connect):
    client, other = connect(), connect()
    other.show_window(GREEN, 50, 50, 0, 0)
    window = client.create_window(200, 200, 100, 0)
    for _ in range(2):
        pixels = client.paint(window, 200, 200, RED)
        assert plexy_desktop.pixel(150, 150) == RED
        os.ftruncate(pixels.file.fileno(), 0)
        client.commit(window)
        assert "shrank" in client.expect(m.ErrorMsg, error_code=ErrorCode.BUFFER_FAILED).message
        assert plexy_desktop.presented().getpixel((150, 150)) == (0, 0, 0)
    assert plexy_desktop.pixel(5, 5) == GREEN
    assert other.take(m.ErrorMsg) == []


def test_a_file_attached_again_keeps_its_mapping_and_id(plexy_desktop, connect):
    client = connect()
    window = client.create_window(10, 10)
    swapped = [Pixels(10, 10, RED), Pixels(10, 10, BLUE)]
    for frame in range(20):
        client.attach(window, swapped[frame % 2])
        client.commit(window)
    ids = [event.buffer_id for event in client.take(m.BufferAttached)]
    assert ids == ids[:2] * 10
    assert ids[0] != ids[1]
    assert plexy_desktop.stats()["mappings"] == 2


def test_a_buffer_is_released_once_another_replaces_it(plexy_desktop, connect):
    client = connect(features=Feature.BUFFER_RELEASE)
    window = client.create_window(10, 10, 0, 0)
    red, blue = (client.register(Pixels(10, 10, color)) for color in (RED, BLUE))
    for buffer, color, released in [(red, RED, []), (red, RED, []), (blue, BLUE, [red])]:
        client.send(m.AttachBufferId(window, buffer))
        assert client.take(m.BufferRelease) == []
        client.commit(window)
        assert [event.buffer_id for event in client.take(m.BufferRelease)] == released
        assert plexy_desktop.pixel(5, 5) == color
    client.send(m.DestroyWindow(window))
    assert client.take(m.BufferRelease) == [m.BufferRelease(blue)]


def test_a_destroyed_buffer_shows_on_and_its_id_is_free(plexy_desktop, connect):
    client = connect(features=Feature.BUFFER_RELEASE | Feature.KEEP_BUFFERS)
    window = client.show_window(RED, 10, 10, 0, 0)
    kept = client.expect(m.BufferAttached).buffer_id
    client.paint(window, 10, 10, BLUE)
    client.send(m.AttachBufferId(window, kept), m.DestroyBuffer(kept))
    client.commit(window)
    assert plexy_desktop.pixel(5, 5) == RED
    client.send(m.AttachBufferId(window, kept))
    assert f"no buffer {kept}" in client.expect(m.ErrorMsg).message


def test_a_buffer_deep_in_a_sparse_pool_maps_only_its_part(plexy_desktop, connect):
    client, pool = connect(), Descriptor(linux.memfd_create("pool"))
    offset = (6 << 30) - 200
    os.ftruncate(pool.fileno(), 8 << 30)
    os.pwrite(pool.fileno(), b"\xff\0\0\xff" * 100, offset)
    window, buffer = client.create_window(10, 10, 0, 0), client.new_id()
    client.send(m.CreateBuffer(buffer, 0, 10, 10, 40, Fourcc.ARGB8888, 0, offset, pool))
    client.send(m.AttachBufferId(window, buffer))
    client.commit(window)
    assert plexy_desktop.screenshot().crop((0, 0, 10, 10)).getcolors() == [(100, BLUE)]
    assert plexy_desktop.stats()["mapped_bytes"] == 64 << 20
    client.send(m.CreateBuffer(1 + buffer, 0, 10, 10, 40, Fourcc.ARGB8888, 0, 2**64 - 8, pool))
    assert "its file has" in client.expect(m.BufferFailed, buffer_id=1 + buffer).reason


def test_only_damage_is_repainted(plexy_desktop, connect):
    client = connect()
    window = client.create_window(100, 100, 0, 0)
    pixels = client.paint(window, 100, 100, RED)
    plexy_desktop.presented()
    pixels.fill(BLUE)
    client.send(m.CommitDamage(window, [(0, 0, 10, 10), (50, 50, 5, 4), (95, -5, 2**31 - 1, 10)]))
    counts = {color: count for count, color in plexy_desktop.presented().getcolors()}
    assert counts[BLUE] == 100 + 20 + 25
    client.commit(window)
    assert (10000, BLUE) in plexy_desktop.presented().getcolors()


def test_many_damage_rectangles_are_all_painted(plexy_desktop, connect):
    client, chance = connect(), random.Random(1)
    window = client.create_window(300, 300, 0, 0)
    pixels = client.paint(window, 300, 300, RED)
    plexy_desktop.presented()
    dots = [(chance.randrange(298), chance.randrange(298), 2, 2) for _ in range(500)]
    for dot in dots:
        pixels.fill(BLUE, dot)
    client.send(m.CommitDamage(window, dots))
    assert plexy_desktop.presented().tobytes() == plexy_desktop.screenshot().tobytes()


def test_frames_never_enter_python(plexy_desktop, connect):
    client = connect()
    window = client.create_window(10, 10)
    pixels = client.paint(window, 10, 10, RED)
    buffer = client.register(pixels)
    client.sync()
    before = plexy_desktop.stats()
    for _ in range(50):
        client.attach(window, pixels)
        client.commit(window)
        client.send(m.AttachBufferId(window, buffer), m.CommitDamage(window, [(0, 0, 1, 1)]))
        client.sync()
    after = plexy_desktop.stats()
    assert after["commits"] - before["commits"] == 100
    assert after["python_requests"] == before["python_requests"]


ATTACHER = """
import sys
from support.raw import Pixels, RawClient
client = RawClient(sys.argv[1])
window = client.create_window(8, 8)
for count in range(10_000):
    client.attach(window, Pixels(8, 8))
    client.commit(window)
    if count % 100 == 99:
        client.take()
print("attached", flush=True)
sys.stdin.read()
"""


def test_nothing_is_left_of_a_killed_client(plexy_desktop):
    def held():
        with open(f"/proc/{plexy_desktop.pid}/maps") as maps:
            mapped = sum("test-pixels" in line for line in maps)
        return len(os.listdir(f"/proc/{plexy_desktop.pid}/fd")), mapped

    plexy_desktop.stats()
    baseline = held()
    attacher = plexy_desktop.launch(
        [sys.executable, "-c", ATTACHER, plexy_desktop.socket_path],
        env={"PYTHONPATH": str(ROOT / "tests")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    assert attacher.stdout.readline() == b"attached\n"
    assert 0 < held()[1] <= 4
    attacher.kill()
    plexy_desktop.wait_until(lambda: held() == baseline, "descriptors and mappings at baseline")
