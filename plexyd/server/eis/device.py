"""A libei device. A sender's events wait for its frame, and count only while it emulates."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple

from ...desktop.seat.keyboard import NO_MASKS
from ...desktop.seat.seat import Seat
from ...system.sealed import sealed_file
from . import frames, tables
from .errors import Violation, WrongMode
from .link import Link
from .parts import Keyboard, Part, Touchscreen
from .regions import Regions

MAX_EVENTS_IN_A_FRAME = 1024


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
        self._keyboard = seat.keyboard
        self._on_released = on_released
        self._sequence = 0
        self._paused_serial = 0
        self._start_was_late = False
        self._sent_masks = NO_MASKS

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
        self.frame.open = False
        self.input.remove()

    def on_release(self) -> None:
        self.remove()
        self._on_released()

    def release_part(self, part: Part) -> None:
        part.send("destroyed", self.client.next_serial())
        self.frame.clear()
        part.let_go()
        self._on_released()

    def set_paused(self, paused: bool) -> None:
        if paused == self.paused or not self.alive:
            return
        self.paused = paused
        self.send("paused" if paused else "resumed", self.client.next_serial())
        if paused:
            self._paused_serial = self.client.serial
            self._sent_masks = NO_MASKS
            self._stop()

    def send_modifiers(self) -> None:
        if self.paused or not (self.client.is_sender or self.receiving):
            return
        masks = self._keyboard.keys.masks
        if masks != self._sent_masks:
            self._sent_masks = depressed, latched, locked, group = masks
            serial = self.client.next_serial()
            self.parts[Keyboard].send("modifiers", serial, depressed, locked, latched, group)

    # From a sender.

    def on_start_emulating(self, last_serial: int, sequence: int) -> None:
        self.require_sender(last_serial)
        if self.frame.open and not self._start_was_late:
            raise Violation("start_emulating was sent twice without stop_emulating")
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

    def require_sender(self, last_serial: int) -> None:
        self.client.acknowledged_serial = last_serial
        if not self.client.is_sender:
            raise WrongMode("only a sender context can emulate input")

    def _stop(self) -> None:
        self.frame.open = self.receiving = False
        self.frame.clear()
        self.input.release_all()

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
