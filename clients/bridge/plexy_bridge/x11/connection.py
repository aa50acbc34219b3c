"""The window manager's connection to Xwayland: atoms, properties and the flow of events.

Any window can vanish at any moment, so errors about windows are expected: requests ignore
them, and questions answer as if the window had nothing.
"""

from __future__ import annotations

import asyncio
import ctypes
import fcntl
import io
import logging
import struct
import termios
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import xcffib
from xcffib import composite, res, shape, xfixes, xproto, xtest
from xcffib.ffi import ffi
from xcffib.xproto import CW, Atom, ConfigWindow, EventMask, PropMode, WindowClass

from plexyd._wire import Channel
from plexyd.system.libraries import load

from .events import EventQueue

log = logging.getLogger(__name__)

NONE = 0
CURRENT_TIME = 0

_CONFIGURE_WINDOW = 12
_CHANGE_PROPERTY = 18
_CLIENT_MESSAGE = 33
_SENT_BY_CLIENT = 0x80
# As many events within as long are a flood.
_FLOOD_EVENTS = 1024
_FLOOD_SECONDS = 0.05
_TURN_SECONDS = 0.002
# Events wait at most this long for the other sockets' backlogs.
_LONGEST_YIELD_SECONDS = 0.02
# The kernel reports progress only by whole buffers, which Xwayland reads 4 KiB at a time.
_MAX_IDLE_ROUNDS = 64
_HINT_BYTES = 64 << 10
_GEOMETRY_FIELDS = (
    ("x", ConfigWindow.X, -32768, 32767),
    ("y", ConfigWindow.Y, -32768, 32767),
    ("width", ConfigWindow.Width, 1, 32767),
    ("height", ConfigWindow.Height, 1, 32767),
    ("border_width", ConfigWindow.BorderWidth, 0, 32767),
    ("sibling", ConfigWindow.Sibling, 0, 0xFFFFFFFF),
    ("stack_mode", ConfigWindow.StackMode, 0, 4),
)


class Property(NamedTuple):
    type: int = NONE
    format: int = 0
    data: bytes = b""

    @property
    def numbers(self) -> tuple[int, ...]:
        if self.format != 32:
            return ()
        return struct.unpack(f"={len(self.data) // 4}I", self.data)


def is_synthetic(event: Any) -> bool:
    return bool(event.response_type & _SENT_BY_CLIENT)


def signed(number: int) -> int:
    return number - (1 << 32) if number & (1 << 31) else number


def requested_fields(request: Any) -> dict[str, int]:
    """What a ConfigureRequest asks for, as arguments of `configure`."""
    return {
        name: getattr(request, name)
        for name, bit, _, _ in _GEOMETRY_FIELDS
        if request.value_mask & bit
    }


