"""What passes between the server and whoever started it: readiness, and signals."""

import contextlib
import fcntl
import logging
import os
import signal
import socket
import threading
from asyncio import AbstractEventLoop
from collections.abc import Callable

from ..errors import StartError

log = logging.getLogger(__name__)

_FROM_KEYBOARD = (signal.SIGINT, signal.SIGQUIT)
_SIGNALS = (*_FROM_KEYBOARD, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD)


class Readiness:
    """Make it before opening anything, or a mistaken `fd` could name a file of our own."""

    def __init__(self, fd: int | None) -> None:
        self._fd = fd
        # Taken out, so that no child can speak for us.
        self._notify_socket = os.environ.pop("NOTIFY_SOCKET", "")
        if fd is not None:
            try:
                writable = fcntl.fcntl(fd, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
            except OSError:
                writable = False
            if not writable:
                raise StartError(f"--ready-fd: descriptor {fd} is not open for writing", 2)
            os.set_inheritable(fd, fd <= 2)

    def announce(self, socket_path: str) -> None:
        if self._fd is not None:
            with contextlib.suppress(OSError):
                os.write(self._fd, os.fsencode(socket_path) + b"\n")
            if self._fd > 2:
                os.close(self._fd)
        self.notify("READY=1")

    def notify(self, state: str) -> None:
        if not (address := self._notify_socket):
            return
        if address.startswith("@"):
            address = "\0" + address[1:]
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
                manager.sendto(state.encode(), socket.MSG_DONTWAIT, address)
        except OSError as error:
            log.warning("cannot reach NOTIFY_SOCKET %r: %s", self._notify_socket, error)


def hold_signals() -> None:
    """They wait, also over an exec, until route_signals."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    # Another thread may still take one, which is then made to wait on this thread.
    for number in _SIGNALS:
        signal.signal(number, lambda number, _frame: signal.raise_signal(number))


def route_signals(
    loop: AbstractEventLoop, handle: Callable[[int], object], shares_terminal: bool
) -> None:
    """Passes signals to `handle` on the loop. Call it before any thread starts.

    With `shares_terminal`, Ctrl+C is left to the command: it has had the signal already, and may
    not want to end. Only sigwaitinfo can tell that from a kill().
    """

    def post(number: int) -> None:
        loop.call_soon_threadsafe(handle, number)

    def sift() -> None:
        while True:
            received = signal.sigwaitinfo(_FROM_KEYBOARD)
            if received.si_code <= 0:
                post(received.si_signo)

    # Not add_signal_handler: uvloop refuses it for SIGCHLD.
    for number in _SIGNALS:
        signal.signal(number, lambda number, _frame: post(number))
        signal.siginterrupt(number, False)
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    if shares_terminal:
        threading.Thread(target=sift, daemon=True).start()
    signal.pthread_sigmask(signal.SIG_SETMASK, _FROM_KEYBOARD if shares_terminal else ())
