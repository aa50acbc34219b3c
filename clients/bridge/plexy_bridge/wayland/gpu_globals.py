"""Offers the protocols for GPU buffers that the host's renderer can serve."""

from __future__ import annotations

import os
from collections.abc import Callable

from ..host.gpu import Gpu
from ..session import Session
from . import dmabuf
from .dmabuf_feedback import Tranches
from .mesa_drm import Drm
from .registry import Globals
from .resource import Lazy
from .surface import Surfaces
from .syncobj import SyncobjManager, Timelines


class GpuGlobals:
    def __init__(self, session: Session, known: Globals, gpu: Gpu, surfaces: Surfaces) -> None:
        self._session = session
        self._globals = known
        self._gpu = gpu
        self._tranches = Tranches(session, gpu, surfaces)
        self._timelines: Lazy[Timelines] | None = None
        # By what each offer depends on.
        self._names: dict[tuple[object, ...], int] = {}
        self._update()
        gpu.changed.append(self._update)

    def _update(self) -> None:
        # Xwayland chooses its GPU once, and cannot take these globals a second time.
        if self._session.xwayland and self._globals.registries:
            return
        offers = self._offers()
        for key in [key for key in self._names if key not in offers]:
            self._globals.withdraw(self._names.pop(key))
        for key, offer in offers.items():
            if key not in self._names:
                self._names[key] = offer()

    def _offers(self) -> dict[tuple[object, ...], Callable[[], int]]:
        known, gpu = self._globals, self._gpu
        version = dmabuf.VERSION if gpu.has_device else dmabuf.VERSION_WITHOUT_DEVICE
        offers: dict[tuple[object, ...], Callable[[], int]] = {}
        offers["dmabuf", version] = lambda: known.offer_version(
            version, dmabuf.LinuxDmabuf, gpu, self._tranches
        )
        node = gpu.render_node() if gpu.renders or gpu.syncs else None
        if node and gpu.renders:
            offers["drm", node] = lambda: known.offer(Drm, gpu, node)
        if node and gpu.syncs and os.access(node, os.R_OK | os.W_OK):
            timelines = self._timelines = self._timelines or Lazy(
                lambda: Timelines(self._session, node)
            )
            offers["syncobj",] = lambda: known.offer(SyncobjManager, timelines)
        return offers
