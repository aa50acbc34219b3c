"""A libei device. A sender's events wait for its frame, and count only while it emulates."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ...desktop.seat.keyboard import NO_MASKS
from ...desktop.seat.seat import Seat
from ...system.sealed import sealed_file
from . import frames, tables
from .errors import Violation, WrongMode
from .link import Link
from .parts import AbsolutePointer, Button, Keyboard, Part, Pointer, Scroll, Touchscreen
from .regions import Regions
from .text import Text

if TYPE_CHECKING:
    from ...desktop.seat.typist import Typist

PARTS: tuple[type[Part], ...] = (
    Pointer,
    AbsolutePointer,
    Keyboard,
    Touchscreen,
    Scroll,
    Button,
    Text,
)
MAX_EVENTS_IN_A_FRAME = 1024
_READY_SINCE = 3
# reis 0.7 announces that version for its programs, and leaves it to them to send `ready`.
_READY_SECONDS = 1.0


class Plan(NamedTuple):
    """All that is fixed for a device's life."""

    parts: tuple[type[Part], ...]
    regions: Regions = Regions()
    keymap: bytes = b""


class Device(tables.EiDevice):
    def __init__(
        self, client: Link, seat: Seat, plan: Plan, on_released: Callable[[], None]
    ) -> None:
        super().__init__(client.channel, None, client.versions[self.interface])
        self.client = client
        self.plan = plan
        self.parts: dict[type[Part], Part] = {}
        self.input = seat.add_device(str(client))
        self.paused = True
        self.receiving = False
        self.frame = frames.Frame(self.input, plan.regions)
        self._seat = seat
        self._on_released = on_released
        self._sequence = 0
        self._paused_serial = 0
        self._start_was_late = False
        self._sent_masks = NO_MASKS
        self._barred = True
        self._said_ready = False
        self._ready_timer: asyncio.TimerHandle | None = None
        if client.is_sender and self.version >= _READY_SINCE:
            loop = asyncio.get_running_loop()
            self._ready_timer = loop.call_later(_READY_SECONDS, self._take_as_ready)

    @property
    def typist(self) -> Typist:
        return self._seat.typist

    @property
    def is_whole(self) -> bool:
        """Whether the client has released neither it nor one of its interfaces."""
        return self.alive and all(part.alive for part in self.parts.values())

    def describe(self, name: str) -> None:
        self.send("name", name)
        self.send("device_type", self.DEVICE_TYPE_VIRTUAL)
        regions = self.plan.regions
        for output_name, (x, y, width, height), scale in regions.areas:
            self.send("region_mapping_id", output_name)
            self.send("region", *map(int, regions.from_layout(x, y)), width, height, scale)
        for kind in self.plan.parts:
            part = self.parts[kind] = kind(self)
            self.send("interface", part, part.interface, part.version)
            if isinstance(part, Keyboard):
                # Some clients reject a size that counts the NUL, and others read up to it.
                text = self.plan.keymap
                part.send("keymap", part.KEYMAP_TYPE_XKB, len(text), sealed_file(text + b"\0"))
        self.send("done")

    def remove(self) -> None:
        for part in self.parts.values():
            part.send("destroyed", self.client.next_serial())
        self.send("destroyed", self.client.next_serial())

    def destroyed(self) -> None:
        if self._ready_timer is not None:
            self._ready_timer.cancel()
        self.frame.open = False
        self._forget()
        self.input.remove()

    def on_release(self) -> None:
        self.remove()
        self._on_released()

    def release_part(self, part: Part) -> None:
        part.send("destroyed", self.client.next_serial())
        self.frame.clear()
        part.let_go()
        self._on_released()

    def set_barred(self, barred: bool) -> None:
        self._barred = barred
        paused = barred or self._ready_timer is not None
        if paused == self.paused or not self.alive:
            return
        self.paused = paused
        self.send("paused" if paused else "resumed", self.client.next_serial())
        if paused:
            self._paused_serial = self.client.serial
            self._sent_masks = NO_MASKS
            self._stop()

    def send_modifiers(self) -> None:
        if (
            Keyboard not in self.parts
            or self.paused
            or not (self.client.is_sender or self.receiving)
        ):
            return
        masks = self._seat.keyboard.keys.masks
        if masks != self._sent_masks:
            self._sent_masks = depressed, latched, locked, group = masks
            serial = self.client.next_serial()
            self.parts[Keyboard].send("modifiers", serial, depressed, locked, latched, group)

    # From a sender.

    def on_ready(self) -> None:
        if self._said_ready:
            raise Violation("ready was sent twice")
        self._said_ready = True
        self._take_as_ready()

    def _take_as_ready(self) -> None:
        if self._ready_timer is not None:
            self._ready_timer.cancel()
            self._ready_timer = None
            self.set_barred(self._barred)
            self.send_modifiers()

    def on_start_emulating(self, last_serial: int, sequence: int) -> None:
        self.require_sender(last_serial)
        self._take_as_ready()
        if self.frame.open:
            if not self._start_was_late:
                raise Violation("start_emulating was sent twice without stop_emulating")
            self._stop()
        # One that crossed a pause on its way is rightly sent again.
        self._start_was_late = last_serial < self._paused_serial
        self.frame.open = not self.paused

    def on_stop_emulating(self, last_serial: int) -> None:
        self.require_sender(last_serial)
        self._stop()

    on_frame = frames.on_frame

    def apply_events(self) -> None:
        events = list(self.frame.events.values())
        self.frame.clear()
        for apply, arguments in events:
            # A key binding may pause or remove this very device.
            if self.frame.open:
                apply(*arguments)
        if Touchscreen in self.parts:
            self.input.touch_frame()

    def queue(self, about: object, apply: Callable[..., object], *arguments: object) -> None:
        """Replaces an event of this frame that is about the same thing."""
        if self.frame.open:
            self.frame.events[about] = apply, arguments
            if len(self.frame.events) > MAX_EVENTS_IN_A_FRAME:
                raise Violation(f"a frame may hold {MAX_EVENTS_IN_A_FRAME} events")

    def claim_frame(self, part: Part) -> None:
        if self.frame.open:
            if self.frame.claimant not in (None, part):
                raise Violation("a frame may hold keys or keysyms, not both")
            self.frame.claimant = part

    def require_sender(self, last_serial: int) -> None:
        self.client.acknowledged_serial = last_serial
        if not self.client.is_sender:
            raise WrongMode("only a sender context can emulate input")

    def _stop(self) -> None:
        self.frame.open = self.receiving = False
        self.frame.clear()
        self._forget()
        self.input.release_all()

    def _forget(self) -> None:
        for part in self.parts.values():
            part.forget()

    # To a receiver.

    def set_receiving(self, receiving: bool, sequence: int | None) -> None:
        if receiving == self.receiving or self.paused:
            return
        self.receiving = receiving
        if receiving:
            self._sequence = sequence or self._sequence + 1
            self.send("start_emulating", self.client.next_serial(), self._sequence)
        else:
            self.send("stop_emulating", self.client.next_serial())

    def send_frame(self) -> None:
        self.send("frame", self.client.next_serial(), time.monotonic_ns() // 1000)
