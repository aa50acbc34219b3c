"""Each limit of the display socket just under and just over, and running out of resources."""

import contextlib
import os
import resource
import textwrap
from pathlib import Path

import pytest

from plexy.testing import ControlError
from plexyd._wire import Descriptor
from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode, Fourcc
from plexyd.system import linux
from support.eis import EiClient
from support.raw import Pixels, RawClient

RED = (255, 0, 0)


def sparse(size):
    file = Descriptor(linux.memfd_create("sparse"))
    os.ftruncate(file.fileno(), size)
    return file


def refusals(client):
    return [vars(event).popitem()[1] for event in client.take(m.ErrorMsg, m.BufferFailed)]


def register(client, file, width=1, height=1):
    layout = (width, height, 4 * width, Fourcc.ARGB8888, 0, 0)
    client.send(m.CreateBuffer(client.new_id(), 0, *layout, file))


def test_buffer_side(connect):
    client = connect()
    for width, height in (16384, 1), (1, 16384):
        register(client, sparse(1 << 20), width, height)
    assert refusals(client) == []
    for width, height in (16385, 1), (1, 16385):
        register(client, sparse(1 << 20), width, height)
        assert "16384 pixels a side" in refusals(client)[0]


def test_mapped_bytes(connect):
    client = connect()
    for _ in range(4):
        register(client, sparse(1 << 30), 16384, 16384)
    assert refusals(client) == []
    register(client, sparse(4))
    assert refusals(client) == ["a client may map 4294967296 bytes"]


def test_mapped_files_and_buffers(connect):
    client = connect()
    for count in range(4096):
        register(client, sparse(4))
        if count % 128 == 127:
            assert refusals(client) == []
    register(client, sparse(4))
    assert refusals(client) == ["a client may map 4096 files"]
    client.send(*(m.CreateSolidBuffer(client.new_id(), 0) for _ in range(4096)))
    assert refusals(client) == []
    client.send(m.CreateSolidBuffer(client.new_id(), 0))
    assert refusals(client) == ["a client may have 8192 buffers"]


def test_surfaces(connect):
    client = connect()
    client.send(*(m.CreateSurface(client.new_id()) for _ in range(1023)))
    window = client.create_window()
    client.send(m.CreateWindow(0, 0, 10, 10, 1, "one too many"))
    assert refusals(client) == ["a client may have 1024 surfaces"]
    client.send(m.DestroyWindow(window))
    assert client.create_window() > window


def test_clients(plexy_desktops):
    desktop = plexy_desktops(config="[limits]\nclients = 2")
    with RawClient(desktop.socket_path), RawClient(desktop.socket_path):
        with RawClient(desktop.socket_path, hello=False) as third:
            assert "limit of 2 clients" in third.expect(m.ErrorMsg).message
            third.expect_close()
        assert len(desktop.clients()) == 2
    desktop.wait_until(lambda: not desktop.clients(), "the clients to go")
    with RawClient(desktop.socket_path) as later:
        assert later.take(m.ErrorMsg) == []


@pytest.mark.slow
def test_the_default_number_of_clients_on_the_display_and_eis_sockets(plexy_desktop, connect):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    clients = [connect() for _ in range(1024)]
    assert "limit of 1024 clients" in connect(hello=False).expect(m.ErrorMsg).message
    assert clients[-1].take(m.ErrorMsg) == []
    with contextlib.ExitStack() as stack:
        senders = [stack.enter_context(EiClient(plexy_desktop.eis_path)) for _ in range(1024)]
        with EiClient(plexy_desktop.eis_path, handshake=False) as refused:
            assert (refused.read_to_end(), refused.events) == (None, [])
        assert senders[-1].take("disconnected") == []


