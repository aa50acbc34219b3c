"""For tests in the logind guest: a user who logs in through PAM, and a machine that sleeps."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

from plexy._control import Control
from plexy._errors import Error

from . import vm
from .command_line import is_running
from .raw import RawClient
from .tools import ROOT

USER, CONSOLE = 4321, 2
HOME, RUNTIME = Path("/run/tester"), Path(f"/run/user/{USER}")
SOCKET = "/tmp/plexy.sock"
VENV = Path("/run/plexyd-venv")
LOCKER = "swaylock --config /dev/null --no-unlock-indicator --color {:02x}{:02x}{:02x}".format(
    *vm.BLUE
)
_HOOK = Path("/lib/systemd/system-sleep/tests")
_ASLEEP = Path("/run/about-to-sleep")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=vm.TIMEOUT, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_as_user(*command, env=()):
    environment = {"PATH": f"{VENV}/bin:/usr/bin:/bin", "HOME": HOME, "XDG_RUNTIME_DIR": RUNTIME}
    return run(*command, user=USER, group=USER, extra_groups=[], env=environment | dict(env))


def write(name, text):
    """A file in the user's home, which is theirs to read."""
    path = HOME / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def variables_in(name):
    """Waits for the file that `dump NAME` writes."""
    vm.wait_for((HOME / name).exists, name)
    return dict(each.split("=", 1) for each in _entries(HOME / name))


def _entries(path):
    return os.fsdecode(path.read_bytes()).split("\0")[:-1]


def systemd_variables():
    listed = run_as_user("systemctl", "--user", "show-environment")
    return dict(line.split("=", 1) for line in listed.splitlines())


def pids_of(name):
    """By the program's name, or its whole command line. Running pgrep would take far longer."""
    pids = []
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            line = (folder / "cmdline").read_text().replace("\0", " ").strip()
            if line and name in (line, (folder / "comm").read_text().strip()):
                pids.append(int(folder.name))
    return sorted(pids)


def unit_of(pid):
    return Path(f"/proc/{pid}/cgroup").read_text().strip().rpartition("/")[2]


def inhibitors():
    """The processes that delay sleep."""
    pids = []
    for path in Path("/run/systemd/inhibit").glob("[0-9]*"):
        with contextlib.suppress(FileNotFoundError):
            if path.suffix != ".ref":
                facts = dict(line.split("=", 1) for line in path.read_text().splitlines()[1:])
                pids += [int(facts["PID"])] * ((facts["WHAT"], facts["MODE"]) == ("sleep", "delay"))
    return pids


@contextlib.contextmanager
def stopped(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGCONT)


def _manager_says(name):
    target = "org.freedesktop.login1", "/org/freedesktop/login1", "org.freedesktop.login1.Manager"
    return run("busctl", "get-property", *target, name).split()[1] == "true"


def _suspends():
    return int(Path("/sys/power/suspend_stats/success").read_text())


class Sleep:
    """One suspend, which halts just before the kernel is told, until `finish`."""

    def __init__(self):
        _HOOK.parent.mkdir(exist_ok=True)
        wait = f"mkfifo {_ASLEEP}; read -r _ <{_ASLEEP}"
        _HOOK.write_text(f'#!/bin/sh\nif [ "$1" = pre ]; then {wait}; fi\n')
        _HOOK.chmod(0o755)
        self._before = _suspends()
        run("systemctl", "--no-block", "suspend")
        vm.wait_for(lambda: _manager_says("PreparingForSleep"), "logind to prepare")

    def expect_delay(self):
        time.sleep(3)
        assert not _ASLEEP.exists()

    def wait_for_brink(self):
        vm.wait_for(_ASLEEP.exists, "the machine to go to sleep")

    def finish(self):
        self.wait_for_brink()
        _ASLEEP.write_text("\n")
        _ASLEEP.unlink()
        vm.wait_for(lambda: not _manager_says("PreparingForSleep"), "the machine to wake")
        assert _suspends() == self._before + 1


