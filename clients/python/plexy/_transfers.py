"""Moves copied and dragged data through pipes, at any size and without ever blocking."""

from __future__ import annotations

import contextlib
import fcntl
import os
import select
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m

from ._checks import check_type
from ._errors import TransferError
from ._link import Link
from ._loop import Loop, now

TEXT_TYPES = ("text/plain;charset=utf-8", "UTF8_STRING", "text/plain", "TEXT", "STRING")
SILENCE_SECONDS = 10.0
MAX_WRITERS = 64
CLOSING_SECONDS = 2.0
_CHUNK = 1 << 20


def as_payload(data: str | Mapping[str, bytes]) -> dict[str, bytes]:
    if isinstance(data, str):
        return dict.fromkeys(TEXT_TYPES[:3], data.encode(errors="replace"))
    if not isinstance(data, Mapping):
        raise TypeError(
            f"data is text or a mapping of MIME types to bytes, not {type(data).__name__}"
        )
    if not data:
        raise ValueError("data needs at least one MIME type")
    for mime_type, content in data.items():
        check_type(mime_type, str, "a MIME type")
        if not isinstance(content, bytes | bytearray | memoryview):
            raise TypeError(
                f"the data for {mime_type!r} must be bytes, not {type(content).__name__}"
            )
    return {mime_type: bytes(content) for mime_type, content in data.items()}


def best_type(wanted: Iterable[str], offered: Iterable[str]) -> str | None:
    """The first wanted type on offer, as the offer spells it."""
    spellings = {mime_type.lower().replace(" ", ""): mime_type for mime_type in offered}
    for mime_type in wanted:
        for name in TEXT_TYPES if mime_type == "text/plain" else (mime_type,):
            if found := spellings.get(name.lower().replace(" ", "")):
                return found
    return None


@dataclass(frozen=True)
class Offer:
    id: int
    actions: int
    mime_types: tuple[str, ...]


class Reading:
    """One incoming transfer. It fails if the sender stays silent for too long."""

    def __init__(
        self, loop: Loop, fd: Descriptor, mime_type: str, on_done: Callable[[Reading], object]
    ) -> None:
        self.mime_type = mime_type
        self.done = False
        self._loop, self._fd, self._on_done = loop, fd, on_done
        self._chunks: list[bytes] = []
        self._failure = ""
        self._heard = now()
        self._timer = loop.after(SILENCE_SECONDS, self._check_silence)
        loop.watch(fd.fileno(), select.EPOLLIN, self._read)

    @property
    def failed(self) -> bool:
        return bool(self._failure)

    def result(self) -> bytes:
        if self._failure:
            raise TransferError(self._failure)
        return b"".join(self._chunks)

    def stop(self, failure: str = "") -> None:
        if not self.done:
            self.done, self._failure = True, failure
            self._timer.cancel()
            self._loop.unwatch(self._fd.fileno())
            self._fd.close()
            self._on_done(self)

    def _read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            if chunk := os.read(self._fd.fileno(), _CHUNK):
                self._chunks.append(chunk)
                self._heard = now()
            else:
                self.stop()

    def _check_silence(self) -> None:
        left = self._heard + SILENCE_SECONDS - now()
        if left > 0:
            self._timer = self._loop.after(left, self._check_silence)
        else:
            self.stop(f"the program that has the data sent nothing for {SILENCE_SECONDS:g} s")


class Transfers:
    """Knows this client's sources and the offers made to it."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._sources: dict[int, Mapping[str, bytes]] = {}
        self._introduced: Offer | None = None
        self._writers: dict[Descriptor, memoryview] = {}
        self._readings: set[Reading] = set()
        self._last_write = 0.0
        link.on(m.DataOffer, self._introduce)
        link.on(m.SourceSend, self._send)
        link.lost.append(self._lost)

    def create_source(self, payload: Mapping[str, bytes], actions: int = 0) -> int:
        source_id = self._link.new_id()
        self._link.send(m.CreateSource(source_id, actions, list(payload)))
        self._sources[source_id] = payload
        return source_id

    def destroy_source(self, source_id: int) -> None:
        if self._sources.pop(source_id, None) is not None:
            # Its creation may have been refused, and then so is this.
            self._link.attempt(lambda: self._link.send(m.DestroySource(source_id)))

    def take_offer(self, offer_id: int) -> Offer | None:
        offer, self._introduced = self._introduced, None
        return offer if offer is not None and offer.id == offer_id else None

    def receive(
        self, offer: Offer, mime_type: str, on_done: Callable[[Reading], object] = lambda _: None
    ) -> Reading:
        ours, theirs = map(Descriptor, os.pipe())
        os.set_blocking(ours.fileno(), False)
        # A bigger pipe means fewer wake-ups; the kernel may say no.
        with contextlib.suppress(OSError):
            fcntl.fcntl(ours.fileno(), fcntl.F_SETPIPE_SZ, _CHUNK)
        self._link.send(m.Receive(offer.id, mime_type, theirs))
        theirs.close()

        def done(reading: Reading) -> None:
            self._readings.discard(reading)
            on_done(reading)

        reading = Reading(self._link.loop, ours, mime_type, done)
        self._readings.add(reading)
        return reading

    def finish_writing(self) -> None:
        """Serves those who are pasting, until none has taken anything for a while."""
        loop = self._link.loop
        # The server asks for its own copy of the clipboard before it answers this.
        if self._sources:
            loop.wait(self._link.start_sync(), CLOSING_SECONDS)
        self._last_write = now()
        while self._writers and (left := self._last_write + CLOSING_SECONDS - now()) > 0:
            loop.pump(left)
        for fd in list(self._writers):
            self._end_writing(fd)

    def _introduce(self, event: m.DataOffer) -> None:
        self._introduced = Offer(event.offer_id, event.actions, tuple(event.mime_types))

    def _send(self, event: m.SourceSend) -> None:
        content = self._sources.get(event.source_id, {}).get(event.mime_type)
        if content is None or event.fd.fileno() < 0:
            event.fd.close()
            return
        if len(self._writers) == MAX_WRITERS:
            self._end_writing(next(iter(self._writers)))
        os.set_blocking(event.fd.fileno(), False)
        self._writers[event.fd] = memoryview(content)
        self._write(event.fd)

    def _write(self, fd: Descriptor) -> None:
        # Re-inserted, so that the first writer is always the one that has stalled longest.
        rest = self._writers.pop(fd)
        self._last_write = now()
        try:
            while rest:
                rest = rest[os.write(fd.fileno(), rest) :]
        except BlockingIOError:
            self._writers[fd] = rest
            self._link.loop.watch(fd.fileno(), select.EPOLLOUT, lambda: self._write(fd))
            return
        except OSError:
            pass  # The reader has lost interest.
        self._end_writing(fd)

    def _end_writing(self, fd: Descriptor) -> None:
        self._writers.pop(fd, None)
        self._link.loop.unwatch(fd.fileno())
        fd.close()

    def _lost(self) -> None:
        self._sources.clear()
        for reading in list(self._readings):
            reading.stop("the server went away before the data had arrived")