def test_unread_replies(plexy_desktop, connect):
    client, bystander = connect(name="deaf"), connect()
    os.set_blocking(client.connection.fileno(), True)
    requests = m.Sync(1).encode() * 1024
    for _ in range(512):
        client.send_bytes(requests)
    plexy_desktop.wait_until(
        lambda: plexy_desktop.stats()["queued_bytes"] > 3 << 20, "a long queue"
    )
    assert len(plexy_desktop.clients()) == 2
    try:
        for _ in range(512):
            client.send_bytes(requests)
    except (BrokenPipeError, ConnectionResetError, AssertionError):
        pass
    plexy_desktop.wait_until(lambda: len(plexy_desktop.clients()) == 1, "the disconnection")
    assert "('deaf'" in plexy_desktop.log
    assert "it left over 4194304 bytes unread" in plexy_desktop.log
    assert bystander.take(m.ErrorMsg) == []


def test_a_buffer_is_refused_while_descriptors_are_out_and_works_after(plexy_desktop, connect):
    client = connect()
    window = client.show_window(RED, 10, 10, 0, 0)
    limits = resource.prlimit(plexy_desktop.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(plexy_desktop.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    client.attach(window, Pixels(10, 10))
    assert "none to spare" in client.expect(m.ErrorMsg).message
    resource.prlimit(plexy_desktop.pid, resource.RLIMIT_NOFILE, limits)
    client.paint(window, 10, 10, (0, 0, 255))
    assert plexy_desktop.pixel(5, 5) == (0, 0, 255)


def test_a_buffer_is_refused_while_memory_is_out_and_works_after(plexy_desktop, connect):
    client = connect()
    register(client, sparse(4))
    client.sync()
    with open(f"/proc/{plexy_desktop.pid}/statm") as statm:
        used = int(statm.read().split()[0]) * resource.getpagesize()
    limits = resource.prlimit(plexy_desktop.pid, resource.RLIMIT_AS)
    resource.prlimit(plexy_desktop.pid, resource.RLIMIT_AS, (used + (256 << 20), limits[1]))
    register(client, sparse(1 << 30), 16384, 16384)
    assert refusals(client) == ["cannot map the buffer: Cannot allocate memory"]
    resource.prlimit(plexy_desktop.pid, resource.RLIMIT_AS, limits)
    register(client, sparse(1 << 30), 16384, 16384)
    assert refusals(client) == []


def test_a_failing_handler_ends_only_its_client(plexy_desktops, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        textwrap.dedent("""
            from plexyd.protocol.messages import Enable
            from plexyd.server.display.handlers import connection, handles
            handles(Enable)(lambda *_: 1 / 0)
        """)
    )
    desktop = plexy_desktops(env={"PYTHONPATH": str(tmp_path)})
    desktop.expect_errors = True
    with RawClient(desktop.socket_path) as unlucky, RawClient(desktop.socket_path) as other:
        unlucky.show_window(RED, title="unlucky")
        other.show_window(RED, title="other")
        unlucky.send(m.Enable(1))
        unlucky.expect(m.ErrorMsg, error_code=ErrorCode.INTERNAL)
        unlucky.expect_close()
        assert [window.title for window in desktop.windows()] == ["other"]
    assert "ZeroDivisionError" in desktop.log


def test_no_timer_is_armed_while_nothing_changes(plexy_desktop, connect):
    client = connect()
    client.show_window(RED)
    client.expect(m.FrameDone)
    facts = Path(f"/proc/{plexy_desktop.pid}/fdinfo")

    def armed():
        texts = []
        for path in facts.iterdir():
            with contextlib.suppress(FileNotFoundError):
                texts.append(path.read_text())
        timers = [text for text in texts if "it_value" in text]
        assert timers
        return [text for text in timers if "it_value: (0, 0)" not in text]

    plexy_desktop.wait_until(lambda: not armed(), "the frame clock to rest")


def test_virtual_outputs(plexy_desktop):
    for _ in range(31):
        plexy_desktop.add_output(16, 16)
    assert len(plexy_desktop.outputs()) == 32
    with pytest.raises(ControlError, match="32 virtual outputs"):
        plexy_desktop.add_output(16, 16)
