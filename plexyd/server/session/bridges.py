"""Holds a Wayland socket and an X display, and starts plexy-bridge at the first connection.

The bridge shares the claims on both, and outlives a server that crashes or restarts. A record
beside the display socket tells the next server which names to keep and which bridge holds them.
"""

from __future__ import annotations

import contextlib
import functools
import logging
import os
import select
import signal
import stat
import sys
import time
from typing import TYPE_CHECKING

from ...system import display_sockets, linux, processes
from ...system.display_sockets import Authority, Claim, DisplayError, X11Claim
from ..sockets import remove_file
from .children import end_trees, spawn

if TYPE_CHECKING:
    from asyncio import TimerHandle

    from ...desktop.base.context import Context
    from ..job import Job

log = logging.getLogger(__name__)

_RECORD_VERSION = "1"
_STOP_SECONDS = 5
_POLL_SECONDS = 0.02
# A bridge that ends this soon, this many times in a row, will not serve those who wait.
_SHORT_LIFE_SECONDS = 5
_TRIES = 2
_CLAIMS = {"wayland": display_sockets.claim_wayland, "x11": display_sockets.claim_x11}


class Bridges:
    def __init__(self, context: Context, socket_path: str, job: Job | None = None) -> None:
        self._context = context
        self._socket_path = os.path.abspath(socket_path)
        self._record_path = self._socket_path + ".bridge"
        self._claims: dict[str, Claim] = {}
        self._job = job
        self._numbers = job.x11_numbers if job else display_sockets.X11_NUMBERS
        self._authority = job.x11_authority if job else None
        self._pid = 0
        self._pidfd: int | None = None
        self._started_at = 0.0
        self._short_lives = 0
        self._reclaiming: TimerHandle | None = None
        pid, start_time, self._paths = _read_record(self._record_path)
        if not (pid and processes.start_time(pid) == start_time and self._adopt(pid)):
            self._wait_for_programs()

    @property
    def pid(self) -> int:
        """The bridge's, or 0 while none runs."""
        return self._pid

    @property
    def environment(self) -> dict[str, str]:
        variables = {}
        if path := self._paths.get("wayland"):
            variables["WAYLAND_DISPLAY"] = display_sockets.wayland_name(path)
        if path := self._paths.get("x11"):
            variables["DISPLAY"] = display_sockets.x11_name(path)
            variables["XAUTHORITY"] = Authority(path, self._authority).path
        return variables

    def renew_record(self) -> None:
        self._name_owner(self._pid or os.getpid())
        self._renew_cookie()

    def close(self, restarting: bool) -> None:
        self._stop_listening()
        if self._reclaiming is not None:
            self._reclaiming.cancel()
            self._claim_known()
        if self._pidfd is not None:
            if not restarting:
                self._stop_bridge(self._pidfd)
                # A bridge that was adopted and then had to be killed has left its files.
                self._claim_known()
            self._forget_bridge()
        for claim in self._claims.values():
            if restarting:
                claim.close()
            else:
                claim.remove()
        self._claims.clear()
        if not restarting:
            with contextlib.suppress(OSError):
                os.unlink(self._record_path)

    def _adopt(self, pid: int) -> bool:
        # Ids and start times can repeat after a reboot, but then nobody holds the names.
        self._claim_known()
        if self._claims:
            return False
        if not all(map(display_sockets.can_be_reached, self._paths.values())):
            # A cleaner has deleted a socket. That bridge keeps its programs; new ones get another.
            if "wayland" in self._paths and not os.path.lexists(self._paths["wayland"]):
                remove_file(self._paths["wayland"] + ".lock")
            return False
        try:
            self._watch(pid)
        except OSError:
            return False
        # The first release's bridge has none.
        self._renew_cookie()
        return True

    def _renew_cookie(self) -> None:
        if path := self._paths.get("x11"):
            try:
                Authority(path, self._authority).cookie()
            except DisplayError as error:
                log.warning("%s", error)

    def _claim_known(self) -> None:
        claim_x11 = functools.partial(display_sockets.claim_x11, authority=self._authority)
        for kind, claim in (_CLAIMS | {"x11": claim_x11}).items():
            if kind in self._paths and kind not in self._claims:
                with contextlib.suppress(DisplayError):
                    self._claims[kind] = claim(self._paths[kind])

    def _wait_for_programs(self) -> None:
        self._claim_known()
        config = self._context.config
        x11 = config.x11
        if x11 and display_sockets.find_xwayland() is None:
            log.warning(display_sockets.MISSING_XWAYLAND)
            x11 = False
        for kind, wanted, title, claim_any in (
            ("wayland", config.wayland, "Wayland", self._claim_any_wayland),
            ("x11", x11, "X11", self._claim_any_x11),
        ):
            if kind in self._claims and not wanted:
                self._claims.pop(kind).remove()
            elif kind not in self._claims and wanted:
                try:
                    self._claims[kind] = claim_any()
                except DisplayError as error:
                    log.warning("%s programs cannot run: %s", title, error)
        self._paths = {kind: claim.path for kind, claim in self._claims.items()}
        self._name_owner(os.getpid())
        for claim in self._claims.values():
            self._context.loop.add_reader(claim.listener, self._start_bridge)

    def _claim_any_wayland(self) -> Claim:
        if runtime := os.environ.get("XDG_RUNTIME_DIR"):
            with contextlib.suppress(DisplayError):
                return display_sockets.claim_any_wayland(os.path.abspath(runtime))
        return display_sockets.claim_wayland(self._socket_path + ".wayland")

    def _claim_any_x11(self) -> Claim:
        return display_sockets.claim_any_x11(self._numbers, self._authority)

    def _stop_listening(self) -> None:
        for claim in self._claims.values():
            self._context.loop.remove_reader(claim.listener)

    def _start_bridge(self) -> None:
        arguments = [self._socket_path]
        for kind, claim in self._claims.items():
            arguments += [kind, claim.path, claim.lock_path, ",".join(map(str, claim.fds))]
        fds = tuple(fd for claim in self._claims.values() for fd in claim.fds)
        pointer = self._context.config.pointer
        environment = {**os.environ, "XCURSOR_SIZE": str(pointer.cursor_size)}
        if self._context.config.x11_root:
            environment["_PLEXY_X11_ROOT"] = "1"
        if self._authority:
            environment["_PLEXY_X11_AUTHORITY"] = self._authority
        if pointer.cursor_theme:
            environment["XCURSOR_THEME"] = pointer.cursor_theme
        # -P keeps the working directory out of the bridge's import path.
        command = [sys.executable, "-P", "-m", "plexy_bridge.on_demand", *arguments]
        try:
            pid = self._job.launch_bridge(arguments, environment, fds) if self._job else None
            pid = pid or spawn(command, environment, keep_fds=fds)
        except OSError as error:
            log.error("cannot start the bridge: %s", error)
            self._refuse_waiting()
            return
        self._stop_listening()
        self._watch(pid)
        self._name_owner(pid)

    def _watch(self, pid: int) -> None:
        self._pidfd = linux.pidfd_open(pid)
        self._pid = pid
        self._started_at = time.monotonic()
        self._context.loop.add_reader(self._pidfd, self._bridge_ended)

    def _forget_bridge(self) -> None:
        assert self._pidfd is not None
        self._context.loop.remove_reader(self._pidfd)
        os.close(self._pidfd)
        self._pid, self._pidfd = 0, None

    def _bridge_ended(self) -> None:
        log.warning("the bridge ended; the next Wayland or X11 program starts another")
        self._forget_bridge()
        short_life = time.monotonic() - self._started_at < _SHORT_LIFE_SECONDS
        self._short_lives = self._short_lives + 1 if short_life else 0
        if self._short_lives >= _TRIES:
            self._short_lives = 0
            self._refuse_waiting()
        self._reclaim(time.monotonic() + _STOP_SECONDS)

    def _reclaim(self, deadline: float) -> None:
        """The names of an adopted bridge are held until its Xwayland has ended too."""
        self._reclaiming = None
        self._claim_known()
        if self._paths.keys() <= self._claims.keys() or time.monotonic() > deadline:
            self._wait_for_programs()
        else:
            self._reclaiming = self._context.loop.call_later(_POLL_SECONDS, self._reclaim, deadline)

    def _refuse_waiting(self) -> None:
        for claim in self._claims.values():
            claim.refuse_waiting()

    def _stop_bridge(self, pidfd: int) -> None:
        ended = select.poll()
        ended.register(pidfd, select.POLLIN)
        with contextlib.suppress(ProcessLookupError):
            linux.pidfd_send_signal(pidfd, signal.SIGTERM)
            if not ended.poll(_STOP_SECONDS * 1000):
                os.killpg(self._pid, signal.SIGKILL)
                ended.poll(_STOP_SECONDS * 1000)

    def _name_owner(self, pid: int) -> None:
        """Notes which process now answers on the claimed sockets."""
        start_time = processes.start_time(self._pid) if self._pid else 0
        fields = [_RECORD_VERSION, str(self._pid), str(start_time or 0)]
        fields += [self._paths.get("wayland", ""), self._paths.get("x11", "")]
        try:
            if isinstance(claim := self._claims.get("x11"), X11Claim):
                claim.name_owner(pid)
            _write_record(self._record_path, fields)
        except OSError as error:
            log.warning("Wayland and X11 displays may change their names at a restart: %s", error)


