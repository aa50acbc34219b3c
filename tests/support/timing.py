"""Checks of time-outs that hold on a machine of any speed."""

import contextlib
import os
import signal
import time
from pathlib import Path

import pytest

from plexyd.protocol import messages as m
from support.command_line import wait_for
from support.raw import RawClient

# The loop keeps its timers in whole milliseconds.
_EARLY_SECONDS = 0.01


@contextlib.contextmanager
def lasts(seconds):
    """The block starts a time-out and waits for its effect, which must not come early."""
    started = time.monotonic()
    yield
    assert time.monotonic() - started >= seconds - _EARLY_SECONDS


def sleep_until(moment):
    time.sleep(max(0, moment - time.monotonic()))


def await_server_timers(desktop, seconds):
    """Returns once the server has run every timer that was set for less than `seconds` from now.

    Timers fire in order, and an idle watch is one. A sleep would say nothing about the server.
    """
    with RawClient(desktop.socket_path) as client:
        client.send(m.WatchIdle(1, round(seconds * 1000)))
        client.expect(m.IdleChanged, idle=1)
    desktop.wait_until(lambda: client.id not in [each["id"] for each in desktop.clients()])


@contextlib.contextmanager
def frozen(pid):
    """Stops the process, so that it finds all that the block does at the same instant."""
    os.kill(pid, signal.SIGSTOP)
    try:
        stat = Path(f"/proc/{pid}/stat")
        wait_for(lambda: stat.read_text().rpartition(")")[2].split()[0] == "T", "the stop")
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def attempts(count=5):
    """For a test that must act before a time-out: it breaks out of the loop once it was in time.

    A late attempt proves nothing, so it may neither fail the test nor pass it.
    """
    yield from range(count)
    pytest.fail(f"none of {count} attempts came before the time-out")
