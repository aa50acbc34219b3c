"""An X11 client for tests, and ways to run X11 tools and to find the bridge's processes."""

import contextlib
import io
import os
import select
import struct
import subprocess
import time
from pathlib import Path

import xcffib
from xcffib import shape, xproto
from xcffib.xproto import CW, EventMask, Gravity, PropMode, WindowClass

from plexyd.system.processes import running
from support.tools import need

TIMEOUT = 60
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
_EVENTS = (
    EventMask.StructureNotify
    | EventMask.ButtonPress
    | EventMask.ButtonRelease
    | EventMask.KeyPress
    | EventMask.EnterWindow
    | EventMask.LeaveWindow
    | EventMask.FocusChange
    | EventMask.PropertyChange
)


def run(desktop, *command, input=b"", env=None, check=True):
    """A tool's output, once it has ended."""
    done = subprocess.run(
        [need(command[0]), *map(str, command[1:])],
        env={**desktop.environment, **(env or {})},
        input=input,
        capture_output=True,
        timeout=TIMEOUT,
    )
    assert not (check and done.returncode), done.stderr
    return done.stdout


def start_terminal(desktop, program, path, *options, wrapper=()):
    """An xterm or foot that writes each typed line to `path`. Returns its window."""
    path.write_text("")
    recorder = ["sh", "-c", 'printf "\\033]2;%s\\007" "$1"; exec cat >> "$0"', path, path.name]
    arguments = [*options, "-u8", "-e"] if program == "xterm" else options
    desktop.launch([*wrapper, need(program), *arguments, *recorder], env={"LC_ALL": "C.UTF-8"})
    return desktop.wait_for_window(path.name)


def wait_for_text(desktop, path, text):
    with contextlib.suppress(TimeoutError):
        desktop.wait_until(lambda: path.read_bytes().count(b"\n") >= text.count("\n"))
    assert path.read_text(encoding="utf-8") == text


def find_window(desktop, title, **expected):
    """The window's description, once it has these values. It need not be on screen."""
    seen = {}

    def matching():
        for window in desktop.windows():
            if window.title == title:
                seen.update({key: window[key] for key in expected})
                return window if seen == expected else None
        return None

    try:
        return desktop.wait_until(matching, f"the window {title!r}")
    except TimeoutError:
        assert seen == expected
        raise


def show(desktop, x, title="one", at=(100, 100), size=(200, 100), color=RED, **properties):
    """A window with the focus. Each property is its type and its value."""
    window = x.create(title, (*at, *size), color)
    x.set_size_hints(window, position=True)
    for name, (kind, value) in properties.items():
        x.set(window, name, kind, value)
    x.map(window)
    shown = find_window(desktop, title, visible=True, focused=True)
    # The host knows it first. A request sent now could overtake its news to the window manager.
    desktop.wait_until(lambda: "_NET_WM_STATE_FOCUSED" in x.names(window, "_NET_WM_STATE"))
    return window, shown


def command_line(pid):
    with contextlib.suppress(OSError):
        return os.fsdecode(Path(f"/proc/{pid}/cmdline").read_bytes()).split("\0")
    return []


def children_of(pid):
    return [each.pid for each in running() if each.parent == pid]


def descendants_of(pid):
    return [each for child in children_of(pid) for each in (child, *descendants_of(child))]


def xwayland_under(pid):
    found = [p for p in descendants_of(pid) if "".join(command_line(p)[:1]).endswith("Xwayland")]
    return found[0] if found else None