def clear_up(socket_path: str) -> None:
    """Ends the bridge of a server that is gone for good, and frees its names. Blocks."""
    pid, start_time, paths = _read_record(socket_path + ".bridge")
    end_trees(lambda process: (process.pid, process.started) == (pid, start_time), set())
    for kind, path in paths.items():
        with contextlib.suppress(DisplayError):
            _CLAIMS[kind](path).remove()


def _write_record(path: str, fields: list[str]) -> None:
    draft = path + ".new"
    with contextlib.suppress(FileNotFoundError):
        os.unlink(draft)
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(os.fsencode("\0".join(fields)))
    os.replace(draft, path)


def _read_record(path: str) -> tuple[int, int, dict[str, str]]:
    """The bridge's id and start time, and the sockets. A damaged or foreign record is none."""
    try:
        with open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            status = os.fstat(file.fileno())
            if status.st_uid != os.geteuid() or not stat.S_ISREG(status.st_mode):
                return 0, 0, {}
            version, pid, start_time, wayland, x11 = os.fsdecode(file.read(4096)).split("\0")
        if version != _RECORD_VERSION:
            return 0, 0, {}
        paths = {"wayland": wayland} if os.path.isabs(wayland) else {}
        if x11:
            number = int(x11.removeprefix(display_sockets.X11_DIRECTORY + "/X"))
            paths["x11"] = display_sockets.x11_path(number)
        return int(pid), int(start_time), paths
    except (OSError, ValueError):
        return 0, 0, {}
