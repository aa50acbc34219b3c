"""A desktop in this process, clients on real sockets, and operations that three numbers steer."""

import asyncio
import contextlib
import json
import logging
import os
import socket

from plexyd import backends
from plexyd._wire import Connection, Reactor
from plexyd.backends.host import Host
from plexyd.config import Config, OutputConfig, Rule
from plexyd.desktop.desktop import Desktop
from plexyd.desktop.outputs import configuration
from plexyd.desktop.outputs.monitor import OutputError
from plexyd.desktop.windows import decoration_picture  # noqa: F401 - or a thread would load it
from plexyd.protocol import messages as m
from plexyd.protocol.constants import FIRST_CLIENT_ID, Button, Feature, PopupFlag
from plexyd.protocol.errors import RequestError
from plexyd.server.display.server import DisplayServer
from support.raw import Pixels

KEY_ESCAPE, KEY_TAB, KEY_ALT = 1, 15, 56
_BRIDGE = Feature.FREE_SIZE | Feature.WINDOW_STATE | Feature.POSITIONS | Feature.TASKBAR
KINDS = (("plain", Feature.DATA), ("bridge", _BRIDGE | Feature.DATA), ("plexy-client", 0))
_COLORS = (0xFFC03020, 0xFF20C030, 0x80102080, 0x40404040, 0)
OPERATIONS = []


def operation(weight=1):
    def register(method):
        OPERATIONS.extend([method.__name__] * weight)
        return method

    return register


def pick(items, number):
    items = list(items)
    return items[number % len(items)] if items else None


class Peer:
    """A client that remembers what it has been told."""

    def __init__(self, server, name, features):
        ours, theirs = socket.socketpair()
        theirs.setblocking(False)
        server.serve(theirs.detach(), os.getpid())
        self.name = name
        self.connection = Connection(ours.detach(), Reactor(), m.EVENTS)
        self.connection.on_message = self._note
        self.last_id = FIRST_CLIENT_ID
        self.id = self.focus = self.created = self.offer = self.dragged_over = None
        self.sizes, self.configures, self.outputs = {}, {}, set()
        self.complaints, self.syncing, self.selection_without_focus = [], False, False
        self.send(m.Hello(1, name), m.Enable(features))

    def send(self, *requests):
        for request in requests:
            self.connection.send(request)
        self.connection.flush()

    def new_id(self):
        self.last_id += 1
        return self.last_id

    def draw(self, surface, size, color):
        self.sizes[surface] = size
        p = Pixels(*size, _COLORS[color % len(_COLORS)])
        self.send(m.AttachBuffer(surface, *size, p.stride, 0, p.size, p.file))
        self.send(m.Commit(surface, -1, -1, 0, 0, 0, 0, 0, 0))

    def obey(self, surface, color=0):
        if configure := self.configures.pop(surface, None):
            if self.name != "plexy-client":
                self.send(m.ConfigureAck(surface, configure.serial))
            self.send(m.SetContentRect(surface, 0, 0, 0, 0))
            size = (configure.width, configure.height)
            self.draw(surface, size if all(size) else self.sizes.get(surface, (60, 40)), color)

    def _note(self, event):
        match event:
            case m.SyncDone():
                self.syncing = False
            case m.HelloReply():
                self.id = event.client_id
            case m.WindowCreated() | m.PopupCreated():
                self.created = event.window_id
                self.sizes[event.window_id] = (event.width, event.height)
            case m.LayerSurfaceCreated():
                self.created = event.surface_id
            case m.Configure():
                self.configures[event.window_id] = event
            case m.FocusIn():
                self._require(self.focus is None, event)
                self.focus, self.selection_without_focus = event.window_id, False
            case m.FocusOut():
                self._require(self.focus in (event.window_id, None), event)
                self.focus = None
            case m.Key():
                self._require(self.focus == event.window_id, event)
            case m.Selection():
                self.selection_without_focus = self.focus is None
            case m.DragEnter():
                self.offer, self.dragged_over = event.offer_id, event.surface_id
            case m.DragLeave() | m.DragDrop():
                self.dragged_over = None
            case m.SurfaceEnterOutput():
                self._require((event.window_id, event.output_id) not in self.outputs, event)
                self.outputs.add((event.window_id, event.output_id))
            case m.SurfaceLeaveOutput():
                self._require((event.window_id, event.output_id) in self.outputs, event)
                self.outputs.discard((event.window_id, event.output_id))

    def _require(self, condition, event):
        if not condition:
            self.complaints.append(event)