class XClient:
    """`events` holds what has arrived and has not been taken by `expect`."""

    def __init__(self, display):
        self.connection = xcffib.connect(display=display)
        self.core = self.connection.core
        self.shape = self.connection(shape.key)
        self.screen = self.connection.get_setup().roots[0]
        self.root = self.screen.root
        self.events = []

    def close(self):
        self.connection.disconnect()

    def atom(self, name):
        return self.core.InternAtom(False, len(name), name).reply().atom

    def name(self, atom):
        return self.core.GetAtomName(atom).reply().name.to_string()

    def sync(self):
        self.core.GetInputFocus().reply()
        while (event := self.connection.poll_for_event()) is not None:
            self.events.append(event)

    def create(self, title="", rect=(0, 0, 200, 100), color=RED, override_redirect=False, border=0):
        window = self.connection.generate_id()
        pixel = int.from_bytes(bytes(color))
        self.core.CreateWindow(
            *(0, window, self.root, *rect, border, WindowClass.InputOutput, 0),
            CW.BackPixel | CW.BorderPixel | CW.OverrideRedirect | CW.EventMask,
            [pixel, 0xFFFFFF, override_redirect, _EVENTS],
        )
        self.set(window, "WM_NAME", "STRING", title.encode())
        return window

    def map(self, window):
        self.core.MapWindow(window)
        self.sync()
        return window

    def configure(self, window, **fields):
        names = ["x", "y", "width", "height", "border_width", "sibling", "stack_mode"]
        mask = sum(1 << names.index(name) for name in fields)
        values = self._pack([fields[name] for name in names if name in fields])
        self.core.send_request(12, io.BytesIO(struct.pack("4xIH2x", window, mask) + values))
        self.sync()

    def set(self, window, name, kind, value):
        """`value` is bytes, or a list of numbers and atoms' names."""
        bits, data = (8, value) if isinstance(value, bytes) else (32, self._pack(value))
        atoms = self.atom(name), self.atom(kind)
        self.core.ChangeProperty(PropMode.Replace, window, *atoms, bits, len(value), data)
        self.sync()

    def set_size_hints(self, window, position=False, gravity=Gravity.Static, **pairs):
        """With the static gravity, positions are those of the content."""
        fields = [int(position) | 512, *[0] * 16, gravity]
        places = {"minimum": (16, 5), "maximum": (32, 7), "increment": (64, 9), "base": (256, 15)}
        for name, pair in pairs.items():
            flag, index = places[name]
            fields[0] |= flag
            fields[index : index + 2] = pair
        self.set(window, "WM_NORMAL_HINTS", "WM_SIZE_HINTS", fields)

    def get(self, window, name):
        reply = self.core.GetProperty(False, window, self.atom(name), 0, 0, 1 << 20).reply()
        data = reply.value.buf()
        return list(struct.unpack(f"{len(data) // 4}I", data)) if reply.format == 32 else data

    def names(self, window, name):
        return {self.name(atom) for atom in self.get(window, name)}

    def ask(self, window, name, *numbers):
        """Sends the window manager a ClientMessage about a window."""
        event = struct.pack("BB2xII", 33, 32, window, self.atom(name)) + self._pack(numbers)
        self.send_to_manager(event)

    def send_to_manager(self, event):
        mask = EventMask.SubstructureRedirect | EventMask.SubstructureNotify
        self.core.SendEvent(False, self.root, mask, event.ljust(32, b"\0"))
        self.sync()

    def send(self, destination, name, *numbers):
        """Sends another client's window a ClientMessage."""
        header = struct.pack("BB2xII", 33, 32, destination, self.atom(name))
        self.core.SendEvent(False, destination, 0, (header + self._pack(numbers)).ljust(32, b"\0"))
        self.sync()

    def wait_for_manager(self):
        """Returns once the window manager has handled all that we have done."""
        probe = self.create()
        self.ask(probe, "_NET_REQUEST_FRAME_EXTENTS")
        self.expect("PropertyNotify", window=probe, atom=self.atom("_NET_FRAME_EXTENTS"))
        self.core.DestroyWindow(probe)

    def own(self, selection, targets):
        """Takes a selection, and answers the first question about its targets."""
        self.core.SetSelectionOwner(self.create(), self.atom(selection), xcffib.CurrentTime)
        request = self.expect(
            "SelectionRequest", selection=self.atom(selection), target=self.atom("TARGETS")
        )
        self.set(request.requestor, self.name(request.property), "ATOM", targets)
        self.answer(request)

    def convert(self, window, name, target, selection="CLIPBOARD"):
        """Asks for a selection, and reads none of it. False if that is refused."""
        atoms = map(self.atom, (selection, target, name))
        self.core.ConvertSelection(window, *atoms, xcffib.CurrentTime)
        return self.expect("SelectionNotify", requestor=window).property != xcffib.NONE

    def answer(self, request):
        """Tells a SelectionRequest's sender that its property is ready."""
        fields = (request.requestor, request.selection, request.target, request.property)
        event = struct.pack("B3x5I8x", 31, request.time, *fields)
        self.core.SendEvent(False, request.requestor, 0, event)
        self.sync()

    def rect(self, window):
        size = self.core.GetGeometry(window).reply()
        place = self.core.TranslateCoordinates(window, self.root, 0, 0).reply()
        return place.dst_x, place.dst_y, size.width, size.height

    def focus(self):
        return self.core.GetInputFocus().reply().focus

    def expect(self, kind, where=lambda event: True, **fields):
        """Takes the first event, such as "ButtonPress", that has these fields."""
        deadline = time.monotonic() + TIMEOUT
        while time.monotonic() < deadline:
            self.sync()
            for event in self.received(kind):
                if all(getattr(event, k) == v for k, v in fields.items()) and where(event):
                    self.events.remove(event)
                    return event
            select.select([self.connection.get_file_descriptor()], [], [], 0.05)
        raise TimeoutError(f"no {kind} with {fields} among {self.received(kind)}")

    def received(self, kind):
        return [
            event for event in self.events if isinstance(event, getattr(xproto, f"{kind}Event"))
        ]

    def expect_protocol(self, window, name):
        atom = self.atom(name)
        return self.expect("ClientMessage", lambda e: e.data.data32[0] == atom, window=window)

    def _pack(self, values):
        numbers = [self.atom(v) if isinstance(v, str) else v & 0xFFFFFFFF for v in values]
        return struct.pack(f"{len(numbers)}I", *numbers)
