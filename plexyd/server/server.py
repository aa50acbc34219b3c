"""Puts the server together, runs it, and takes it apart for a quit or a restart."""

from __future__ import annotations

import contextlib
import functools
import gc
import logging
import os
import signal
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import uvloop

from .._wire import Reactor
from ..backends.host import Host
from ..config import ConfigError
from ..config.options import Sources
from ..desktop.desktop import Desktop
from ..protocol.constants import SOCKET_PATH, Feature
from ..render.choice import RendererChoice
from ..system.drm.nodes import software_environment
from ..system.log import flush as flush_log
from ..system.processes import lineage
from . import sockets, upgrade
from .errors import StartError
from .services import Services
from .session import children, supervisor
from .session.bridges import Bridges
from .session.output_changes import OutputChanges, recall_choices
from .session.programs import UNKNOWN_STATUS, Programs
from .session.saved_seat import SavedSeat
from .session.saved_selections import SavedSelections
from .session.saved_state import SavedState, read_state
from .sockets import Sockets

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop, Future

    from ..backends import Backend
    from ..desktop.lock_hint import LockHint
    from .job import Job
    from .login.login import Login
    from .session.janitor import Janitor
    from .session.locker import Locker

log = logging.getLogger(__name__)

_HANDOVER = "_PLEXYD_HANDOVER"
# `timeout` and others signal both the process and its group, and mean it once.
_SAME_SIGNAL_SECONDS = 0.1
# Whoever quits the desktop waits for that, unlike a job's runner, which has a limit of its own.
_QUIT_SECONDS = 10.0
_FIXED_AT_START = (
    *("backend", "renderer", "socket", "size", "refresh", "drm_device"),
    *("eis", "wayland", "x11", "x11_root", "login_session"),
)
# These would lead a child to the desktop around ours, or a nested plexyd to our own socket.
_NOT_INHERITED = (
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "WAYLAND_SOCKET",
    "LIBEI_SOCKET",
    "PLEXYD_SOCKET",
    "PLEXYD_READY_FD",
    "PLEXYD_AUTOSTART",
    "PLEXYD_LOGIN_SESSION",
    "PLEXY_SCOPES",
)


