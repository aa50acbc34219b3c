"""A drag from a Wayland or native program over X11 windows: we are its XDND source."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xcffib import xproto
from xcffib.xproto import Atom

from plexyd.protocol import messages as m
from plexyd.protocol.constants import DragAction

from ..session import Session
from ..wayland.xwayland import HostOffer, HostOffers
from . import xdnd
from .connection import NONE, XConnection
from .drag_out import DragOut
from .manager import AnyWindow, WindowManager
from .offer import Offer, answer
from .transfers import Transfers

_OLDEST_VERSION = 3


class DragIn:
    def __init__(
        self,
        x: XConnection,
        session: Session,
        offers: HostOffers,
        manager: WindowManager,
        transfers: Transfers,
        drag_out: DragOut,
    ) -> None:
        self._x = x
        self._session = session
        self._offers = offers
        self._manager = manager
        self._transfers = transfers
        self._drag_out = drag_out
        self._xdnd: _XdndSession | None = None
        host = session.host
        host.on(m.DragEnter, self._enter)
        for kind in (m.DragMotion, m.OfferAction, m.DragDrop):
            host.on(kind, self._progress)
        host.on(m.DragLeave, lambda _: self._end_xdnd())
        host.lost.append(self._end_xdnd)
        x.on(xproto.SelectionRequestEvent, self._requested)
        x.on_message("XdndStatus", self._status)
        x.on_message("XdndFinished", self._finished)

    def _enter(self, event: m.DragEnter) -> None:
        if self._drag_out.is_running:
            return
        self._end_xdnd()
        offer = self._offers.take_offer(event.offer_id)
        window = self._manager.window_of(event.surface_id)
        if offer is None or window is None:
            return
        x = self._x
        proxy = next(iter(x.get(window.id, "XdndProxy").numbers), window.id)
        version = next(iter(x.get(proxy, "XdndAware").numbers), 0)
        if version < _OLDEST_VERSION or not offer.mime_types:
            offer.end()
            return
        self._xdnd = _XdndSession(x, self._session, self._transfers, offer, window, proxy, version)
        self._xdnd.move(event.x, event.y)

    def _progress(self, event: Any) -> None:
        if self._xdnd is None:
            return
        match event:
            case m.DragMotion():
                self._xdnd.move(event.x, event.y)
            case m.OfferAction():
                self._xdnd.follow(event)
            case m.DragDrop():
                self._xdnd.drop()

    def _status(self, _: int, numbers: Sequence[int]) -> None:
        if self._xdnd is not None:
            self._xdnd.status(numbers)

    def _end_xdnd(self) -> None:
        if self._xdnd is not None:
            self._xdnd.end()
            self._xdnd = None

    def _requested(self, request: Any) -> None:
        if request.selection == self._x.atom(xdnd.SELECTION):
            if self._xdnd is not None:
                self._xdnd.data.serve(request)
            else:
                answer(self._x, request, NONE)

    def _finished(self, _: int, numbers: Sequence[int]) -> None:
        if self._xdnd is not None and self._xdnd.finish(numbers):
            self._end_xdnd()


class _XdndSession:
    """One drag over one window, from XdndEnter to XdndLeave or XdndFinished."""

    def __init__(
        self,
        x: XConnection,
        session: Session,
        transfers: Transfers,
        offer: HostOffer,
        window: AnyWindow,
        proxy: int,
        version: int,
    ) -> None:
        self._x = x
        self._session = session
        self._offer = offer
        self._window = window
        self._proxy = proxy
        self._version = min(version, xdnd.VERSION)
        self._action = offer.actions
        self._position = (0, 0)
        self._awaits_status = self._has_moved = self._is_accepted = False
        self._is_released = self._is_dropped = False
        self.data = Offer(x, session.host, transfers, xdnd.SELECTION, offer)
        atoms = list(self.data.targets)
        x.set(x.window, "XdndTypeList", Atom.ATOM, atoms)
        flags = self._version << 24 | (xdnd.MORE_TYPES if len(atoms) > 3 else 0)
        self._send("XdndEnter", flags, *atoms[:3])

    def move(self, x: float, y: float) -> None:
        left, top = self._window.position
        self._position = left + self._session.to_client(x), top + self._session.to_client(y)
        self._has_moved = True
        self._proceed()

    def follow(self, event: m.OfferAction) -> None:
        """The user's Ctrl or Shift has changed the action."""
        if event.offer_id == self._offer.id and event.action not in (0, self._action):
            self._action = event.action
            self._has_moved = True
            self._proceed()

    def status(self, numbers: Sequence[int]) -> None:
        if numbers[0] not in (self._window.id, self._proxy):
            return
        self._awaits_status = False
        self._is_accepted = bool(numbers[1] & xdnd.ACCEPTS)
        action = xdnd.action_of(self._x, numbers[4])
        # XDND does not say which type the target likes, and the host only needs there to be one.
        mime_type = self._offer.mime_types[0] if self._is_accepted else ""
        either = DragAction.COPY | DragAction.MOVE
        self._session.host.send(m.AcceptOffer(self._offer.id, either, action, mime_type))
        self._proceed()

    def drop(self) -> None:
        self._is_released = True
        self._proceed()

    def finish(self, numbers: Sequence[int]) -> bool:
        if not self._is_dropped or numbers[0] not in (self._window.id, self._proxy):
            return False
        # A source deletes what it has moved, so only a drop that worked may finish.
        if self._version < 5 or numbers[1] & xdnd.ACCEPTS:
            self._session.host.send(m.FinishOffer(self._offer.id))
        return True

    def end(self) -> None:
        if not self._is_dropped:
            self._send("XdndLeave")
        self.data.end()

    def _proceed(self) -> None:
        """XDND allows one XdndPosition at a time, and the drop only after its answer."""
        if self._awaits_status or self._is_dropped:
            return
        if self._has_moved:
            self._has_moved, self._awaits_status = False, True
            x, y = self._position
            place = (x & 0xFFFF) << 16 | y & 0xFFFF
            action = xdnd.action_atom(self._x, self._action)
            self._send("XdndPosition", 0, place, self._x.now(), action)
        elif self._is_released and self._is_accepted:
            self._is_dropped = True
            self._send("XdndDrop", 0, self._x.now())
        elif self._is_released:
            self.end()

    def _send(self, name: str, *numbers: int) -> None:
        self._x.send_message(self._window.id, name, self._x.window, *numbers, via=self._proxy)
