"""The clipboard and the primary selection."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode

from ._checks import HasCallbacks, check_type
from ._errors import RefusedError
from ._events import decode_text
from ._keyboard import Keyboard
from ._link import Link
from ._transfers import Offer, Reading, Transfers, as_payload, best_type


class _Pasted(NamedTuple):
    data: bytes | None
    mime_type: str

    def text(self) -> str | None:
        return None if self.data is None else decode_text(self.data, self.mime_type)


class Clipboard(HasCallbacks):
    """`Display.clipboard` or `Display.primary`. Both serve only a program that has the focus."""

    on_change: Callable[[], object] | None = None
    """The contents changed, or the program has gained the focus and may look again."""

    def __init__(
        self, link: Link, transfers: Transfers, keyboard: Keyboard, selection: int
    ) -> None:
        self._link = link
        self._transfers = transfers
        self._keyboard = keyboard
        self._selection = selection
        self._offer: Offer | None = None
        self._source_id = 0
        self._copied: Mapping[str, bytes] | None = None
        link.on(m.Selection, self._changed)
        link.on(m.SourceCancelled, self._cancelled)
        link.lost.append(self._lost)

    @property
    def mime_types(self) -> tuple[str, ...]:
        """What was on offer when the program last had the focus."""
        return () if self._offer is None else self._offer.mime_types

    def copy(self, data: str | Mapping[str, bytes]) -> None:
        """Copies text, or bytes by MIME type. Raises RefusedError without the focus."""
        payload = as_payload(data)
        self._link.require_open()
        before = self._source_id, self._copied
        try:
            self._link.checked(lambda: self._publish(payload))
        except RefusedError:
            self._transfers.destroy_source(self._source_id)
            self._source_id, self._copied = before
            raise
        self._transfers.destroy_source(before[0])

    def clear(self) -> None:
        self._link.require_open()
        self._link.checked(lambda: self._link.send(m.SetSelection(self._selection, 0)))
        self._copied = None

    def paste(self) -> str | None:
        """The text, or None if there is none."""
        return self._fetch("text/plain").text()

    def paste_bytes(self, mime_type: str) -> bytes | None:
        """The data of this type, or None if there is none."""
        return self._fetch(mime_type).data

    async def paste_async(self) -> str | None:
        return (await self._fetch_async("text/plain")).text()

    async def paste_bytes_async(self, mime_type: str) -> bytes | None:
        return (await self._fetch_async(mime_type)).data

    def _fetch(self, wanted: str) -> _Pasted:
        self._link.checked()
        if (reading := self._start(wanted)) is not None:
            try:
                self._link.loop.wait(lambda: reading.done)
            finally:
                reading.stop()
        return self._outcome(reading)

    async def _fetch_async(self, wanted: str) -> _Pasted:
        await self._link.async_host.wait(self._link.start_sync())
        if (reading := self._start(wanted)) is not None:
            try:
                await self._link.async_host.wait(lambda: reading.done)
            finally:
                reading.stop()
        return self._outcome(reading)

    def _start(self, wanted: str) -> Reading | None:
        check_type(wanted, str, "a MIME type")
        self._link.require_open()
        if self._offer is None or (offered := best_type([wanted], self.mime_types)) is None:
            return None
        return self._transfers.receive(self._offer, offered)

    def _outcome(self, reading: Reading | None) -> _Pasted:
        pasted = _Pasted(reading.result(), reading.mime_type) if reading else _Pasted(None, "")
        # Without the focus no change is heard of, and a replaced offer gives nothing.
        if not pasted.data and self._keyboard.focus is None:
            raise RefusedError(
                "pasting needs the keyboard focus; scripts can use `plexyctl paste`",
                ErrorCode.DENIED,
            )
        return pasted

    def _publish(self, payload: Mapping[str, bytes]) -> None:
        self._source_id = self._transfers.create_source(payload) if self._link.ready else 0
        self._copied = payload
        self._link.send(m.SetSelection(self._selection, self._source_id))

    def _changed(self, event: m.Selection) -> None:
        if event.selection != self._selection:
            return
        if self._offer is not None:
            self._link.send(m.DestroyOffer(self._offer.id))
        self._offer = self._transfers.take_offer(event.offer_id)
        if self._copied is not None and not self._source_id:
            # What we copied went down with the last server. Newer contents take precedence.
            payload, self._copied = self._copied, None
            if self._offer is None:
                self._link.attempt(lambda: self._publish(payload))
        self._link.loop.post(self.on_change)

    def _cancelled(self, event: m.SourceCancelled) -> None:
        self._transfers.destroy_source(event.source_id)
        if event.source_id == self._source_id:
            self._source_id, self._copied = 0, None

    def _lost(self) -> None:
        self._offer, self._source_id = None, 0
