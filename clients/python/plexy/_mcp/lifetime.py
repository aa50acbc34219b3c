"""Ends the desktop and its programs when the client goes, however it goes.

Clients close stdin, then send SIGTERM, and soon SIGKILL to the whole process group. So the work is
done by a child in a session of its own, which cleans up once its parent has let go of a pipe.
"""

import contextlib
import os
import select
import signal
import sys
import threading
import traceback
from collections.abc import Callable

from plexyd.system import processes

from ..testing import Desktop

# Programs inherit it, so those that left their process group can still be found.
_MARK = "PLEXY_MCP_RUN"
_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def run(open_desktop: Callable[[], Desktop], serve: Callable[[Desktop], int]) -> int:
    """Returns in the parent, and in the child only with an error from `open_desktop`."""
    ending, lifeline = os.pipe()
    if child := os.fork():
        with open(lifeline, "wb") as pipe:
            for number in _SIGNALS:
                signal.signal(number, lambda *_: pipe.close())
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return status if status >= 0 else 128 - status
    os.close(lifeline)
    os.setsid()
    status = _work(open_desktop, serve, ending)
    sys.stderr.flush()
    # A thread may still be reading stdin, or waiting in a tool.
    os._exit(status)


def _work(open_desktop: Callable[[], Desktop], serve: Callable[[Desktop], int], ending: int) -> int:
    woken, wake = os.pipe()
    for number in _SIGNALS:
        signal.signal(number, lambda *_: os.write(wake, b"\0"))
    os.environ[_MARK] = mark = f"{os.getpid()}-{processes.start_time(os.getpid())}"
    desktop = open_desktop()

    def serve_and_wake() -> None:
        try:
            status = serve(desktop)
        except BaseException:
            traceback.print_exc()
            status = 1
        os.write(wake, bytes([status]))

    try:
        threading.Thread(target=serve_and_wake, daemon=True).start()
        return os.read(woken, 1)[0] if woken in select.select([ending, woken], [], [])[0] else 0
    finally:
        desktop.expect_errors = True
        desktop.shut_down()
        for process in processes.running():
            if process.pid != os.getpid() and processes.has_variable(process.pid, _MARK, mark):
                with contextlib.suppress(OSError):
                    os.kill(process.pid, signal.SIGKILL)
