"""A buffer that the host cannot read is black, and ends neither its program nor X11."""

import os
import socket
import sys

import pytest

from plexyd.protocol.constants import Fourcc
from support.wayland import BLUE, GREEN, RED, Client, Toplevel, pixel_bytes, shared_memory
from support.wayland_dmabuf import params_for

BLACK, TILED, Y_INVERT, INTERLACED = (0, 0, 0), 1 << 56 | 1, 1, 2
# Xwayland cannot be made to send these here, where it has no GPU.
AS_FOR_XWAYLAND = """
import asyncio, socket, sys
from plexy_bridge import arguments, program

async def serve():
    with socket.socket(fileno=int(sys.argv[1])) as listener:
        fd = listener.accept()[0].detach()
    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    program.Program(loop, arguments.parse([]), fd, xwayland=True, on_end=lambda _: ended.set())
    await ended.wait()

asyncio.run(serve())
"""


def unmappable(size):
    """As the DMA-BUFs of amdgpu's Vulkan are."""
    with shared_memory(bytes(size)) as file:
        return open(f"/proc/self/fd/{file.fileno()}", "ab", buffering=0)


@pytest.fixture
def xwayland(desktop, tmp_path):
    with socket.socket(socket.AF_UNIX) as listener:
        path = desktop.directory / tmp_path.name[-20:]
        listener.bind(str(path))
        listener.listen()
        command = [sys.executable, "-c", AS_FOR_XWAYLAND, str(listener.fileno())]
        bridge = desktop.launch(command, pass_fds=[listener.fileno()])
    client = Client(path)
    path.unlink()
    yield client
    client.close()
    assert bridge.wait(30) == 0


def assert_answered(client, surface, buffer):
    """The commit gets its frame callback, and the buffer its release."""
    callback = surface.frame()
    client.show(surface, buffer)
    callback.last("done")
    client.show(surface, client.buffer(40, 40, GREEN))
    buffer.last("release")


@pytest.mark.parametrize(("modifier", "flags"), [(0, 0), (TILED, 0), (0, INTERLACED)])
def test_create_immed_fails_and_the_window_goes_on(desktop, client, modifier, flags):
    window = Toplevel(client).map(40, 40).place(desktop)
    with unmappable(6400) as file:
        params = params_for(client, [(file, 0, 160)], modifier)
    buffer = params.create_immed(40, 40, Fourcc.XRGB8888, flags)
    client.show(window.surface, buffer)
    assert params.log == [("failed",)]
    desktop.wait_for_pixel(139, 139, BLACK)
    assert "a program's buffer cannot be shown" in desktop.log
    assert_answered(client, window.surface, buffer)
    assert desktop.pixel(139, 139) == GREEN


def test_a_window_whose_first_buffer_fails_and_is_destroyed_at_once_still_opens(desktop, client):
    window = Toplevel(client)
    window.surface.commit()
    window.xdg.last("configure")
    with unmappable(6400) as file:
        buffer = params_for(client, [(file, 0, 160)]).create_immed(40, 40, Fourcc.XRGB8888, 0)
    window.surface.attach(buffer, 0, 0)
    callback = window.surface.frame()
    window.surface.commit()
    buffer.release_object()
    callback.last("done")
    window.place(desktop)
    assert desktop.pixel(139, 139) == BLACK


def test_y_invert_is_honoured(desktop, client):
    window = Toplevel(client).map(40, 40).place(desktop)
    with shared_memory(pixel_bytes(RED) * 800 + pixel_bytes(BLUE) * 800) as file:
        params = params_for(client, [(file, 0, 160)])
    client.show(window.surface, params.create_immed(40, 40, Fourcc.XRGB8888, Y_INVERT))
    assert [desktop.pixel(100, y) for y in (100, 119, 120, 139)] == [BLUE, BLUE, RED, RED]


def test_no_dmabuf_ends_xwayland(xwayland):
    surface = xwayland.compositor.create_surface()
    for width, stride, fourcc, planes in (
        (40, 160, Fourcc.XRGB8888, 1),
        (40, 160, 0x12345678, 1),
        (40, 160, Fourcc.XRGB8888, 2),
        (40, 16, Fourcc.XRGB8888, 1),
        (40, 1 << 31, Fourcc.XRGB8888, 1),
        (0, 160, Fourcc.XRGB8888, 1),
        (32767, 160, Fourcc.XRGB8888, 1),
    ):
        with unmappable(6400) as file:
            params = params_for(xwayland, [(file, 0, stride)] * planes)
        buffer = params.create_immed(width, 40, fourcc, 0)
        xwayland.show(surface, buffer)
        assert params.log == [("failed",)]
        xwayland.show(surface, xwayland.buffer(40, 40))
        buffer.last("release")


def test_neither_short_memory_nor_a_viewport_past_the_buffer_ends_xwayland(xwayland):
    surface = xwayland.compositor.create_surface()
    xwayland["wp_viewporter"].get_viewport(surface).set_source(0, 0, 640, 480)
    buffer = xwayland.buffer(40, 40)
    buffer.pixels.close()
    os.ftruncate(buffer.file.fileno(), 0)
    assert_answered(xwayland, surface, buffer)
