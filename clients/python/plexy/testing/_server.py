"""A plexyd process in a private directory, and the programs started on it."""

import contextlib
import os
import select
import signal
import subprocess
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from .._control import Control, ControlError
from ._bus import ADDRESS_VARIABLE, SessionBus
from ._errors import DesktopWarning, ProgramError, ServerError
from ._isolation import PrivateDirectory, without_outer_desktop
from ._programs import Programs
from ._trace import Trace, traced

if TYPE_CHECKING:
    from ._live import LiveView

# The processor paints the same picture on every machine, and a GPU does not.
_SERVER_VARIABLES = {"PLEXYD_RENDERER": "cpu", "PLEXYD_LOGIN_SESSION": "false"}
# A short `timeout` is meant for what the test waits for, not for the server's own work.
_LEAST_SERVER_SECONDS = 30


class Server:
    """The part of `Desktop` that deals with processes."""

    def __init__(
        self,
        arguments: Sequence[str],
        config: str,
        env: Mapping[str, str],
        timeout: float,
        strict: bool,
    ) -> None:
        self.timeout = timeout
        self.strict = strict
        self.expect_errors = False
        self._trace: Trace | None = None
        self._live: LiveView | None = None
        self._private = PrivateDirectory("plexy-test-")
        self.directory = Path(self._private.path)
        self.socket_path = f"{self._private.short_path}/plexy.sock"
        self.control_path = self.socket_path + ".ctl"
        self.eis_path = self.socket_path + ".eis"
        self.config_path = self.directory / "config.toml"
        self.environment: dict[str, str] = {}
        self._arguments = list(arguments)
        self._log_path = self.directory / "server.log"
        self._output_path = self.directory / "programs.log"
        self._final_logs: dict[Path, str] = {}
        self._process: subprocess.Popen[bytes] | None = None
        self._end_is_expected = False
        self._control: Control | None = None
        self._programs = Programs()
        self._bus: SessionBus | None = None
        self._variables = {
            **without_outer_desktop(dict(os.environ)),
            "XDG_RUNTIME_DIR": f"{self._private.short_path}/run",
            **env,
        }
        try:
            (self.directory / "run").mkdir(0o700)
            if ADDRESS_VARIABLE not in env:
                self._bus = SessionBus(self._private.short_path, self._inherited)
                self._variables |= self._bus.variables
            self.config_path.write_text(config, encoding="utf-8")
            self.start()
        except BaseException:
            self._tear_down()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.shut_down()

    @property
    def pid(self) -> int:
        assert self._process is not None
        return self._process.pid

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def live_address(self) -> str | None:
        """Where a VNC viewer finds it: a socket's path, or HOST:PORT."""
        return self._live.address if self._live else None

    @property
    def log(self) -> str:
        """What the server has written to stderr."""
        return self._read_log(self._log_path)

    @property
    def program_output(self) -> str:
        """What launched programs have written, unless `launch` sent it elsewhere."""
        return self._read_log(self._output_path)

    @traced(None)
    def start(self) -> None:
        """Starts the server again after `kill` or `stop`, on the same socket."""
        if self.running:
            raise ServerError("the server is already running")
        self._disconnect()
        self._end_is_expected = True
        ready, announce = os.pipe()
        with open(ready, "rb", buffering=0) as pipe:
            with open(announce, "wb"), self._log_path.open("ab") as log:
                self._process = subprocess.Popen(
                    [
                        *(sys.executable, "-P", "-m", "plexyd", f"--ready-fd={announce}"),
                        *("--socket", self.socket_path, "--config", str(self.config_path)),
                        *self._arguments,
                    ],
                    env=_SERVER_VARIABLES | self._variables,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    pass_fds=[announce],
                )
            poll = select.poll()
            poll.register(pipe, select.POLLIN)
            if not ((in_time := poll.poll(self._server_timeout * 1000)) and pipe.read(4096)):
                self._end_server()
                how = "" if in_time else f" within {self._server_timeout:g} s"
                raise ServerError(f"plexyd did not start{how}:\n{self.log}")
        self._end_is_expected = False
        leading_here = self.control("environment")
        self.environment = self._inherited | leading_here
        if self._bus is not None:
            self._bus.export(leading_here)

    @traced(None)
    def kill(self) -> None:
        """Crashes the server, with SIGKILL. Programs that can reconnect wait for `start`."""
        assert self._process is not None
        self._end_is_expected = True
        self._process.kill()
        self._process.wait()
        # Any earlier, and the server could still release our keys and start a stopped clock.
        self._disconnect()

    @traced(None)
    def restart(self) -> None:
        """As `plexyctl restart`."""
        self.control("restart")
        self._connection().wait_for_close()
        self._disconnect()
        self.control("environment")

    @traced(None)
    def stop(self) -> int:
        """Quits the server cleanly, and returns its exit status."""
        assert self._process is not None
        self._end_is_expected = True
        self._end_server()
        return self._process.returncode

    @traced(None)
    def reload(self, config: str) -> None:
        """Replaces the config file's text and applies it."""
        self.config_path.write_text(config, encoding="utf-8")
        self.control("reload")

    def control(self, command: str, /, **fields: object) -> Any:
        """Sends any control command and returns its result, or raises ControlError."""
        return self._connection().request(command, **fields)

    @traced()
    def plexyctl(
        self, *arguments: object, input: bytes = b""
    ) -> subprocess.CompletedProcess[bytes]:
        """Runs the real plexyctl. The exit status is the caller's to check."""
        return subprocess.run(
            [sys.executable, "-P", "-m", "plexy._ctl", *map(str, arguments)],
            env=self.environment,
            input=input,
            capture_output=True,
            timeout=2 * self._server_timeout,
            check=False,
        )

    @traced()
    def launch(
        self,
        command: str | Sequence[str | os.PathLike[str]],
        env: Mapping[str, str] | None = None,
        **options: Any,
    ) -> subprocess.Popen[Any]:
        """Starts a program on this desktop; it and its process group end with the desktop.

        A string is a shell command. `env` adds to `environment`, and `options` go to Popen.
        """
        with self._output_path.open("ab") as output:
            defaults = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            program = subprocess.Popen(
                command,
                shell=isinstance(command, str),
                env={**self.environment, **(env or {})},
                start_new_session=True,
                **{**defaults, **options},
            )
        self._programs.add(program)
        return program

    def shut_down(self) -> None:
        """Ends the programs and the server, and removes their files.

        Raises ServerError if the server had died or logged a fault, and reports programs that
        have crashed, unless `expect_errors` is set.
        """
        if self._final_logs:
            return
        crashes = self._programs.new_crashes()
        self._tear_down()
        assert self._process is not None
        if self.expect_errors:
            return
        if self._process.returncode and not self._end_is_expected:
            raise ServerError(f"plexyd ended with status {self._process.returncode}:\n{self.log}")
        if "Traceback (most recent call last)" in self.log:
            raise ServerError(f"plexyd logged a fault:\n{self.log}")
        self._report_crashes(crashes)

    def _check_programs(self) -> None:
        __tracebackhide__ = True
        self._report_crashes(self._programs.new_crashes())

    def _report_crashes(self, crashes: list[str]) -> None:
        __tracebackhide__ = True
        if crashes and not self.expect_errors:
            text = "\n".join([*crashes, self.program_output[-2000:]]).strip()
            if self.strict:
                raise ProgramError(text)
            self._warn(text)

    def _warn(self, text: str) -> None:
        """At the caller's line, however deep in this package we are."""
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(text, DesktopWarning, stacklevel=level)

    def _set_tracing(self, on: bool) -> None:
        """Either way, the steps so far are forgotten."""
        if self._trace is not None:
            self._trace.close()
        self._trace = Trace(self.socket_path) if on else None

    def _show_live(self, address: str | None) -> None:
        from ._live import LiveView

        try:
            self._live = LiveView(self.environment, self._private.short_path, address)
        except BaseException:
            self._tear_down()
            raise

    def _tear_down(self) -> None:
        try:
            self._set_tracing(False)
            if self._live is not None:
                self._live.close()
            self._programs.end()
            self._end_server()
            # Only now is it certain: a server that was just killed may still have been running.
            if self._process and Path(self.socket_path).exists():
                self._clear_up_after_crash()
        finally:
            logs = (self._log_path, self._output_path)
            self._final_logs = {path: self._read_log(path) for path in logs}
            if self._bus is not None:
                self._bus.close()
            self._private.remove()

    def _clear_up_after_crash(self) -> None:
        """A killed server's bridge and X display wait for a successor, which can then end them."""
        crashed, expected = self._process, self._end_is_expected
        self._arguments = ["--backend", "headless"]
        self.config_path.write_text("")
        with contextlib.suppress(ServerError, ControlError):
            self.start()
        self._end_server()
        self._process, self._end_is_expected = crashed, expected

    @property
    def _inherited(self) -> dict[str, str]:
        """The x11 backend's DISPLAY is the outer desktop's, where no program belongs."""
        return {name: value for name, value in self._variables.items() if name != "DISPLAY"}

    @property
    def _server_timeout(self) -> float:
        return max(self.timeout, _LEAST_SERVER_SECONDS)

    def _connection(self) -> Control:
        if self._control is None or self._control.closed:
            self._control = Control(self.socket_path, self._server_timeout)
        return self._control

    def _disconnect(self) -> None:
        if self._control:
            self._control.close()

    def _end_server(self) -> None:
        if self._process and self.running:
            self._process.send_signal(signal.SIGCONT)
            self._process.terminate()
            try:
                self._process.wait(self._server_timeout)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
        self._disconnect()

    def _read_log(self, path: Path) -> str:
        try:
            return path.read_text(encoding="utf-8", errors="replace")
        except FileNotFoundError:
            return self._final_logs.get(path, "")
