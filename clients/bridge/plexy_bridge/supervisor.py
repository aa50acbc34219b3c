"""Holds the bridge's sockets, and forks a process for each Wayland program and one for X11.

It has no event loop and no thread, so a fork is safe, and it has imported all that a Wayland
program needs. So a child is ready at once, shares those pages, and is untouched by an upgrade.
A program goes to a spare process instead if there is one: see spares.py.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import logging
import os
import select
import signal
import socket
import time
from collections.abc import Callable
from typing import NoReturn

from plexyd.system.credentials import is_us_or_root, peer_of
from plexyd.system.display_sockets import Claim, X11Claim
from plexyd.system.dmabuf import DmaBuf
from plexyd.system.processes import ended_children

from . import worker
from .host.watch import HostWatch
from .options import Options
from .sandboxes import Sandboxes
from .spares import Spares

log = logging.getLogger(__name__)

_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT)
_TERMINAL_SIGNALS = (signal.SIGINT, signal.SIGQUIT)
# A session has this long to pass on the last requests of a command that has ended.
_DRAIN_SECONDS = 1.0
_STOP_SECONDS = 3.0
# The status of an X11 child that could not start, and would fail again.
_X11_FAILED = os.EX_UNAVAILABLE


class Supervisor:
    def __init__(self, options: Options, host: HostWatch) -> None:
        if options.shm_driver == "dmabuf":
            # Fail now, rather than at each program's first frame.
            DmaBuf(1, 1).close()
        self._options = options
        self._host = host
        self._wayland: Claim | None = None
        self._x11: X11Claim | None = None
        self._sandboxes = Sandboxes()
        self._spares = Spares()
        self._sessions: set[int] = set()
        self._x11_pid = 0
        self._command_pid = 0
        self._status: int | None = None
        self._signals, self._signal_writer = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        signal.set_wakeup_fd(self._signal_writer, warn_on_full_buffer=False)
        for number in (signal.SIGCHLD, *_STOP_SIGNALS):
            # What nohup or a shell ignores stays ignored, for the command too.
            if number == signal.SIGCHLD or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda *_: None)
        # Otherwise each child's collector would touch, and so copy, every shared page.
        gc.freeze()

    @property
    def host_is_gone(self) -> bool:
        return not self._host.connected

    @property
    def largest_scale(self) -> float:
        return self._host.largest_scale

    @property
    def host_renders_on_gpu(self) -> bool:
        return self._host.renders_on_gpu

    def serve_wayland(self, claim: Claim) -> None:
        self._wayland = claim

    def serve_x11(self, claim: X11Claim) -> None:
        self._x11 = claim

    def run_command(self, environment: dict[str, str]) -> int:
        """Serves until the command ends, and returns its status as a shell would."""
        command = self._options.command
        try:
            self._command_pid = os.posix_spawnp(
                command[0], command, environment, setsigdef=(signal.SIGPIPE, signal.SIGXFSZ)
            )
        except (OSError, ValueError) as error:
            log.error("cannot run %r: %s", command[0], getattr(error, "strerror", error))
            return 127 if isinstance(error, FileNotFoundError) else 126
        return self.run()

    def run(self) -> int:
        try:
            while self._status is None and not self._host.ended:
                self._poll_once()
        finally:
            self._stop_children()
        return int(self._host.lost) if self._status is None else self._status

    def _poll_once(self) -> None:
        handlers: dict[int, Callable[[], None]] = {
            self._signals: self._take_signals,
            self._spares.inbox: self._spares.receive,
        }
        # While the host is away, new programs wait in the sockets' backlogs.
        if self._host.connected:
            handlers[self._host.fileno()] = self._host.read
            if self._wayland is not None:
                handlers[self._wayland.listener] = functools.partial(
                    self._accept, self._wayland.listener, False
                )
            for listener in self._sandboxes.listeners:
                handlers[listener] = functools.partial(self._accept, listener, True)
            if self._x11 is not None and not self._x11_pid:
                handlers[self._x11.listener] = functools.partial(self._start_x11, self._x11)
        # Last, since these close descriptors that the handlers above may name.
        handlers[self._sandboxes.ends] = self._sandboxes.drop_ended
        handlers[self._sandboxes.inbox] = self._sandboxes.receive
        for fd in _readable(list(handlers), self._host.seconds_to_retry):
            handlers[fd]()
        self._host.retry()

    def _take_signals(self) -> None:
        with contextlib.suppress(BlockingIOError):
            for number in os.read(self._signals, 4096):
                if number == signal.SIGCHLD:
                    continue
                if not self._command_pid:
                    self._status = self._status or 0
                elif number not in _TERMINAL_SIGNALS or not _in_foreground():
                    os.kill(self._command_pid, number)
        self._reap()

    def _reap(self) -> None:
        for pid, status in ended_children():
            self._sessions.discard(pid)
            if pid == self._command_pid:
                self._command_pid = 0
                self._status = status
            elif pid == self._x11_pid:
                self._x11_pid = 0
                if status == _X11_FAILED and self._x11 is not None:
                    self._x11.refuse_waiting()

    def _accept(self, fd: int, sandboxed: bool) -> None:
        def serve() -> int:
            listen = self._sandboxes.submit
            return worker.run(self._options, client.detach(), listen, sandboxed, self._spares)

        try:
            with socket.fromfd(fd, socket.AF_UNIX, socket.SOCK_STREAM) as listener:
                client, _ = listener.accept()
            with client:
                _, uid = peer_of(client)
                if not is_us_or_root(uid):
                    log.warning("refused a Wayland program of uid %d", uid)
                    return
                # A sandboxed program shares a process with no other, not even one after the other.
                if sandboxed or not self._spares.hand_over(client.fileno()):
                    self._sessions.add(self._fork(serve))
        except BlockingIOError as error:
            # From accept it means that the program gave up; from fork, too many processes.
            log.warning("cannot serve a Wayland program: %s", error.strerror)
        except OSError as error:
            log.error("cannot serve a Wayland program: %s", error.strerror)
            # The connection may still be waiting, and would wake us again at once.
            time.sleep(0.1)

    def _start_x11(self, claim: X11Claim) -> None:
        supervisor = os.getpid()

        def run_x11() -> int:
            from .x11 import instance

            try:
                instance.run(self._options, claim, supervisor)
            except instance.StartError as error:
                log.error("%s", error)
                return _X11_FAILED
            return 0

        try:
            self._x11_pid = self._fork(run_x11, keep=claim, crash_status=_X11_FAILED)
        except OSError as error:
            log.error("cannot start Xwayland: %s", error.strerror)
            claim.refuse_waiting()

    def _fork(
        self, run: Callable[[], int], keep: Claim | None = None, crash_status: int = 1
    ) -> int:
        # Until the child has its own handlers, its signals would land in our pipe.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            pid = os.fork()
            if not pid:
                self._run_child(run, keep, crash_status)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return pid

    def _run_child(self, run: Callable[[], int], keep: Claim | None, status: int) -> NoReturn:
        try:
            signal.set_wakeup_fd(-1)
            for number in (signal.SIGCHLD, *_STOP_SIGNALS):
                # Ctrl+C is for the command to act on; the supervisor ends us when it must.
                ends_us = number in (signal.SIGTERM, signal.SIGCHLD)
                signal.signal(number, signal.SIG_DFL if ends_us else signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
            os.close(self._signals)
            os.close(self._signal_writer)
            self._host.forget()
            self._sandboxes.forget()
            self._spares.dismiss()
            for claim in (self._wayland, self._x11):
                if claim is not None and claim is not keep:
                    claim.close()
            status = run()
        except BaseException:
            log.exception("a bridge process failed")
        finally:
            os._exit(status)

    def _stop_children(self) -> None:
        self._spares.dismiss()
        if self._status is not None and self._options.command:
            self._wait_while(lambda: bool(self._sessions), _DRAIN_SECONDS)
        for number in (signal.SIGTERM, signal.SIGKILL):
            for pid in self._children():
                os.kill(pid, number)
            self._wait_while(lambda: bool(self._children()), _STOP_SECONDS)

    def _children(self) -> set[int]:
        return {*self._sessions, self._x11_pid, self._command_pid} - {0}

    def _wait_while(self, condition: Callable[[], bool], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while condition() and _readable([self._signals], max(0, deadline - time.monotonic())):
            os.read(self._signals, 4096)
            self._reap()


def _readable(fds: list[int], seconds: float | None) -> list[int]:
    poll = select.poll()
    for fd in fds:
        poll.register(fd, select.POLLIN)
    return [fd for fd, _ in poll.poll(None if seconds is None else seconds * 1000)]


def _in_foreground() -> bool:
    """Whether a terminal sends its signals to the command as well as to us."""
    try:
        with open("/dev/tty", "rb", buffering=0) as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False
