"""What a run has beside its server: a session bus, the caller's variables and files."""

import contextlib
import logging
import os
import signal
from collections.abc import Mapping, Sequence
from typing import Any

from plexy.testing._bus import SessionBus
from plexyd.server.errors import StartError

from .arguments import Options
from .early_bridge import EarlyBridge

_STDERR = 2


class PrivateJob:
    """A `plexyd.server.job.Job`. Raises OSError if the error file cannot be opened."""

    def __init__(self, options: Options, inherited: dict[str, str]) -> None:
        self._options = options
        self._inherited = inherited
        self._own: dict[str, str] = {}
        self._bus: SessionBus | None = None
        self._log: int | None = None
        if options.error_file:
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
            self._log = os.open(options.error_file, flags, 0o666)
        self.stderr: int | None = None
        self.x11_numbers = options.numbers
        self.x11_authority = os.path.abspath(options.auth_file) if options.auth_file else None
        self._is_under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        self._bridge: EarlyBridge | None = None
        # With one processor nothing would overlap.
        if len(os.sched_getaffinity(0)) > 1:
            with contextlib.suppress(OSError):
                self._bridge = EarlyBridge(for_x11=not options.wayland)

    def begin(self, variables: Mapping[str, str], handed: Any) -> None:
        if "DISPLAY" not in variables and not self._options.wayland:
            raise StartError("cannot start an X11 display")
        self._obey_nohup()
        if handed:
            self._inherited, self._own = handed
        else:
            directory = os.path.dirname(variables["PLEXY_SOCKET"])
            self._bus = SessionBus(directory, self.environment(variables))
            self._own |= self._bus.variables
        # Only now, so that the caller sees why a start has failed.
        if self._log is not None:
            self.stderr = os.dup(_STDERR)
            os.dup2(self._log, _STDERR)
            logging.getLogger("plexyd").setLevel(logging.INFO)

    def environment(self, variables: Mapping[str, str]) -> dict[str, str]:
        return {**self._inherited, **variables, **self._own}

    def launch_bridge(
        self, arguments: Sequence[str], environment: Mapping[str, str], fds: Sequence[int]
    ) -> int | None:
        bridge, self._bridge = self._bridge, None
        return bridge.launch(arguments, environment, fds) if bridge else None

    def hand_over(self) -> object:
        self._dismiss_bridge()
        if self._bus is not None:
            self._bus.outlive_exec()
        self._restore_stderr()
        self._obey_nohup()
        return self._inherited, self._own

    def end(self) -> None:
        self._dismiss_bridge()
        self._restore_stderr()
        if self._bus is not None:
            self._bus.close()

    def _dismiss_bridge(self) -> None:
        bridge, self._bridge = self._bridge, None
        if bridge is not None:
            bridge.dismiss()

    def _obey_nohup(self) -> None:
        """The server sets a handler of its own, which the command would not inherit."""
        if self._is_under_nohup:
            signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def _restore_stderr(self) -> None:
        if self.stderr is not None:
            os.dup2(self.stderr, _STDERR)
            logging.getLogger("plexyd").setLevel(logging.WARNING)
