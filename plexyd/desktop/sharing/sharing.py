"""Who may set and see the selections, and the one drag that can run at a time."""

from __future__ import annotations

import functools
import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..._wire import Descriptor
from ...protocol.constants import DragAction, ErrorCode, Feature, SelectionKind
from ...protocol.errors import RequestError
from ...protocol.messages import Selection, WatchedSelection
from ...render.surface import Surface
from ..base.context import Context
from ..base.signals import Signal
from ..lock import Lock
from ..seat.seat import Seat
from . import TEXT_TYPES
from .objects import DataDevice, Offered, Source, check_types

if TYPE_CHECKING:
    from ...system.pipes import Delivery, Drain
    from ..base.clients import Client
    from .content import Content
    from .drag import Drag

SELECTIONS = (SelectionKind.CLIPBOARD, SelectionKind.PRIMARY)
MAX_DELIVERIES_PER_CLIENT = 32
MAX_DELIVERIES = 256
_FINISHING_SECONDS = 2.0
_OLDER_TEXT_TYPES = ("text/plain;charset=UTF-8", "TEXT", "STRING")


class Sharing:
    def __init__(self, context: Context, lock: Lock, seat: Seat) -> None:
        self._lock = lock
        self._context = context
        self._seat = seat
        self._selections: dict[int, Content] = {}
        self._devices: dict[Client, DataDevice] = {}
        self._deliveries: dict[Delivery, Client | None] = {}
        self._informed: Client | None = None
        # What watchers are to hear once the lock is over.
        self._withheld: dict[tuple[Client, int], None] = {}
        # The running drag, and those that were dropped and are not yet finished.
        self.drags: list[Drag] = []
        # What `copies` returns may be different.
        self.copies_changed: Signal[[]] = Signal()
        seat.keyboard.focus_changing.connect(self._focus_changing)
        lock.changed.connect(self._follow_lock)
        context.clients.features_enabled.connect(self._features_enabled)
        context.clients.surface_destroyed.connect(self._surface_destroyed)
        context.clients.left.connect(self._client_left)

    @functools.cached_property
    def drain(self) -> Drain:
        from ...system.pipes import Drain

        return Drain(self._context.loop)

    # For the server itself.

    def copy(
        self,
        data: bytes,
        mime_types: Sequence[str] = TEXT_TYPES,
        selection: int = SelectionKind.CLIPBOARD,
    ) -> None:
        limit = self._context.config.limits.clipboard_bytes
        if len(data) > limit:
            raise RequestError(ErrorCode.LIMIT, f"the clipboard keeps at most {limit} bytes")
        self.hold(selection, dict.fromkeys(check_types(mime_types), data))

    def hold(self, selection: int, copy: Mapping[str, bytes]) -> None:
        from .content import Content

        self._replace(selection, Content.of_bytes(self._context.loop, self.drain, copy))

    def copies(self) -> dict[int, Mapping[str, bytes | bytearray]]:
        """What the server could serve of each selection if its source never came back."""
        found = {selection: content.copy for selection, content in self._selections.items()}
        return {selection: copy for selection, copy in found.items() if copy}

    def content(self, selection: int) -> Content:
        return self._selections[selection]

    def finish_deliveries(self) -> None:
        """Blocks for a moment before a restart, which to a reader looks like the data's end."""
        deadline = time.monotonic() + _FINISHING_SECONDS
        while time.monotonic() < deadline and any(each.writing for each in self._deliveries):
            time.sleep(0.005)

    def mime_types(self, selection: int) -> list[str]:
        content = self._selections.get(selection)
        return content.mime_types if content else []

    def text_type(self, selection: int) -> str | None:
        offered = self.mime_types(selection)
        return next((each for each in TEXT_TYPES + _OLDER_TEXT_TYPES if each in offered), None)

    def receive(
        self, selection: int, mime_type: str, fd: Descriptor, reader: Client | None = None
    ) -> None:
        if mime_type not in self.mime_types(selection):
            fd.close()
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"nothing is copied as {mime_type!r}")
        content = self._selections[selection]
        receive = content.receive if reader is not None else content.receive_copy_first
        receive(mime_type, fd, functools.partial(self._deliver, reader))

    # For clients.

    def of(self, client: Client) -> DataDevice:
        if client not in self._devices:
            self._devices[client] = DataDevice(client)
        return self._devices[client]

    def has_focus(self, client: Client) -> bool:
        focus = self._seat.keyboard.focus
        return focus is not None and focus.client is client

    def set_selection(self, selection: int, source: Source | None) -> None:
        from .content import Content

        if source is None:
            self._replace(selection, None)
            return
        if any(drag.source is source for drag in self.drags):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"source {source.id} is being dragged")
        content = Content(self._context.loop, self.drain, source)
        content.on_shrunk = functools.partial(self._content_shrunk, selection)
        content.on_kept = self.copies_changed.emit
        self._replace(selection, content)
        if selection == SelectionKind.CLIPBOARD:
            content.keep_copy(self._context.config.limits.clipboard_bytes)

    def start_drag(
        self, client: Client, source: Source | None, icon: Surface | None, hotspot: tuple[int, int]
    ) -> None:
        from .drag import Drag

        Drag(self._context, self._seat, client, source, self.of, self.drags).start(icon, hotspot)

    def refuse(self, source: Source | None, reason: str) -> RequestError:
        if source is not None and not self.is_in_use(source):
            source.cancel()
        return RequestError(ErrorCode.DENIED, reason)

    def is_in_use(self, source: Source) -> bool:
        users: list[Offered] = [*self._selections.values(), *self.drags]
        return any(user.source is source for user in users)

    def destroy_source(self, source: Source) -> None:
        del self.of(source.client).sources[source.id]
        source.destroyed = True
        for drag in tuple(self.drags):
            if drag.source is source:
                drag.lose_source()
        for selection, content in tuple(self._selections.items()):
            if content.source is source:
                content.lose_source()
                self._content_shrunk(selection)

    def receive_offer(self, client: Client, offer_id: int, mime_type: str, fd: Descriptor) -> None:
        if (what := self.of(client).offers.get(offer_id)) is None or self._lock.bars(client):
            fd.close()
        else:
            what.receive(mime_type, fd, functools.partial(self._deliver, client))

    def watch_selections(self, client: Client) -> None:
        self.of(client).watches_selections = True
        for selection in SELECTIONS:
            self._tell_watcher(client, selection)

    def _replace(self, selection: int, content: Content | None) -> None:
        old = self._selections.pop(selection, None)
        if content is not None:
            self._selections[selection] = content
        if old is not None:
            source = old.source
            old.end()
            if source is not None and not self.is_in_use(source):
                source.cancel()
        if old is not None or content is not None:
            self._announce(selection)

    def _content_shrunk(self, selection: int) -> None:
        if self.mime_types(selection):
            self._announce(selection)
        else:
            self._replace(selection, None)

    def _announce(self, selection: int) -> None:
        self.copies_changed.emit()
        if self._informed is not None:
            self._tell_focus(self._informed, selection)
        for client, device in self._devices.items():
            if device.watches_selections:
                self._tell_watcher(client, selection)

    def _offer(self, client: Client, selection: int) -> int:
        content = self._selections.get(selection)
        return self.of(client).offer(content, DragAction.NONE, content.mime_types) if content else 0

    def _tell_focus(self, client: Client, selection: int) -> None:
        if client.wants(Feature.DATA):
            client.send(Selection(selection, self._offer(client, selection)))

    def _follow_lock(self) -> None:
        withheld, self._withheld = self._withheld, {}
        for client, selection in withheld:
            self._tell_watcher(client, selection)

    def _tell_watcher(self, client: Client, selection: int) -> None:
        if self._lock.bars(client):
            self._withheld[client, selection] = None
            return
        content = self._selections.get(selection)
        source = content.source if content else None
        own_id = source.id if source is not None and source.client is client else 0
        client.send(WatchedSelection(selection, self._offer(client, selection), own_id))

    def _deliver(self, reader: Client | None, fd: Descriptor) -> Delivery:
        from ...system.pipes import Delivery

        self._deliveries = {d: who for d, who in self._deliveries.items() if not d.finished}
        own = sum(who is reader for who in self._deliveries.values() if who is not None)
        if own >= MAX_DELIVERIES_PER_CLIENT or len(self._deliveries) >= MAX_DELIVERIES:
            fd.close()
            raise RequestError(ErrorCode.LIMIT, "too many pastes are waiting to be read")
        delivery = Delivery(fd)
        self._deliveries[delivery] = reader
        return delivery

    def _focus_changing(self, surface: Surface | None) -> None:
        client = surface.client if surface else None
        if client is not self._informed:
            self._informed = client
            if client is not None:
                self._features_enabled(client, Feature.DATA)

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.DATA and client is self._informed:
            for selection in SELECTIONS:
                self._tell_focus(client, selection)

    def _surface_destroyed(self, surface: Surface) -> None:
        for drag in tuple(self.drags):
            drag.surface_destroyed(surface)

    def _client_left(self, client: Client) -> None:
        for drag in tuple(self.drags):
            drag.client_left(client)
        if device := self._devices.get(client):
            device.watches_selections = False
            for selection in SELECTIONS:
                self._withheld.pop((client, selection), None)
            for source in tuple(device.sources.values()):
                self.destroy_source(source)
            del self._devices[client]
        for delivery, reader in self._deliveries.items():
            if reader is client:
                delivery.orphaned = True
