"""The least that a lessee does: set the preferred mode, and flip between two dumb buffers."""

from __future__ import annotations

import contextlib
import select
from collections.abc import Iterator, Sequence
from typing import Protocol

from plexyd.protocol.constants import Fourcc
from plexyd.system.drm import card as drm
from plexyd.system.drm.routing import route

from ._errors import LeaseError
from ._frame import Frame

_FLIP_SECONDS = 10.0


class _Connector(Protocol):
    name: str
    connector_id: int


class _Lease(Protocol):
    @property
    def offers(self) -> Sequence[_Connector]: ...
    @property
    def reason(self) -> str | None: ...
    def fileno(self) -> int: ...


class _Page:
    def __init__(self, card: drm.Card, width: int, height: int) -> None:
        self.dumb = drm.DumbBuffer(card, width, height)
        self.width, self.height, self.stride = width, height, self.dumb.stride
        self.memory = memoryview(self.dumb.pixels)[: self.stride * height]
        size = width, height
        self.fb_id = card.add_framebuffer(self.dumb.handle, size, self.stride, Fourcc.XRGB8888)


class LeasedScreen:
    """From `Lease.screen`. `refresh` is in Hz."""

    def __init__(self, lease: _Lease, offer: _Connector) -> None:
        self._lease = lease
        self._name = offer.name
        self._card = card = drm.Card(lease.fileno())
        self._connector_id = offer.connector_id
        with self._errors():
            connector = card.connector(offer.connector_id, probe=True)
            if not connector.timings:
                raise LeaseError(f"{offer.name} has no modes")
            self._timing = max(connector.timings, key=lambda timing: timing.preferred)
            self.width, self.height = self._timing.width, self._timing.height
            self.refresh = self._timing.refresh_mhz / 1000
            self._crtc_id = self._choose_crtc(offer)
            self._pages = [_Page(card, self.width, self.height) for _ in range(2)]
        self._lit = False

    def _choose_crtc(self, offer: _Connector) -> int:
        # A lessee sees only its own CRTCs, and the connectors' masks count among those.
        crtcs = list(enumerate(self._card.crtcs()))
        choices = {}
        for each in self._lease.offers:
            mask = self._card.connector(each.connector_id).possible_crtcs
            choices[each.connector_id] = [crtc for index, crtc in crtcs if mask >> index & 1]
        routes = route(choices, {})
        if routes is None:
            raise LeaseError(f"the lease has no CRTC for {offer.name}")
        return routes[offer.connector_id]

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = self._lease.reason or f"it may have been revoked ({error.strerror})"
            raise LeaseError(f"cannot use the lease of {self._name}: {cause}") from error

    @contextlib.contextmanager
    def draw(self) -> Iterator[Frame]:
        """Gives a BGRX frame to paint in full. It is on screen when the block has ended."""
        self._lease.fileno()  # Raises if the lease is closed.
        page = self._pages[0]
        yield Frame(page, "BGRX", 1.0, (0, 0, self.width, self.height))
        with self._errors():
            if self._lit:
                self._card.page_flip(self._crtc_id, page.fb_id, 0)
                if select.select([self._lease], [], [], _FLIP_SECONDS)[0]:
                    self._card.read_flips()
            else:
                self._card.set_crtc(self._crtc_id, page.fb_id, self._connector_id, self._timing)
                self._lit = True
        self._pages.reverse()

    def _close(self) -> None:
        for page in self._pages:
            self._card.remove_framebuffer(page.fb_id)
            # While the program still has a frame's pixels, the mapping goes with them.
            with contextlib.suppress(BufferError):
                page.memory.release()
                page.dumb.close()