class XConnection:
    """Owns `fd`. Requests are written at the end of the loop's turn.

    Xwayland gets its input on another socket, `wayland`, and keeps no order between the two. So a
    request that changes where input goes needs `drain_input` before it and `sync` after it.
    """

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        fd: int,
        wayland: Channel,
        on_close: Callable[[], None],
    ) -> None:
        self.loop = loop
        self._fd = fd
        self._wayland = wayland
        self._on_close = on_close
        self._xcb: Any = xcffib.Connection(fd=fd)
        self._handlers: defaultdict[type, list[Callable[[Any], object]]] = defaultdict(list)
        self._message_handlers: dict[int, Callable[[int, Sequence[int]], object]] = {}
        self._atoms: dict[str, int] = {}
        self._scheduled = False
        self._closed = False
        self._stuck_at = 0
        self._handled_at = self._read_at = 0.0
        self._is_watching = False
        self._counting_since, self._recent, self._is_flooded = 0.0, 0, False
        # While this is true, handling more events would only add to a backlog elsewhere.
        self.should_yield: Callable[[], bool] = lambda: False
        self.on_flood: Callable[[], object] = lambda: None
        self.after_turn: Callable[[], object] = lambda: None
        setup = self._xcb.get_setup()
        self._id_mask: int = setup.resource_id_mask
        self.screen: Any = setup.roots[0]
        self.root: int = self.screen.root
        self.composite: Any = self._xcb(composite.key)
        self.shape: Any = self._xcb(shape.key)
        self.xfixes: Any = self._xcb(xfixes.key)
        self.xtest: Any = self._xcb(xtest.key)
        self._events = self._make_queue()
        self._events.clock_atom = self.atom("_PLEXY_CLOCK")
        self.xfixes.QueryVersion(5, 0).reply()
        # A program that grabs the server and waits for a click would otherwise stop this
        # process at its next question, and the click passes through this process.
        self.xtest.GrabControl(True)
        self.window = self.create_window()
        self._is_watching = True
        loop.add_reader(fd, self._schedule)

    @property
    def backlog(self) -> int:
        """The events that wait. A flood counts for more than what is left once it has merged."""
        return len(self._events) + self._is_flooded * _FLOOD_EVENTS // 2

    @property
    def core(self) -> Any:
        """The core requests. Waiting for a reply can queue events, so a dispatch follows."""
        self._schedule()
        # In a flood each answer takes longer than the last, so one handler is time enough for harm.
        if self._is_watching and time.monotonic() > self._read_at + _TURN_SECONDS:
            self._read_events()
        return self._xcb.core

    @property
    def addresses(self) -> tuple[int, int]:
        """Those of the xcb_connection_t and the xcb_screen_t, for C libraries."""
        connection, screen = (
            int(ffi.cast("uintptr_t", pointer))
            for pointer in (self._xcb._conn, self._xcb.get_screen_pointers()[0])
        )
        return connection, screen

    def extension(self, key: Any) -> Any:
        """As with `core`, waiting for a reply can queue events: `reply` sees to those."""
        return self._xcb(key)

    def on(self, event_type: type, handler: Callable[[Any], object]) -> None:
        self._handlers[event_type].append(handler)

    def on_message(self, name: str, handler: Callable[[int, Sequence[int]], object]) -> None:
        """The handler gets a ClientMessage's window and its five numbers."""
        self._message_handlers[self.atom(name)] = handler

    def atom(self, name: str) -> int:
        if name not in self._atoms:
            self._atoms[name] = self.foreign_atoms([name])[0]
        return self._atoms[name]

    def foreign_atoms(self, names: Iterable[str]) -> list[int]:
        """Atoms for names that others chose, which are not worth keeping."""
        encoded = [name.encode() for name in names]
        cookies = [self.core.InternAtom(False, len(name), name) for name in encoded]
        return [cookie.reply().atom for cookie in cookies]

    def atom_names(self, atoms: Iterable[int]) -> list[str]:
        """An atom that does not exist has an empty name."""
        cookies = [self.core.GetAtomName(atom) for atom in atoms]
        replies = [self.reply(cookie) for cookie in cookies]
        return [reply.name.raw.decode(errors="replace") if reply else "" for reply in replies]

    def same_program(self, one: int, other: int) -> bool:
        """Whether one connection has made both resources."""
        return one | self._id_mask == other | self._id_mask

    def program_of(self, resource: int) -> int:
        """A number for the connection that made it, which a later one may get again."""
        return resource & ~self._id_mask

    def pid_of(self, resource: int) -> int:
        """Of the process that made it, or 0."""
        spec = res.ClientIdSpec.synthetic(resource, res.ClientIdMask.LocalClientPID)
        found = self.reply(self._xcb(res.key).QueryClientIds(1, [spec]))
        return int(found.ids[0].value[0]) if found and len(found.ids) else 0

    def programs(self) -> frozenset[int]:
        self.sync()
        clients = self._xcb(res.key).QueryClients().reply().clients
        return frozenset(client.resource_base for client in clients)

    def new_id(self) -> int:
        return int(self._xcb.generate_id())

    def create_window(self, width: int = 1, height: int = 1) -> int:
        """An invisible window of our own that reports changes of its properties."""
        window = self.new_id()
        self.core.CreateWindow(
            *(0, window, self.root, 0, 0, width, height, 0, WindowClass.InputOnly, 0),
            CW.OverrideRedirect | CW.EventMask,
            [True, EventMask.PropertyChange],
        )
        return window

    def watch_properties(self, window: int) -> None:
        """The one event mask that we set on others' windows, so no part undoes another's."""
        if window != self.root:
            self.core.ChangeWindowAttributes(window, CW.EventMask, [EventMask.PropertyChange])

    def configure(self, window: int, **fields: int) -> None:
        mask, values = 0, []
        for name, bit, low, high in _GEOMETRY_FIELDS:
            if name in fields:
                mask |= bit
                values.append(min(max(fields[name], low), high))
        # Versions of xcffib disagree on whether these values are signed.
        request = struct.pack("=4xIH2x", window, mask) + _pack_numbers(values)
        self.core.send_request(_CONFIGURE_WINDOW, io.BytesIO(request))

    def reply(self, cookie: Any) -> Any:
        """The reply, or None for an error."""
        self._schedule()
        try:
            return cookie.reply()
        except xcffib.Error:
            return None

    def get(
        self, window: int, name: str | int, delete: bool = False, limit: int = _HINT_BYTES
    ) -> Property:
        cookie = self.core.GetProperty(delete, window, self._as_atom(name), 0, 0, limit // 4)
        # xcffib's own reply makes an object of every byte.
        cookie.reply_type = _unpack_property
        return self.reply(cookie) or Property()

    def set(
        self, window: int, name: str | int, kind: str | int, value: bytes | Sequence[int]
    ) -> None:
        bits, data = (8, value) if isinstance(value, bytes) else (32, _pack_numbers(value))
        atoms = self._as_atom(name), self._as_atom(kind)
        header = struct.pack("=xB2xIIIB3xI", PropMode.Replace, window, *atoms, bits, len(value))
        self.core.send_request(_CHANGE_PROPERTY, io.BytesIO(header + data))

    def delete(self, window: int, name: str | int) -> None:
        self.core.DeleteProperty(window, self._as_atom(name))

    def send_event(self, destination: int, event: bytes, mask: int = 0) -> None:
        self.core.SendEvent(False, destination, mask, event.ljust(32, b"\0"))

    def send_message(
        self, window: int, name: str, *numbers: int, via: int = NONE, mask: int = 0
    ) -> None:
        header = struct.pack("=BB2xII", _CLIENT_MESSAGE, 32, window, self.atom(name))
        self.send_event(via or window, header + _pack_numbers(numbers), mask)

    def own(self, selection: str) -> int:
        """Takes a selection for our window, and returns the time at which that happened."""
        now = self.now()
        self.core.SetSelectionOwner(self.window, self.atom(selection), now)
        return now

    def drain_input(self) -> None:
        """Waits until Xwayland has read the input so far; it acts on that before any request."""
        least, idle_rounds = self._unread_input(), 0
        if least < self._stuck_at:
            self._stuck_at = 0
        while least and not self._stuck_at:
            self.sync()
            unread = self._unread_input()
            if unread < least:
                least, idle_rounds = unread, 0
            else:
                idle_rounds += 1
            # Xwayland reads nothing while its own writes block, and we read none of them here.
            if idle_rounds > _MAX_IDLE_ROUNDS:
                self._stuck_at = least

    def grab_server(self, on: bool) -> None:
        """While it is on, Xwayland serves no other program."""
        if not self._closed:
            self._schedule()
            (self._xcb.core.GrabServer if on else self._xcb.core.UngrabServer)()
            self._xcb.flush()

    def sync(self) -> None:
        """Waits until Xwayland has acted on the requests so far."""
        self.core.GetInputFocus().reply()

    def now(self) -> int:
        """The server's clock, which only its events tell."""
        events = self._events
        events.clock_time = CURRENT_TIME
        self.set(self.window, events.clock_atom, Atom.STRING, b"")
        self.sync()
        while not events.clock_time and events.read(_FLOOD_EVENTS):
            pass
        return events.clock_time

    def _make_queue(self) -> EventQueue:
        poll = ctypes.cast(load("libxcb.so.1", "libxcb1").xcb_poll_for_event, ctypes.c_void_p)
        shape_notify, selection_notify = (
            self.core.QueryExtension(len(name), name).reply().first_event
            for name in ("SHAPE", "XFIXES")
        )
        return EventQueue(poll.value or 0, self.addresses[0], shape_notify, selection_notify)

    def _unread_input(self) -> int:
        wayland = self._wayland
        wayland.flush()
        if wayland.closed:
            return 0
        (in_kernel,) = struct.unpack("i", fcntl.ioctl(wayland.fileno(), termios.TIOCOUTQ, bytes(4)))
        return int(in_kernel) + wayland.queued_bytes

    def _as_atom(self, name: str | int) -> int:
        return self.atom(name) if isinstance(name, str) else name

    def _unpack(self, packed: bytes) -> Any:
        """None for an error, and for an event of no known kind."""
        memory = ffi.new("char[]", packed)
        try:
            event = self._xcb.hoist_event(ffi.cast("xcb_generic_event_t *", memory))
        except xcffib.Error as error:
            log.debug("X11 error: %r", error)
        except (KeyError, IndexError):
            log.debug("an X11 program sent an event of no known kind")
        else:
            # Its lists may still point there.
            event.memory = memory
            return event
        return None

    def _schedule(self) -> None:
        if not self._scheduled:
            self._scheduled = True
            self.loop.call_soon(self._dispatch)

    def _dispatch(self) -> None:
        if self._closed:
            return
        try:
            self._read_events()
            now = time.monotonic()
            if not self.should_yield() or now > self._handled_at + _LONGEST_YIELD_SECONDS:
                while self._events:
                    if (event := self._unpack(self._events.pop())) is not None:
                        self._handle(event)
                    if time.monotonic() > now + _TURN_SECONDS:
                        break
                self._handled_at = time.monotonic()
            self.after_turn()
            # Writing can read too, so look for events after it.
            self._xcb.flush()
            self._read_events()
        except xcffib.ConnectionException:
            self._closed = True
            self.loop.remove_reader(self._fd)
            self._on_close()
            return
        self._scheduled = False
        if self.backlog:
            self._schedule()

    def _read_events(self) -> None:
        now = self._read_at = time.monotonic()
        if now > self._counting_since + _FLOOD_SECONDS:
            self._counting_since, self._recent = now, 0
        count = self._events.read(_FLOOD_EVENTS)
        self._recent += count
        if self._recent >= _FLOOD_EVENTS:
            self._is_flooded, self._is_watching = True, False
            self.on_flood()
            # An empty socket says nothing of what Xwayland has buffered. This reads past it all.
            self.now()
            self._recent, self._is_watching = 0, True
        elif not self._events:
            self._is_flooded = False
        # Raises if the connection has ended.
        self._xcb.invalid()

    def _handle(self, event: Any) -> None:
        try:
            for handler in self._handlers[type(event)]:
                handler(event)
            if isinstance(event, xproto.ClientMessageEvent) and (
                on_message := self._message_handlers.get(event.type)
            ):
                on_message(event.window, list(event.data.data32))
        except xcffib.ConnectionException:
            raise
        except Exception:
            # One program's odd request must not cost the others their window manager.
            log.exception("cannot handle %s", type(event).__name__)


def _pack_numbers(numbers: Sequence[int]) -> bytes:
    return struct.pack(f"={len(numbers)}I", *(number & 0xFFFFFFFF for number in numbers))


def _unpack_property(unpacker: Any) -> Property:
    bits, kind, count = unpacker.unpack("=xB6xI4xI12x")
    return Property(kind, bits, bytes(unpacker.buf[32 : 32 + count * bits // 8]))
