"""A private session bus with the real xdg-desktop-portal, and a program that calls it."""

import asyncio
import itertools
import json
import os
import socket
import subprocess
from pathlib import Path

from dbus_fast import Message, MessageType, Variant, unpack_variants
from dbus_fast.aio import MessageBus
from PIL import Image

from plexy_apps import theme
from support import debian13
from support.tools import need

FRONTEND, BACKEND = "org.freedesktop.portal.Desktop", "org.freedesktop.impl.portal.desktop.plexyd"
PATH = "/org/freedesktop/portal/desktop"
DONE, DENIED, FAILED = range(3)
KEYBOARD, POINTER, TOUCHSCREEN = 1, 2, 4
OUTPUTS, WINDOWS = 1, 2
HIDDEN, EMBEDDED, METADATA = 1, 2, 4
_BUS_CONFIG = """<busconfig><type>session</type><listen>unix:path={socket}</listen>
<servicedir>{share}/dbus-1/services</servicedir><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""


def _listens(path):
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0


def newer_portal():
    return debian13.unpacked("xdg-desktop-portal", "libei1", "liboeffis1")


class Portal:
    """D-Bus starts plexy-portal, from the files that session/install has put in `share`."""

    def __init__(self, desktop, share, newer=False, pipewire=False):
        self.desktop = desktop
        home = desktop.directory
        run = Path(desktop.environment["XDG_RUNTIME_DIR"])
        (home / "bus.conf").write_text(_BUS_CONFIG.format(socket=home / "bus", share=share))
        self.address = f"unix:path={home / 'bus'}"
        self.env = {
            **{f"XDG_{name}_HOME": str(home / name) for name in ("CONFIG", "DATA", "STATE")},
            "HOME": str(home),
            "DBUS_SESSION_BUS_ADDRESS": self.address,
            "DBUS_SYSTEM_BUS_ADDRESS": self.address,
            "XDG_CURRENT_DESKTOP": "plexyd",
            "XDG_SESSION_TYPE": "wayland",
        }
        command = [need("dbus-daemon"), "--nofork", "--print-address"]
        bus = self.launch([*command, f"--config-file={home / 'bus.conf'}"], stdout=subprocess.PIPE)
        assert bus.stdout.readline()
        if pipewire:
            self.pipewire = self.launch([need("pipewire")])
            desktop.wait_until(lambda: _listens(run / "pipewire-0"), "PipeWire")
            self.launch([need("wireplumber")])
        self._loop = asyncio.new_event_loop()
        self._bus = self._run(self._connect())
        self._tokens = itertools.count()
        self._signals = []
        self._bus.add_message_handler(self._heard)
        self._ask_bus("AddMatch", f"type=signal,sender={FRONTEND}")
        if newer:
            root = newer_portal()
            command = debian13.command(root, root / "usr/libexec/xdg-desktop-portal")
            # Its libpipewire would crash on this system's plugins. It needs none for input.
            folders = dict.fromkeys(("SPA_PLUGIN_DIR", "PIPEWIRE_MODULE_DIR"), str(root))
            self.frontend = self.launch(command, folders | {"XDG_DATA_DIRS": f"{share}:/usr/share"})
        else:
            folder = {"XDG_DESKTOP_PORTAL_DIR": f"{share}/xdg-desktop-portal/portals"}
            self.frontend = self.launch([need("/usr/libexec/xdg-desktop-portal")], folder)
        desktop.wait_until(lambda: self.frontend.poll() or self.is_running(FRONTEND), timeout=90)
        assert self.frontend.returncode is None

    def close(self):
        self._bus.disconnect()
        self._run(self._bus.wait_for_disconnect())
        self._loop.close()

    def launch(self, command, env=None, **options):
        return self.desktop.launch(command, {**self.env, **(env or {})}, **options)

    def is_running(self, name):
        return self._ask_bus("NameHasOwner", name)

    @property
    def backend_pid(self):
        return self._ask_bus("GetConnectionUnixProcessID", BACKEND)

    def send(self, method, signature, *arguments, name=FRONTEND, path=PATH):
        interface, _, member = method.rpartition(".")
        interface = interface if "." in interface else f"org.freedesktop.portal.{interface}"
        call = Message(name, path, interface, member, signature=signature, body=list(arguments))
        return self._loop.create_task(self._bus.call(call))

    def result(self, task):
        reply = self._run(task)
        if reply.error_name:
            raise RuntimeError(reply.body[0])
        return reply.unix_fds[0] if reply.unix_fds else unpack_variants(reply.body)

    def call(self, *arguments, **where):
        return self.result(self.send(*arguments, **where))

    def begin(self, method, signature, *arguments, after=(), **options):
        """Returns the request's handle. Options are a number, a truth or a text."""
        options["handle_token"] = f"t{next(self._tokens)}"
        if method.endswith("CreateSession"):
            options["session_handle_token"] = options["handle_token"]
        return self.call(method, signature, *arguments, variants(**options), *after)[0]

    def response(self, handle):
        return self.signal("Response", handle)

    def request(self, *arguments, **options):
        code, results = self.response(self.begin(*arguments, **options))
        assert code == DONE, self.desktop.program_output
        return results

    def signal(self, member, path=PATH):
        """Takes the next one, and returns its arguments."""

        def arrived():
            self._run(asyncio.sleep(0.01))
            return [each for each in self._signals if (each.member, each.path) == (member, path)]

        found = self.desktop.wait_until(arrived, f"the signal {member}")[0]
        self._signals.remove(found)
        return unpack_variants(found.body)

    def dialog(self):
        return self.desktop.wait_for_window(app_id="plexy-portal")

    def answer(self, *keys, allow=True):
        """Presses the keys in the dialog, and clicks a button."""
        dialog = self.dialog()
        for key in keys:
            self.desktop.key(key)
        right, bottom = dialog.x + dialog.width, dialog.y + dialog.height
        self.desktop.click(right - (80 if allow else 210), bottom - 36)
        self.desktop.wait_for_no_window(app_id="plexy-portal")

    def signs(self):
        return [each for each in self.desktop.layers() if "plexy-portal" in each.values()]

    def press_stop(self):
        sign = self.desktop.wait_until(self.signs, "the sign")[0]
        x, y = sign["x"] + sign["width"] - 30, sign["y"] + 15
        reds = theme.DARK.danger[:3], theme.LIGHT.danger[:3]
        self.desktop.wait_until(lambda: self.desktop.pixel(x + 20, y) in reds, "the button")
        self.desktop.click(x, y)

    def expect_end(self, session):
        self.signal("Closed", session)
        self.desktop.wait_until(lambda: not self.signs(), "the sign to go")

    def _run(self, awaitable):
        return self._loop.run_until_complete(asyncio.wait_for(awaitable, 60))

    async def _connect(self):
        return await MessageBus(self.address, negotiate_unix_fd=True).connect()

    def _heard(self, message):
        if message.message_type == MessageType.SIGNAL:
            self._signals.append(message)

    def _ask_bus(self, member, word):
        name = "org.freedesktop.DBus"
        return next(iter(self.call(f"{name}.{member}", "s", word, name=name, path="/")), None)