class Login:
    """A login on a console, whose shell runs `profile` and then logs out."""

    def __init__(self, profile, files):
        if not VENV.exists():
            VENV.symlink_to(sys.prefix)  # For a checkout with spaces in its path.
            run(ROOT / "session/install", VENV)
        shutil.rmtree(HOME)
        write("dump", f'#!/bin/sh\nenv -0 >"{HOME}/$1.new" && mv "{HOME}/$1.new" "{HOME}/$1"\n')
        (HOME / "dump").chmod(0o755)
        write(".profile", f"exec 2>~/log\nPATH={VENV}/bin:{HOME}:$PATH\n{profile}\nexit\n")
        for name, text in files.items():
            write(name, text)
        run("chown", "-R", f"{USER}:{USER}", HOME)
        if (RUNTIME / "bus").exists():
            run_as_user("systemctl", "--user", "daemon-reload")
        vm.switch_vt(CONSOLE)
        run("systemctl", "start", f"getty@tty{CONSOLE}")
        vm.wait_for((HOME / "log").exists, "the login")
        self.id = run("loginctl", "show-seat", "seat0", "--value", "-pActiveSession").strip()

    def end(self):
        self.ask("quit")
        run("systemctl", "stop", f"getty@tty{CONSOLE}")
        subprocess.run(["loginctl", "terminate-session", self.id], capture_output=True)
        vm.wait_for(lambda: not pids_of("plexyd"), "the server's end")

    @property
    def log(self):
        journal = run("journalctl", "--no-pager", "--output=cat", f"_UID={USER}")
        return (HOME / "log").read_text(errors="replace") + journal

    def fact(self, name):
        return run("loginctl", "show-session", self.id, "--value", "-p", name).strip()

    def ask(self, command, **fields):
        """None while there is no server."""
        with contextlib.suppress(Error):
            os.seteuid(USER)  # A client trusts only its own user's server.
            try:
                control = Control(SOCKET, vm.TIMEOUT)
            finally:
                os.seteuid(0)
            with control:
                return control.request(command, **fields)
        return None

    def stats(self):
        return vm.wait_for(lambda: self.ask("stats"), "a server")

    def show_secret(self, undo):
        """A red window, on the real screen when this returns."""
        outputs = vm.wait_for(lambda: (found := self.ask("outputs") or ())[1:] and found, "outputs")
        place = next(each for each in outputs if each["name"] == vm.FIRST)
        client = undo.enter_context(RawClient(SOCKET))
        client.show_window(vm.RED, 600, 400, place["x"] + 50, place["y"] + 100)
        vm.expect_color(vm.FIRST, vm.RED, (60, 110, 160, 160))

    def configure(self, text):
        write(".config/plexyd/config.toml", text)
        assert self.ask("reload") is not None

    def restart(self):
        uptime, asked = self.stats()["uptime_seconds"], time.monotonic()
        self.ask("restart")
        vm.wait_for(
            lambda: self.stats()["uptime_seconds"] < uptime / 2 + time.monotonic() - asked,
            "the next server",
        )

    def crash(self):
        pid = self.stats()["pid"]
        os.kill(pid, signal.SIGKILL)
        vm.wait_for(lambda: not is_running(pid), "the server's death")

    def expect_inhibitor(self):
        vm.wait_for(lambda: inhibitors() == [self.stats()["pid"]], "the inhibitor")

    def expect_locked(self, locked):
        __tracebackhide__ = True
        vm.wait_for(lambda: self.stats()["locked"] == locked, f"locked to be {locked}")
        hint = "yes" if locked else "no"
        vm.wait_for(lambda: self.fact("LockedHint") == hint, f"the locked hint to be {hint}")

    def unlock_swaylock(self):
        vm.expect_color(vm.FIRST, vm.BLUE)
        (pid,) = pids_of("swaylock")[:1]
        os.kill(pid, signal.SIGUSR1)
        self.expect_locked(False)
        vm.wait_for(lambda: not pids_of("swaylock"), "swaylock's end")
