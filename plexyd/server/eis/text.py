"""A sender's ei_text, which the seat's typist turns into keys."""

from __future__ import annotations

import asyncio
import functools
import logging
from collections import deque
from collections.abc import Awaitable, Callable

from ...desktop.seat import InputError
from . import tables
from .errors import Violation
from .parts import PartOwner, Switches

log = logging.getLogger(__name__)

_LAST_KEYSYM = 0x1FFFFFFF
_LONGEST_TEXT = 254


class Text(Switches, tables.EiText):
    def __init__(self, device: PartOwner) -> None:
        super().__init__(device)
        self._held: dict[int, int] = {}  # key code -> keysym
        self._steps: deque[Callable[[], Awaitable[None]]] = deque()
        self._typing: asyncio.Task[None] | None = None
        self._has_failed = False

    def on_keysym(self, keysym: int, state: int) -> None:
        self._device.claim_frame(self)
        self._switch(self._apply_keysym, keysym, state, 0, _LAST_KEYSYM)

    def on_utf8(self, text: str) -> None:
        self.check()
        if not 0 < len(text.encode()) <= _LONGEST_TEXT:
            raise Violation(f"a text must have 1 to {_LONGEST_TEXT} bytes")
        if "text" in self.frame.events:
            raise Violation("a frame may hold one text")
        self._device.queue("text", self._apply_text, text)

    def let_go(self) -> None:
        self.forget()
        super().let_go()

    def forget(self) -> None:
        self._held.clear()
        self._steps.clear()
        if self._typing is not None:
            self._typing.cancel()

    def _apply_keysym(self, keysym: int, pressed: bool) -> None:
        self._enqueue(functools.partial(self._press if pressed else self._release, keysym))

    def _apply_text(self, text: str) -> None:
        self._enqueue(functools.partial(self._device.typist.type_text, self._input, text))

    async def _press(self, keysym: int) -> None:
        if keysym and keysym not in self._held.values():
            key = await self._device.typist.press_keysym(self._input, keysym)
            if key is not None:
                self._held[key] = keysym

    async def _release(self, keysym: int) -> None:
        # What went down as "!" comes up as "1" if the sender's Shift went up first.
        key = self._device.typist.key_of(keysym)
        for code, held in tuple(self._held.items()):
            if held == keysym or code == key:
                self._held.pop(code, 0)
                self._input.key(code, False)

    def _enqueue(self, step: Callable[[], Awaitable[None]]) -> None:
        """Typing may have to wait for its reader, and the client's later requests wait with it."""
        self._steps.append(step)
        if self._typing is None:
            self.channel.pause_reading()
            self._typing = asyncio.ensure_future(self._take_steps())
            self._typing.add_done_callback(self._typed)

    async def _take_steps(self) -> None:
        while self._steps:
            try:
                await self._steps.popleft()()
            except InputError:
                self._report_failure()

    def _typed(self, typing: asyncio.Task[None]) -> None:
        self._typing = None
        if not self.channel.closed:
            self.channel.resume_reading()
        if not typing.cancelled():
            typing.result()

    def _report_failure(self) -> None:
        """libei has no way to tell the client. The cause may quote a password, so it stays out."""
        if not self._has_failed:
            self._has_failed = True
            log.warning("some text from %s could not be typed", self._device.client)
