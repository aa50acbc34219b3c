"""Leases and DMA-BUFs as a Wayland program has them."""

import os
import struct

import pytest

from plexyd.protocol.constants import Fourcc
from plexyd.system.drm import card as drm
from support import vm, wayland
from support.vm import BOCHS, FIRST, GREEN, RED, SECOND
from support.wayland import BRIDGE, Client, Toplevel, socket_of

DEVICE, REQUEST = "wp_drm_lease_device_v1", "wp_drm_lease_request_v1"


@pytest.fixture
def desktop(serve, monkeypatch):
    monkeypatch.setattr(wayland, "TIMEOUT", vm.TIMEOUT)
    desktop = serve(config=f'lease = ["{SECOND}", "{BOCHS}"]')
    yield desktop
    vm.wait_for(lambda: not desktop.windows(), "the windows to close")


@pytest.fixture
def program(desktop):
    clients = []

    def program(path=None):
        clients.append(Client(path or socket_of(desktop.environment)))
        return clients[-1]

    yield program
    for client in clients:
        client.close()


def bind_cards(client):
    """Each card's device and its one connector, by the connector's name."""
    found = {}
    for index in range(2):
        device = client.bind(DEVICE, index=index)
        (connector,) = device.last("connector")
        device.last("done")
        assert [entry[0] for entry in device.log] == ["drm_fd", "connector", "done"]
        found[connector.last("name")[0]] = device, connector
    return found


def submit(device, *connectors):
    request = device.create_lease_request()
    for connector in connectors:
        request.request_connector(connector)
    return request.submit()


def light(fd, connector_id, color):
    card = drm.Card(fd)
    timing = card.connector(connector_id, probe=True).timings[0]
    dumb = drm.DumbBuffer(card, timing.width, timing.height)
    dumb.pixels[:] = wayland.pixel_bytes(color) * (len(dumb.pixels) // 4)
    dumb.pixels.close()
    fb_id = card.add_framebuffer(dumb.handle, timing[:2], dumb.stride, Fourcc.XRGB8888)
    card.set_crtc(card.crtcs()[0], fb_id, connector_id, timing)


def test_a_lease_shows_and_ends_by_destroy_by_closing_and_by_unplugging(desktop, plug, program):
    plug(SECOND)
    vm.output(desktop, SECOND)
    client = program()
    device, connector = bind_cards(client)[SECOND]
    assert not drm.Card(device.last("drm_fd")[0].fileno()).is_master()
    for ending in ("destroy", "close", "unplug"):
        lease = submit(device, connector)
        (fd,) = lease.last("lease_fd")
        connector.last("withdrawn")
        light(fd.fileno(), *connector.last("connector_id"), GREEN)
        vm.expect_color(SECOND, GREEN)
        submit(device, connector).last("finished")
        device.log.clear()
        if ending == "destroy":
            lease.release_object()
        else:
            fd.close() if ending == "close" else plug(SECOND, False)
            lease.last("finished")
            plug(SECOND)
        (connector,) = device.last("connector")
        vm.expect_desktop(SECOND)
    device.release()
    device.last("released")


def test_bad_lease_requests_are_protocol_errors(desktop, plug, program):
    plug(SECOND)
    vm.output(desktop, SECOND)
    for code, names in enumerate(([BOCHS], [SECOND, SECOND], [])):
        client = program()
        cards = bind_cards(client)
        request = cards[SECOND][0].create_lease_request()
        for name in names:
            request.request_connector(cards[name][1])
        if names:
            client.expect_error(REQUEST, code)
        else:
            # The request's object is gone by the time of the error, which so names none.
            request.submit()
            client.wait(lambda: client.channel.flush() and client.display.received("error"))  # noqa: B023
            assert client.display.received("error")[0][1] == code


def linux_dmabuf(client, memory):
    params = client["zwp_linux_dmabuf_v1"].create_params()
    params.add(memory.fileno(), 0, 0, memory.stride, 0, 0)
    params.create(memory.width, memory.height, Fourcc.XRGB8888, 0)
    return params.last("created")[0]


def test_linux_dmabuf_buffers_are_composed_scanned_out_and_released(desktop, program):
    client = program()
    feedback = client["zwp_linux_dmabuf_v1"].get_default_feedback()
    (main_device,) = struct.unpack("Q", *feedback.last("main_device"))
    assert main_device in [node.stat().st_rdev for node in os.scandir("/dev/dri")]

    desktop.pointer(0, 0)
    window = Toplevel(client)
    window.role.set_fullscreen(None)
    window.surface.commit()
    size = window.role.last("configure")[:2]
    assert size == (640, 480)
    window.xdg.last("configure")
    composed = linux_dmabuf(client, vm.dmabuf(size, RED))
    client.show(window.surface, composed)
    vm.park_pointer(desktop)
    vm.expect_color(BOCHS, RED)

    scanned_out = desktop.stats()["frames_scanned_out"]
    client.show(window.surface, linux_dmabuf(client, vm.dmabuf(size, GREEN, vm.BOCHS_CARD)))
    vm.expect_color(BOCHS, GREEN)
    composed.last("release")
    vm.wait_for(lambda: desktop.stats()["frames_scanned_out"] == scanned_out + 1)


def test_the_dmabuf_driver_turns_shared_memory_into_dma_bufs(desktop, program, undo):
    path = desktop.directory / "dmabuf-bridge"
    bridge = desktop.launch([*BRIDGE, "--socket", str(path), "--shm-driver", "dmabuf"])
    undo.callback(bridge.terminate)
    vm.wait_for(path.exists, "the bridge's socket")
    vm.park_pointer(desktop)
    client = program(path)
    window = Toplevel(client).map(160, 120, RED)
    window.place(desktop, vm.output(desktop, FIRST)["x"] + 40, 30)
    vm.expect_color(FIRST, RED, vm.WINDOW_BOX)
    with open(f"/proc/{desktop.pid}/maps") as maps:
        mapped = maps.read()
    assert "/dmabuf:" in mapped
    assert "test-pixels" not in mapped
    for step in range(4):
        window.buffer.fill(GREEN, (step * 10, 0, 10, 10))
        client.show(window.surface, window.buffer, (step * 10, 0, 10, 10))
        vm.expect_color(FIRST, GREEN, (40, 30, 50 + step * 10, 40))
    vm.expect_color(FIRST, RED, (40, 40, 200, 150))
