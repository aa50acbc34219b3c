"""The loop of a Wayland program's process."""

import contextlib
import socket

import pytest

from plexy_bridge.event_loop import EventLoop


@pytest.fixture
def errors():
    return []


@pytest.fixture
def loop(errors):
    with contextlib.closing(EventLoop(errors.append)) as loop:
        yield loop


@pytest.fixture
def ends():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        yield ours, theirs


def test_timers_run_in_order_unless_cancelled(loop):
    ran = []

    loop.call_later(0, ran.append, "at once")
    loop.call_later(0, ran.append, "cancelled").cancel()
    loop.call_later(0, ran.append, "next")
    loop.call_soon(ran.append, "soon")
    loop.call_later(3600, ran.append, "never")
    loop.call_later(0.01, loop.stop)
    loop.run()
    assert ran == ["soon", "at once", "next"]


def test_a_callback_that_fails_stops_no_other(loop, errors):
    loop.call_soon(divmod, 1, 0)
    loop.call_soon(loop.stop)
    loop.run()
    assert [type(error) for error in errors] == [ZeroDivisionError]


def test_calls_that_renew_themselves_do_not_starve_a_reader(loop, ends):
    def renew():
        ends[1].send(b".")
        loop.call_soon(renew)

    loop.call_soon(renew)
    loop.add_reader(ends[0].fileno(), loop.stop)
    loop.run()
    assert ends[0].recv(100) == b".."


def test_a_reader_stays_when_the_writer_of_its_descriptor_goes(loop, ends):
    fd, ran = ends[0].fileno(), []

    def write():
        ran.append("write")
        loop.remove_writer(fd)
        ends[1].close()

    def read():
        ran.append("read")
        loop.stop()

    loop.add_reader(fd, read)
    loop.add_writer(fd, write)
    loop.run()
    assert ran == ["write", "read"]
