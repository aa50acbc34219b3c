"""Checks of time-outs that hold on a machine of any speed."""

import contextlib
import time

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
