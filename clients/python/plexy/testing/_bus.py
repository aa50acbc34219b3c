"""A private D-Bus session, so that a program does not open its window on the user's desktop.

It starts the installed services on demand, among them the accessibility bus, which is switched on.
plexy-run waits for this import, so it does without subprocess and a D-Bus library.
"""

import os
import signal

ADDRESS_VARIABLE = "DBUS_SESSION_BUS_ADDRESS"
# With no address at all, libraries would go looking for the user's bus.
_NO_BUS = "disabled:"
# These belong to the user's login. Toolkits wait for a portal, for 25 s if it finds no backend.
_LEFT_OUT = ("org.freedesktop.portal.", "org.freedesktop.impl.portal.", "org.freedesktop.systemd1")
_ACCESSIBILITY = "org.a11y.Bus.service"
_CONFIG = """<busconfig>
<type>session</type><keep_umask/><auth>EXTERNAL</auth>
<listen>{address}</listen><servicedir>services</servicedir>
<policy context="default">
<allow send_destination="*" eavesdrop="true"/><allow eavesdrop="true"/><allow own="*"/>
</policy>
<limit name="max_message_size">134217728</limit>
<limit name="max_match_rules_per_connection">50000</limit>
<limit name="max_replies_per_connection">50000</limit>
</busconfig>
"""
# The shell ends the daemon and its services when its input ends, so also if we are killed.
_KEEPER = """
trap 'wait; exit' TERM
"$0" --nofork --nosyslog --config-file="$1" --print-address=3 3>&1 >&2 &
exec >&-
read -r _
kill 0
"""


class SessionBus:
    """Runs a dbus-daemon in `directory`, a short and private path. Give programs `variables`.

    Services get `environment`. Without a dbus-daemon that works, `address` leads nowhere.
    """

    def __init__(self, directory: str, environment: dict[str, str]) -> None:
        self.address = _NO_BUS
        self._pid = 0
        self._home = os.path.join(directory, "dbus")
        # A mount would outlast the run.
        self._environment = {**environment, "GVFS_DISABLE_FUSE": "1"}
        if daemon := _find_program("dbus-daemon"):
            self._start(daemon)

    @property
    def variables(self) -> dict[str, str]:
        return {ADDRESS_VARIABLE: self.address}

    def export(self, variables: dict[str, str]) -> None:
        """Adds to the environment of the services that start from now on."""
        changed = [f"{k}={v}" for k, v in variables.items() if self._environment.get(k) != v]
        self._environment |= variables
        program = _find_program("dbus-update-activation-environment")
        if self._pid and changed and program:
            os.waitpid(self._spawn([program, *changed], []), 0)

    def outlive_exec(self) -> None:
        """The bus then ends with this process, whatever program that has become."""
        if self._pid:
            os.set_inheritable(self._lifeline, True)

    def close(self) -> None:
        pid, self._pid = self._pid, 0
        if not pid:
            return
        # Not left to the keeper, since a child that we forked may hold its input open.
        try:
            # The group's id is ours only until its leader has been reaped.
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT)
            os.killpg(pid, signal.SIGTERM)
            os.killpg(pid, signal.SIGCONT)
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
            os.killpg(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        except ChildProcessError:
            pass
        finally:
            os.close(self._lifeline)

    def _start(self, daemon: str) -> None:
        os.makedirs(os.path.join(self._home, "services"), 0o700)
        self._offer_services()
        path = os.fsencode(os.path.join(self._home, "bus"))
        address = "unix:path=" + "".join(map(_escaped, path))
        config = os.path.join(self._home, "session.conf")
        with open(config, "wb") as file:
            file.write(_CONFIG.format(address=address).encode())
        keeper_input, self._lifeline = os.pipe()
        ready, announce = os.pipe()
        try:
            self._pid = self._spawn(
                ["/bin/sh", "-c", _KEEPER, daemon, config], [keeper_input, announce]
            )
        finally:
            os.close(keeper_input)
            os.close(announce)
        with open(ready, "rb") as pipe:
            if pipe.readline():
                self.address = address

    def _spawn(self, command: list[str], streams: list[int]) -> int:
        """`streams` are its input and output. Its errors go to a log."""
        log = os.path.join(self._home, "log")
        actions: list[tuple[object, ...]] = [
            (os.POSIX_SPAWN_DUP2, fd, number) for number, fd in enumerate(streams)
        ]
        actions.append((os.POSIX_SPAWN_OPEN, 2, log, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600))
        return os.posix_spawn(
            command[0],
            command,
            self._environment | self.variables,
            file_actions=actions,
            setsid=True,
            # The keeper needs SIGTERM, whatever our caller does with it.
            setsigmask=(),
            setsigdef=(signal.SIGTERM, signal.SIGCHLD),
        )

    def _offer_services(self) -> None:
        for name, path in _installed_services(self._environment).items():
            ours = os.path.join(self._home, "services", name)
            if name == _ACCESSIBILITY:
                with open(ours, "wb") as file:
                    file.write(_accessibility_service(path, self._home))
            elif not name.startswith(_LEFT_OUT):
                os.symlink(path, ours)


def _accessibility_service(installed: str, home: str) -> bytes:
    """The launcher's usual command, made to say yes to toolkits and to touch nothing outside."""
    with open(installed, "rb") as file:
        command = b"".join(line[5:].strip() for line in file if line.startswith(b"Exec="))
    quoted = os.fsencode(home).replace(b"'", b"'\"'\"'").replace(b"\\", b"\\\\")
    return (
        b"[D-BUS Service]\nName=org.a11y.Bus\n"
        # With a DISPLAY it would start Xwayland, and with dconf store the switches for good.
        b"Exec=/usr/bin/env -u DISPLAY GSETTINGS_BACKEND=memory "
        b"ATSPI_DBUS_IMPLEMENTATION=dbus-daemon 'XDG_RUNTIME_DIR=%s' "
        b"%s --launch-immediately --a11y=1 --screen-reader=1\n" % (quoted, command)
    )


def _installed_services(environment: dict[str, str]) -> dict[str, str]:
    """Paths by file name, from where a session bus looks."""
    own = environment.get("XDG_DATA_HOME") or environment.get("HOME", "") + "/.local/share"
    shared = environment.get("XDG_DATA_DIRS") or "/usr/local/share"
    found: dict[str, str] = {}
    for data in (own, *shared.split(":"), "/usr/share"):
        folder = os.path.join(data, "dbus-1", "services")
        if os.path.isabs(folder) and os.access(folder, os.R_OK) and os.path.isdir(folder):
            for name in os.listdir(folder):
                if os.access(path := os.path.join(folder, name), os.R_OK):
                    found.setdefault(name, path)
    return found


def _escaped(byte: int) -> str:
    is_plain = byte < 128 and (chr(byte).isalnum() or chr(byte) in "-_/.")
    return chr(byte) if is_plain else f"%{byte:02x}"


def _find_program(name: str) -> str | None:
    paths = (os.path.join(folder, name) for folder in os.get_exec_path())
    return next((path for path in paths if os.access(path, os.X_OK)), None)
