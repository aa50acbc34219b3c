"""Sources and offers, and the ones that each client has."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

from ..._wire import Descriptor
from ...protocol.constants import ErrorCode
from ...protocol.errors import RequestError
from ...protocol.messages import DataOffer, SourceCancelled, SourceSend
from ..base.clients import Client, check_new_id

if TYPE_CHECKING:
    from ...system.exits import ExitWatch
    from ...system.pipes import Delivery

MAX_SOURCES = 64
MAX_OFFERS = 64
MAX_TYPES = 128
LONGEST_TYPE = 255
# A reader must not be able to fill the queue of a source that is slow.
MAX_UNREAD_REQUESTS = 64


def check_types(mime_types: Sequence[str]) -> list[str]:
    if len(mime_types) > MAX_TYPES:
        raise RequestError(ErrorCode.LIMIT, f"data may have {MAX_TYPES} types")
    if any(len(each.encode(errors="replace")) > LONGEST_TYPE for each in mime_types):
        raise RequestError(ErrorCode.LIMIT, f"a type may be {LONGEST_TYPE} bytes long")
    return list(dict.fromkeys(filter(None, mime_types)))


class Source:
    def __init__(
        self, client: Client, source_id: int, actions: int, mime_types: Sequence[str]
    ) -> None:
        self.client = client
        self.id = source_id
        self.actions = actions
        self.mime_types = check_types(mime_types)
        self.destroyed = False

    def watch_program(self) -> ExitWatch:
        from ...system.exits import ExitWatch

        return ExitWatch(self.client.pid)

    def send(self, mime_type: str, fd: Descriptor) -> None:
        try:
            if self.client.connection.queued_descriptors >= MAX_UNREAD_REQUESTS:
                raise RequestError(ErrorCode.LIMIT, "the source has too many requests to answer")
            self.client.send(SourceSend(self.id, mime_type, fd))
        finally:
            fd.close()

    def cancel(self) -> None:
        self.client.send(SourceCancelled(self.id))


class Offered(Protocol):
    """What an offer stands for: a selection's content, or a drag."""

    source: Source | None

    def receive(
        self, mime_type: str, fd: Descriptor, deliver: Callable[[Descriptor], Delivery]
    ) -> None: ...

    def offer_destroyed(self) -> None: ...


class DataDevice:
    """One client's sources and offers."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._offer_ids = itertools.count(1)
        self.sources: dict[int, Source] = {}
        self.offers: dict[int, Offered] = {}
        self.watches_selections = False
        self.texts_awaited = 0

    def create_source(self, source_id: int, actions: int, mime_types: Sequence[str]) -> None:
        check_new_id(source_id, source_id in self.sources, "source")
        if len(self.sources) >= MAX_SOURCES:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_SOURCES} sources")
        self.sources[source_id] = Source(self._client, source_id, actions, mime_types)

    def source(self, source_id: int) -> Source:
        if source_id not in self.sources:
            raise RequestError(ErrorCode.INVALID_OBJECT, f"no source {source_id}")
        return self.sources[source_id]

    def offer(self, what: Offered, actions: int, mime_types: Sequence[str]) -> int:
        """A client that never destroys its offers loses the oldest."""
        offer_id = next(self._offer_ids)
        self.offers[offer_id] = what
        if len(self.offers) > MAX_OFFERS:
            self.destroy_offer(next(iter(self.offers)))
        self._client.send(DataOffer(offer_id, actions, mime_types))
        return offer_id

    def destroy_offer(self, offer_id: int) -> None:
        if (what := self.offers.pop(offer_id, None)) is not None:
            what.offer_destroyed()
