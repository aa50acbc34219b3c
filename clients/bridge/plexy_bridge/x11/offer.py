"""The host's data, offered to X11 programs as a selection that we own."""

from __future__ import annotations

import contextlib
import os
import struct
from typing import Any

from xcffib.xproto import Atom

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m

from ..host.host import Host
from ..wayland.xwayland import HostOffer
from . import targets
from .connection import NONE, XConnection
from .transfers import TransferError, Transfers

_SELECTION_NOTIFY = 31
_MAX_PAIRS = 32


def answer(x: XConnection, request: Any, name: int) -> None:
    """Answers a SelectionRequest with the property that holds the result. NONE refuses."""
    fields = (request.time, request.requestor, request.selection, request.target, name)
    x.send_event(request.requestor, struct.pack("=B3x5I", _SELECTION_NOTIFY, *fields))


class Offer:
    """Takes the selection, and serves its requests until `end`."""

    def __init__(
        self, x: XConnection, host: Host, transfers: Transfers, selection: str, offer: HostOffer
    ) -> None:
        self._x = x
        self._host = host
        self._transfers = transfers
        self._offer = offer
        conversions = targets.targets_for(offer.mime_types)
        self.targets = dict(zip(x.foreign_atoms(conversions), conversions.values(), strict=True))
        self._time = x.own(selection)

    def end(self) -> None:
        self._offer.end()

    def serve(self, request: Any) -> None:
        if not self._transfers.start(self._serve(request)):
            answer(self._x, request, NONE)

    async def _serve(self, request: Any) -> None:
        # Programs from before ICCCM name no property.
        window, name = request.requestor, request.property or request.target
        if request.target == self._x.atom("MULTIPLE"):
            pairs = list(self._x.get(window, name).numbers)
            for index in range(1, len(pairs), 2):
                target = pairs[index - 1]
                if index > 2 * _MAX_PAIRS or not await self._put(window, pairs[index], target):
                    pairs[index] = NONE
            self._x.set(window, name, "ATOM_PAIR", pairs)
        elif not await self._put(window, name, request.target):
            name = NONE
        answer(self._x, request, name)

    async def _put(self, window: int, name: int, target: int) -> bool:
        try:
            if target == self._x.atom("DELETE"):
                # The host's source deletes by itself once a move has finished.
                self._x.set(window, name, "NULL", b"")
            elif not self._put_description(window, name, target):
                self._transfers.deliver(window, name, *await self._fetch(target))
        except (TransferError, OSError):
            return False
        return True

    def _put_description(self, window: int, name: int, target: int) -> bool:
        x = self._x
        if target == x.atom("TARGETS"):
            basic = [x.atom(each) for each in ("TARGETS", "MULTIPLE", "TIMESTAMP")]
            x.set(window, name, Atom.ATOM, [*basic, *self.targets])
        elif target == x.atom("TIMESTAMP"):
            x.set(window, name, Atom.INTEGER, [self._time])
        else:
            return False
        return True

    async def _fetch(self, target: int) -> tuple[int, bytes]:
        """The property's type and its data."""
        conversion = self.targets.get(target)
        if conversion is None:
            raise TransferError
        data = conversion.recode(await self._receive(conversion.name))
        return self._x.atom("UTF8_STRING") if target == self._x.atom("TEXT") else target, data

    async def _receive(self, mime_type: str) -> bytes:
        if not self._offer.alive:
            raise TransferError
        readable, writable = map(Descriptor, os.pipe())
        with contextlib.closing(readable):
            with contextlib.closing(writable):
                self._host.send(m.Receive(self._offer.id, mime_type, writable))
            return await self._transfers.read(readable)