def variants(**options):
    kinds = {bool: "b", int: "u", str: "s", tuple: "(dd)"}
    return {name: Variant(kinds[type(value)], value) for name, value in options.items()}


class Reporter:
    """A program that writes a line of JSON for each thing that it sees."""

    def __init__(self, portal, command, fd=None):
        self._desktop = portal.desktop
        self._path = portal.desktop.directory / f"report-{id(self)}"
        self._seen = 0
        with self._path.open("wb") as output:
            fds = [] if fd is None else [fd]
            self.process = portal.launch(
                list(map(str, command)), stdin=subprocess.PIPE, stdout=output, pass_fds=fds
            )
        if fd is not None:
            os.close(fd)

    def lines(self):
        return [json.loads(line) for line in self._path.read_text().split("\n")[:-1]]

    def expect(self, **wanted):
        """The next line with these values."""

        def found():
            for index, line in list(enumerate(self.lines()))[self._seen :]:
                if wanted.items() <= line.items():
                    self._seen = index + 1
                    return line
            return None

        try:
            return self._desktop.wait_until(found, str(wanted))
        except TimeoutError as error:
            raise TimeoutError(f"{error}; the last lines were {self.lines()[-6:]}") from None

    def tell(self, *words):
        self.process.stdin.write(json.dumps(words).encode() + b"\n")
        self.process.stdin.flush()


class Viewer(Reporter):
    """A PipeWire consumer, on the connection that the portal gives to a session."""

    def __init__(self, portal, program, session, node):
        self._frame = portal.desktop.directory / f"frame-{id(self)}.ppm"
        fd = portal.call("ScreenCast.OpenPipeWireRemote", "oa{sv}", session, {})
        super().__init__(portal, [program, fd, node, self._frame], fd)

    def wait_for(self, condition, what="a frame"):
        def shows():
            picture = Image.open(self._frame).convert("RGB") if self._frame.exists() else None
            return picture if picture is not None and condition(picture) else None

        return self._desktop.wait_until(shows, what)

    def wait_for_only(self, color, size):
        return self.wait_for(
            lambda picture: (picture.size, picture.getcolors(1)) == (size, [(area(size), color)])
        )


def area(size):
    return size[0] * size[1]
