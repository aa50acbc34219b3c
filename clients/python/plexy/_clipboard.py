"""The clipboard and the primary selection."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from plexyd.protocol import messages as m
from plexyd.protocol.constants import ErrorCode

from ._checks import HasCallbacks, check_type
from ._errors import RefusedError
from ._events import decode_text
from ._link import Link
from ._transfers import Offer, Reading, Transfers, as_payload, best_type


class Clipboard(HasCallbacks):
    """`Display.clipboard` or `Display.primary`. Both serve only a program that has the focus."""

    on_change: Callable[[], object] | None = None
    """The contents changed, or the program has gained the focus and may look again."""

    def __init__(self, link: Link, transfers: Transfers, selection: int) -> None:
        self._link = link
        self._transfers = transfers
        self._selection = selection
        self._offer: Offer | None = None
        self._announced = False
        self._source_id = 0
        self._copied: Mapping[str, bytes] | None = None
        link.on(m.Selection, self._changed)
        link.on(m.SourceCancelled, self._cancelled)
        link.lost.append(self._lost)

    @property
    def mime_types(self) -> tuple[str, ...]:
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
        self._link.checked()
        mime_type = self._choose("text/plain")
        return None if mime_type is None else decode_text(self._read(mime_type), mime_type)

    def paste_bytes(self, mime_type: str) -> bytes | None:
        """The data of this type, or None if there is none."""
        self._link.checked()
        offered = self._choose(mime_type)
        return None if offered is None else self._read(offered)

    async def paste_async(self) -> str | None:
        await self._catch_up()
        mime_type = self._choose("text/plain")
        if mime_type is None:
            return None
        return decode_text(await self._read_async(mime_type), mime_type)

    async def paste_bytes_async(self, mime_type: str) -> bytes | None:
        await self._catch_up()
        offered = self._choose(mime_type)
        return None if offered is None else await self._read_async(offered)

    async def _catch_up(self) -> None:
        await self._link.async_host.wait(self._link.start_sync())

    def _choose(self, mime_type: str) -> str | None:
        check_type(mime_type, str, "a MIME type")
        self._link.require_open()
        if not self._announced:
            raise RefusedError(
                "pasting needs the keyboard focus; scripts can use `plexyctl paste`",
                ErrorCode.DENIED,
            )
        return best_type([mime_type], self.mime_types)

    def _start(self, mime_type: str) -> Reading:
        assert self._offer is not None
        return self._transfers.receive(self._offer, mime_type)

    def _read(self, mime_type: str) -> bytes:
        reading = self._start(mime_type)
        try:
            self._link.loop.wait(lambda: reading.done)
        finally:
            reading.stop()
        return reading.result()

    async def _read_async(self, mime_type: str) -> bytes:
        reading = self._start(mime_type)
        try:
            await self._link.async_host.wait(lambda: reading.done)
        finally:
            reading.stop()
        return reading.result()

    def _publish(self, payload: Mapping[str, bytes]) -> None:
        self._source_id = self._transfers.create_source(payload) if self._link.ready else 0
        self._copied = payload
        self._link.send(m.SetSelection(self._selection, self._source_id))

    def _changed(self, event: m.Selection) -> None:
        if event.selection != self._selection:
            return
        if self._offer is not None:
            self._link.send(m.DestroyOffer(self._offer.id))
        self._offer, self._announced = self._transfers.take_offer(event.offer_id), True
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