class Server:
    desktop: Desktop
    backend: Backend
    sockets: Sockets
    services: Services
    programs: Programs
    saved_state: SavedState
    output_changes: OutputChanges

    def __init__(
        self,
        sources: Sources,
        command: Sequence[str],
        create_backend: Callable[[str, Host], Backend],
        job: Job | None = None,
    ) -> None:
        self._job = job
        self._sources = sources
        self._create_backend = create_backend
        self._command = command
        self._handed = _take_handover()
        self._original_environment = dict(os.environ)
        self._config = sources.load()
        self._readiness = supervisor.Readiness(None if self._handed else self._config.ready_fd)
        self.loop: AbstractEventLoop = uvloop.new_event_loop()
        self._teardown = contextlib.ExitStack()
        self._stopping = False
        self._restarting = False
        self._signalled_at: float | None = None
        self._janitor: Janitor | None = None
        self._login: Login | None = None
        self._start_error: BaseException | None = None
        self._requesters: set[int] = set()
        self._asked_to_quit = False
        # Whether programs and saved state are to be left for the next server.
        self._session_goes_on = False
        self._status = 0

    def run(self) -> int:
        supervisor.route_signals(self.loop, self._on_signal, shares_terminal=bool(self._command))
        children.raise_descriptor_limit()
        with self._teardown:
            self._start()
            # From here on a failure counts as a crash. Nobody can follow one on a private socket.
            self._session_goes_on = not self.sockets.private
            gc.freeze()
            gc.enable()
            self.loop.run_forever()
            supervisor.hold_signals()
            if self._start_error:
                raise self._start_error
            if self._restarting:
                self.desktop.sharing.finish_deliveries()
                # One more turn, for a SIGTERM that came just before the signals were held.
                self.loop.call_soon(self.loop.stop)
                self.loop.run_forever()
            self._session_goes_on, status = self._restarting, self._status
            if self._restarting:
                self._saved_selections.flush()
                self.saved_state.write()
            else:
                self._readiness.notify("STOPPING=1")
                if self._login:
                    self._login.end()
                self.programs.dismiss_all(self._bridges.pid)
            handover = self._handover() if self._restarting else {}
            self.saved_state.close()
        if self._restarting:
            handover["job"] = self._job and self._job.hand_over()
            handover["janitor"] = self._janitor and self._janitor.hand_over()
            self._become_new_server({**handover, "sockets": self.sockets.hand_over()})
        return status

    def variables(self) -> dict[str, str]:
        """What a program needs in its environment to find this desktop."""
        found = {"PLEXY_SOCKET": self.sockets.path, **self._bridges.environment}
        if sockets.EIS in self.sockets.listeners:
            found["LIBEI_SOCKET"] = self.sockets.path + sockets.EIS
        if self._config.x11_root:
            # pyautogui takes no screenshot without it.
            found["XDG_SESSION_TYPE"] = "x11"
        if self.desktop.context.scene.renderer.node is None:
            found |= software_environment()
        return {**found, "XDG_RUNTIME_DIR": os.environ["XDG_RUNTIME_DIR"]}

    def reload(self) -> list[str]:
        """Returns the changed keys that only a restart applies. On ConfigError nothing changes."""
        self._renew_files()
        loaded = self._sources.load_again()
        fixed = {key: getattr(self._config, key) for key in _FIXED_AT_START}
        waiting = [key for key, value in fixed.items() if getattr(loaded, key) != value]
        self.desktop.context.reconfigure(loaded._replace(**fixed))
        self.programs.autostart(loaded.autostart)
        log.info("reloaded %s", self._sources.file)
        if waiting:
            log.warning("a change to %s takes effect at the next start", ", ".join(waiting))
        return waiting

    def restart(self, requester: int = 0) -> None:
        """Raises ConfigError, and goes on, if the next server could not start."""
        if self._stopping and not self._restarting:
            raise ConfigError("the server is quitting")
        self._renew_files()
        self.check_next_config()
        if not self._stopping:
            self._stopping = self._restarting = True
            self._requesters = lineage(requester)
            self.loop.stop()

    def check_next_config(self) -> None:
        if upgrade.was_upgraded():
            upgrade.check_installed_config(self._original_environment)
        else:
            self._sources.load_again()

    def quit(self, is_success: bool = True) -> None:
        """Without `is_success`, a command that this ends counts as killed."""
        self._asked_to_quit |= is_success
        self._stop(signal.SIGTERM)
        self.loop.call_later(_QUIT_SECONDS, self._kill_command)

    def _renew_files(self) -> None:
        """Makes anew what a cleaner of old files has deleted."""
        try:
            self.sockets.listen(self._config.eis)
        except StartError as error:
            raise ConfigError(f"the sockets cannot be made anew: {error}") from None
        finally:
            self.services.accept_on(self.sockets.listeners)
        self._bridges.renew_record()
        self._save_lock()
        self.saved_state.write_soon()

    def _save_lock(self) -> None:
        self.saved_state.set_locked(self.desktop.lock.locked, self.desktop.lock.locker)

    def _start(self) -> None:
        config, undo = self._config, self._teardown
        self.desktop = desktop = Desktop(Reactor(self.loop), config)
        desktop.context.actions.update(
            spawn=lambda command: self.programs.spawn(command),
            # Without a real keyboard, the keys come from a test that this cuts short.
            quit=lambda _: self.quit(is_success=self.backend.name == "kms"),
            reload=lambda _: self._log_refusal(self.reload),
            restart=lambda _: self._log_refusal(self.restart),
        )
        renderers = RendererChoice(desktop.context.scene, config.renderer, config.drm_device)
        # The sockets come first where they can, so that a second server never touches the screen.
        if self._command and not config.socket and not self._handed:
            self._open_backend()
            self._claim_sockets(private=self.backend.name != "kms")
        else:
            self._claim_sockets(private=False)
            self._open_backend()

        if self._job:
            self._at_session_end(self._job.end)
        janitor_pid = self._janitor.pid if self._janitor else 0
        self.programs = Programs(self.loop, self._environment, self._command_ended, janitor_pid)
        self._at_session_end(self.programs.end_all)
        self._bridges = Bridges(desktop.context, self.sockets.path, self._job)
        undo.callback(lambda: self._bridges.close(self._session_goes_on))
        self._saved_selections = SavedSelections(self.loop, desktop.sharing, self.sockets.path)
        self._at_session_end(self._saved_selections.discard)
        desktop.lock.changed.connect(lambda: self._lock_hint.follow_lock())
        self._resume()
        self._offer_lock_action()
        desktop.context.config_changed.connect(self._offer_lock_action)
        if self.backend.name == "kms" and config.login_session is not False:
            self._join_login()
        self.services = Services(
            self.sockets.listeners,
            desktop,
            self.backend,
            self.output_changes,
            lifecycle=self,
            save_state=self._flush_state,
        )
        undo.callback(lambda: self.services.close(self._session_goes_on))

        if self._job:
            self._job.begin(self.variables(), self._handed.get("job"))
            self.programs.command_stderr = self._job.stderr
        renderers.announce()
        log.info("listening on %s with the %s backend", self.sockets.path, self.backend.name)
        if self._command:
            # Nobody could start another server on a private socket.
            self.programs.start_command(self._command, dies_with_us=self.sockets.private)
        if self._login:
            task = self._login.begin(bool(self._command), self._environment(), self._become_ready)
            task.add_done_callback(self._check_start)
        else:
            self._become_ready()
        self.loop.call_soon(self.programs.reap)

    def _check_start(self, task: Future[None]) -> None:
        """The loop would only log the error, and leave a server that never becomes ready."""
        if not task.cancelled() and (error := task.exception()):
            self._start_error = error
            self.loop.stop()

    def _become_ready(self) -> None:
        self.programs.autostart(self.desktop.context.config.autostart)
        self._readiness.announce(self.sockets.path)

    @functools.cached_property
    def _locker(self) -> Locker:
        from .session.locker import Locker

        return Locker(self.desktop.context, self.desktop.lock, self.programs)

    @functools.cached_property
    def _lock_hint(self) -> LockHint:
        from ..desktop.lock_hint import LockHint

        desktop, has_screen = self.desktop, self.backend.name != "headless"
        group = desktop.groups.lock
        return LockHint(desktop.context, desktop.outputs, desktop.lock, group, has_screen)

    def _offer_lock_action(self) -> None:
        """Without a locker, its key stays with the programs."""
        context = self.desktop.context
        context.actions.pop("lock", None)
        if context.config.session.locker:
            context.actions["lock"] = lambda _: self._locker.lock(even_if_starting=True)

    def _join_login(self) -> None:
        from .login.login import Login

        desktop, saved = self.desktop, self._saved.get("login")
        self._login = Login(desktop.context, desktop.lock, self._locker, self.programs, saved)
        self._login.changed.connect(self.saved_state.write)

    def _at_session_end(self, action: Callable[[], None]) -> None:
        self._teardown.callback(lambda: None if self._session_goes_on else action())

    def _open_backend(self) -> None:
        name = self._config.backend
        if name == "auto":
            name = self._handed.get("backend", name)
        desktop = self.desktop
        host = Host(
            desktop.context,
            desktop.outputs,
            desktop.seat,
            desktop.leases,
            self.quit,
            self._session_goes_on,
        )
        self.backend = self._create_backend(name, host)
        self._teardown.callback(self.backend.close)

    def _claim_sockets(self, private: bool) -> None:
        if self._handed:
            self.sockets = Sockets.take_over(self._handed["sockets"])
        elif private:
            self.sockets = Sockets.claim_private()
        else:
            self.sockets = Sockets.claim(self._config.socket or SOCKET_PATH)
        if self.sockets.private:
            self._keep_janitor()
        self._teardown.callback(lambda: None if self._restarting else self.sockets.remove())
        self.sockets.listen(self._config.eis)

        self.saved_state = SavedState(self.loop, self.sockets.path, self._gather_state)
        self._saved = read_state(self.sockets.path)
        recall_choices(self.desktop.outputs, self._saved.get("outputs"))
        self._was_locked = self.saved_state.was_locked() or self._handed.get("locked", False)
        resumes = bool(self._handed or self._saved or self._was_locked)
        self._session_goes_on = resumes and not self.sockets.private
        self._at_session_end(self.saved_state.remove)

        if not os.environ.get("XDG_RUNTIME_DIR"):
            runtime = os.environ["XDG_RUNTIME_DIR"] = self.sockets.path + ".run"
            sockets.make_runtime_directory(runtime)
            self._at_session_end(lambda: sockets.remove_tree(runtime))

    def _keep_janitor(self) -> None:
        from .session.janitor import Janitor

        try:
            handed = self._handed.get("janitor")
            janitor = Janitor.take_over(*handed) if handed else Janitor.start(self.sockets.path)
        except OSError as error:
            log.warning("if the server is killed, its files will stay: %s", error)
            return
        self._janitor = janitor
        self._teardown.callback(lambda: None if self._restarting else janitor.dismiss())

    def _resume(self) -> None:
        """Takes up where an earlier server left off, and keeps the same for the next."""
        desktop, state = self.desktop, self.saved_state
        desktop.lock.changed.connect(self._save_lock)
        if self._was_locked:
            handed = self._handed.get("locker")
            desktop.lock.engage((handed[0], handed[1]) if handed else state.locker())
        self.output_changes = OutputChanges(desktop.outputs, self.backend)
        self.output_changes.replay(self._saved.get("outputs"))
        self.output_changes.changed.connect(state.write_soon)
        if self._saved or self._was_locked:
            desktop.saved_windows.restore(self._saved.get("desktop"), locked=self._was_locked)
        desktop.saved_windows.changed.connect(state.write_soon)
        self._saved_seat = SavedSeat(desktop.seat, desktop.outputs, state.write_soon)
        self._saved_seat.restore(self._saved.get("seat"))
        self._saved_selections.resume(self._saved.get("selections"), state.write)
        if self._handed:
            self.programs.take_over(self._handed["programs"], self._handed["fragile"])
        else:
            self.programs.adopt(self._saved.get("programs"))
        self.programs.changed.connect(state.write)

    def _gather_state(self) -> dict[str, Any]:
        return {
            "desktop": self.desktop.saved_windows.snapshot(),
            "login": self._login.snapshot() if self._login else self._saved.get("login"),
            "outputs": self.output_changes.snapshot(),
            "programs": self.programs.snapshot(),
            "seat": self._saved_seat.snapshot(),
            "selections": self._saved_selections.snapshot(),
        }

    def _flush_state(self) -> None:
        self._saved_selections.flush()
        self.saved_state.flush()

    def _environment(self) -> dict[str, str]:
        if self._job:
            return self._job.environment(self.variables())
        inherited = {key: value for key, value in os.environ.items() if key not in _NOT_INHERITED}
        return {**inherited, **self.variables()}

    def _on_signal(self, number: int) -> None:
        if number == signal.SIGCHLD:
            self.programs.reap()
        elif number == signal.SIGHUP and not self._job:
            self._log_refusal(self.reload)
        else:
            self._stop(number)

    def _log_refusal(self, action: Callable[[], object]) -> None:
        try:
            action()
        except ConfigError as error:
            log.error("keeping the old settings: %s", error)

    def _stop(self, number: int) -> None:
        """The command goes first, with its display and all the time it needs, until asked again."""
        if self._signalled_at is None:
            self._signalled_at = self.loop.time()
        elif self.loop.time() - self._signalled_at < _SAME_SIGNAL_SECONDS:
            return
        else:
            self.loop.call_later(children.GRACE_SECONDS, self._kill_command)
        self._stopping, self._restarting = True, False
        self.programs.signal_command(number)
        if not self.programs.command_runs:
            self.loop.stop()

    def _kill_command(self) -> None:
        if self.programs.command_runs:
            self.programs.signal_command(signal.SIGKILL)
            # What cannot be signalled, or sleeps in the kernel, must not keep us for ever.
            self.loop.call_later(children.GRACE_SECONDS, self._command_ended, 128 + signal.SIGKILL)

    def _command_ended(self, status: int) -> None:
        ended_by_us = status in (128 + signal.SIGTERM, 128 + signal.SIGKILL, UNKNOWN_STATUS)
        self._status = 0 if self._asked_to_quit and ended_by_us else status
        self._stopping, self._restarting = True, False
        self.loop.stop()

    def _handover(self) -> dict[str, Any]:
        """What the next server must know even if the state could not be saved."""
        clients = self.desktop.context.clients
        stranded = {client.pid for client in clients if not client.wants(Feature.LIFECYCLE)}
        return {
            "backend": self.backend.name,
            "locked": self.desktop.lock.locked,
            "locker": self.desktop.lock.locker,
            "programs": self.programs.snapshot(),
            "fragile": self.programs.fragile(stranded, self._requesters),
        }

    def _become_new_server(self, handover: dict[str, Any]) -> NoReturn:
        """An exec keeps our pid, so children stay ours and a supervisor notices nothing."""
        import json

        log.info("restarting")
        flush_log()
        children.restore_descriptor_limit()
        environment = {**self._original_environment, _HANDOVER: json.dumps(handover)}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def _take_handover() -> dict[str, Any]:
    if not (text := os.environ.pop(_HANDOVER, "")):
        return {}
    import json

    return dict(json.loads(text))