class World(logging.Handler):
    def __init__(self):
        super().__init__(logging.ERROR)
        self.failures = []
        logging.getLogger("plexyd").addHandler(self)
        self.loop = asyncio.new_event_loop()
        self.loop.set_exception_handler(lambda _, context: self.failures.append(context))
        rules = (Rule(app_id="kiosk", fullscreen=True, decorations=False),)
        config = Config(size=(320, 240), refresh=0, workspaces=3, rules=rules)
        self.desktop = Desktop(Reactor(self.loop), config)
        desktop = self.desktop
        host = Host(desktop.context, desktop.outputs, desktop.seat, desktop.leases, lambda: None)
        self.backend = backends.create("headless", host)
        self.server = DisplayServer(self.desktop)
        self.device = self.desktop.seat.add_device("test", pointer=True)
        self.peers = [Peer(self.server, *kind) for kind in KINDS]
        self.button_down = self.finger_down = False
        self.settle()

    def emit(self, record):
        self.failures.append(self.format(record))

    def shut_down(self):
        logging.getLogger("plexyd").removeHandler(self)
        for peer in self.peers:
            peer.connection.close()
        self.server.close(restarting=False)
        self.backend.close()
        self.desktop.context.scene.close()
        self.loop.close()

    def turn(self):
        self.loop.stop()
        self.loop.run_forever()

    @contextlib.contextmanager
    def timers_held(self):
        """Those that are due run first, and so do the tasks."""
        now = self.loop.time()
        self.loop.time = lambda: now
        try:
            self.turn()
            while self.desktop.context.tasks:
                self.turn()
            yield
        finally:
            del self.loop.time

    def settle(self):
        """Runs until the server has handled everything and the clients have read its answers."""
        for _ in range(2):
            for peer in self.peers:
                peer.syncing = True
                peer.send(m.Sync(0))
            while waiting := [p for p in self.peers if p.syncing and not p.connection.closed]:
                self.turn()
                for peer in waiting:
                    peer.connection.read()

    def client(self, peer):
        return self.desktop.context.clients.by_id.get(peer.id)

    def _surface(self, number, kind=None):
        """A client and one of its surfaces: (None, 0) if there is none."""
        return pick(
            (
                (peer, surface_id)
                for peer in self.peers
                if self.client(peer)
                for surface_id, surface in self.client(peer).surfaces.items()
                if kind is None or type(surface.role).__name__ == kind
            ),
            number,
        ) or (None, 0)

    def _peer_of(self, surface):
        return next((p for p in self.peers if surface and self.client(p) is surface.client), None)

    # What clients do.

    @operation(5)
    def open_window(self, a, b, c):
        peer = pick(self.peers, a)
        size, place = (40 + b % 130, 20 + c % 90), (b % 400 - 40, c % 260) if a % 2 else (-1, -1)
        if peer.name == "bridge":
            surface = peer.new_id()
            peer.send(m.CreateSurface(surface), m.MakeWindow(surface))
        else:
            peer.send(m.CreateWindow(*place, *size, 1, f"window {a}"))
            self.settle()
            surface = peer.created
        peer.send(m.SetRestoreKey(surface, str(a % 7)))
        if a % 11:
            peer.draw(surface, size, b)

    @operation(2)
    def open_popup(self, a, b, c):
        peer, parent = self._surface(a)
        flags = pick((0, PopupFlag.GRAB, PopupFlag.PERSISTENT | PopupFlag.EXACT, 1, 0x600), c)
        if peer:
            surface = peer.new_id()
            peer.send(m.CreateSurface(surface))
            peer.send(m.MakePopup(surface, parent if a % 5 else 0, b % 150 - 30, c % 90, flags))
            peer.draw(surface, (40, 30), b)

    @operation()
    def open_child(self, a, b, c):
        peer, parent = self._surface(a)
        if peer:
            surface = peer.new_id()
            peer.send(m.CreateSurface(surface), m.MakeChild(surface, parent))
            peer.send(m.SetChildSync(surface, b % 2))
            peer.draw(surface, (20, 20), c)
            peer.send(m.CommitDamage(parent, []))

    @operation(2)
    def open_layer(self, a, b, c):
        peer, anchor = pick(self.peers, a), b % 16
        size = (0 if anchor & 12 == 12 else 50, 0 if anchor & 3 == 3 else 20)
        peer.send(m.CreateLayerSurface(a % 4, anchor, *size, pick((-1, 0, 20), c), c % 7 % 3))
        self.settle()
        peer.obey(peer.created, c)
        peer.send(m.GetWindowList())

    @operation(3)
    def destroy(self, a, b, c):
        peer, surface = self._surface(a)
        if peer and b % 4:
            peer.send(m.DestroyWindow(surface))
            peer.configures.pop(surface, None)
            peer.outputs = {pair for pair in peer.outputs if pair[0] != surface}
            if peer.focus == surface:
                peer.focus = None
            if peer.dragged_over == surface:
                peer.dragged_over = None
        elif peer:
            peer.send(m.ClearRole(surface), *[m.MakeWindow(surface)] * (c % 2))
            peer.configures.pop(surface, None)

    @operation(3)
    def redraw(self, a, b, c):
        peer, surface = self._surface(a)
        if peer and b % 8 == 0:
            peer.send(m.AttachBufferId(surface, 0), m.CommitDamage(surface, []))
        elif peer:
            size = (30 + b % 99, 30 + c % 70)
            peer.draw(surface, peer.sizes.get(surface, size) if b % 2 else size, c)

    @operation(5)
    def obey(self, a, b, c):
        peer = pick(self.peers, a)
        for surface in tuple(peer.configures):
            peer.obey(surface, b)

    @operation(8)
    def window_request(self, a, b, c):
        peer, window = self._surface(a, "Window")
        if peer:
            relative = pick([0, *self.client(peer).surfaces], c)
            requests = (
                m.SetParent(window, relative),
                m.SetParent(window, relative),
                m.RequestMaximize(window, c % 3),
                m.RequestFullscreen(window, c % 3),
                m.FullscreenOnOutput(window, 1 + c % 3),
                m.RequestMinimize(window),
                m.RestoreWindow(window),
                m.RaiseWindow(window, c % 2),
                m.SetDecorations(window, c % 2),
                m.SetWindowType(window, pick((0, 0, 1, 2, 5, 6, 10), c)),
                m.SetWindowTitle(window, "title " * (c % 5)),
                m.SetAppId(window, pick(("kiosk", "other"), c)),
                m.SetWindowGeometry(window, c % 90, c % 50, c % 3 * 80, c % 2 * 45),
                m.SetPosition(window, c % 600 - 100, b % 300 - 30),
                m.SetContentRect(window, 3, 3, c % 2 * 24, 16),
            )
            peer.send(pick(requests, b))

    @operation()
    def other_request(self, a, b, c):
        peer, popup = self._surface(a, "Popup")
        if peer:
            peer.send(m.UpdatePopup(popup, b % 200, c % 200, pick((0, 1, 0x200, 0x400), c)))
        peer, layer = self._surface(a, "LayerSurface")
        if peer:
            peer.send(m.SetLayerState(layer, b % 4, c % 16, 60, 25, b % 30 - 1, c % 3, 1, 2, 3, 4))
            peer.send(m.CommitDamage(layer, []))

    @operation(3)
    def use_held_button(self, a, b, c):
        surface = self.desktop.seat.holds.held_surface()
        if peer := self._peer_of(surface):
            source = peer.new_id()
            peer.send(m.CreateSource(source, 3, ["text/plain"]))
            requests = (
                m.RequestMove(surface.id),
                m.RequestResize(surface.id, pick((1, 2, 4, 8, 5, 10), b)),
                m.StartDrag(surface.id, source, 0, 0, 0),
            )
            peer.send(pick(requests, a))

    @operation(2)
    def share(self, a, b, c):
        peer = pick(self.peers, a)
        source = peer.new_id()
        peer.send(m.CreateSource(source, 0, ["text/plain"]), m.SetSelection(b % 2, source))
        if c % 3 == 0:
            peer.send(m.DestroySource(source))
        if peer.offer:
            peer.send(m.AcceptOffer(peer.offer, 3, 1, "text/plain"))

    @operation()
    def lock_or_unlock(self, a, b, c):
        peer, holder = pick(self.peers, a), self.desktop.lock.holder
        if self.desktop.lock.locked:
            peer = next((each for each in self.peers if self.client(each) is holder), peer)
            peer.send(m.SessionLock(1), m.SessionUnlock())
        elif b % 2:
            surface, output = peer.new_id(), pick(self.desktop.outputs, c)
            peer.send(m.SessionLock(1), m.CreateSurface(surface))
            peer.send(m.MakeLockSurface(surface, output.id if output else 0))

    @operation()
    def reconnect(self, a, b, c):
        if b % 3 == 0:
            leaving = self.peers[a % 3]
            leaving.connection.close()
            # A client that has just overrun its turn is not read for a while.
            while self.client(leaving):
                self.turn()
            self.peers[a % 3] = Peer(self.server, *KINDS[a % 3])

    # What the user does.

    def _spot(self, a, b, c):
        """Mostly somewhere on a window, its title bar, its buttons or its grips."""
        window = pick(self.desktop.windows, a)
        if window is None or a % 4 == 0:
            return b % 700 - 100, c % 300 - 20
        x, y, width, height = window.rect
        across = pick((-3, 10, width // 2, width - 18, width - 46, width + 3), b)
        return x + across, y + pick((-34, -15, -15, 5, height // 2, height + 3), c)

    @operation(5)
    def move_pointer(self, a, b, c):
        self.device.move_to(*self._spot(a, b, c))

    @operation(6)
    def button(self, a, b, c):
        if not self.button_down:
            self.move_pointer(a, b, c)
        self.button_down = not self.button_down
        self.device.button(Button.LEFT, self.button_down)

    @operation(2)
    def finger(self, a, b, c):
        if not self.finger_down:
            self.device.touch_down(0, *self._spot(a, b, c))
        else:
            self.device.touch_motion(0, *self._spot(a, b, c))
            self.device.touch_up(0)
        self.finger_down = not self.finger_down
        self.device.touch_frame()

    @operation(3)
    def keys(self, a, b, c):
        self.device.key(KEY_ALT, bool(a % 3))
        code = KEY_TAB if b % 5 else KEY_ESCAPE
        self.device.key(code, True)
        self.device.key(code, False)

    @operation(4)
    def action(self, a, b, c):
        name, argument = pick(
            (
                *((name, "") for name in ("maximize", "fullscreen", "minimize", "close")),
                ("snap", pick(("left", "right"), b)),
                ("workspace", pick(("1", "1", "next", "previous", "7"), b)),
                ("move-to-workspace", str(b % 4)),
            ),
            a,
        )
        with contextlib.suppress(RequestError):
            self.desktop.context.actions[name](argument)

    @operation(3)
    def command(self, a, b, c):
        if window := pick(self.desktop.windows.by_id.values(), a):
            commands = (
                lambda: self.desktop.windows.activate(window),
                lambda: self.desktop.windows.restore(window),
                lambda: window.move_to(b % 500 - 50, c % 250),
                lambda: window.resize(b % 200, c % 150),
            )
            with contextlib.suppress(RequestError):
                pick(commands, b // 7)()

    @operation(3)
    def change_outputs(self, a, b, c):
        outputs = self.desktop.outputs
        output = pick(outputs, b)
        if output is None or (a % 6 < 2 and len(outputs.connected) < 3):
            self.backend.add_output(240 + c % 2 * 80, 240)
        elif a % 6 == 2:
            self.backend.remove_output(output.monitor)
        elif a % 6 == 3:
            configuration.apply(outputs, {output: OutputConfig(scale=pick((1, 1, 1.1, 1.5, 2), c))})
        elif a % 6 == 4:
            configuration.apply(outputs, {output: OutputConfig(transform=c % 8)})
        else:
            configuration.apply(
                outputs,
                {output: OutputConfig(position=pick(((0, 0), (-320, 0), (0, 240), (100, 50)), c))},
            )

    @operation()
    def switch_outputs(self, a, b, c):
        outputs = self.desktop.outputs
        if output := pick(outputs.connected, b):
            source = pick(outputs.connected, c).name if c % 3 else ""
            change = OutputConfig(mirror=source) if a % 2 else OutputConfig(enabled=bool(c % 2))
            with contextlib.suppress(OutputError):
                configuration.apply(outputs, {output: change})

    @operation()
    def reload(self, a, b, c):
        config = self.desktop.context.config
        theme = config.theme._replace(dark=bool(a % 2))
        changes = {"theme": theme, "decorations": bool(b % 4), "workspaces": 1 + c % 3}
        self.desktop.context.reconfigure(config._replace(**changes))

    @operation()
    def remember_places(self, a, b, c):
        if not self.desktop.lock.locked:
            self.desktop.saved_windows.restore(
                json.loads(json.dumps(self.desktop.saved_windows.snapshot()))
            )
