"""Which DMA-BUFs the host takes, and on which device programs should make them."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable

from plexyd.protocol import messages as m
from plexyd.protocol.constants import DmabufCapability, Fourcc
from plexyd.system.drm.formats import LINEAR

from .host import Host

# Every host maps these if they are linear, whether it lists them or not.
BASIC_FORMATS = (Fourcc.ARGB8888, Fourcc.XRGB8888, Fourcc.ABGR8888, Fourcc.XBGR8888)

Format = tuple[int, int]
"""A DRM format and a modifier."""


class Gpu:
    """A host that is too old to say anything counts as one without a GPU."""

    def __init__(self, host: Host) -> None:
        self.announced = self.renders = self.syncs = False
        # It outlasts a host that has none, because a bound linux-dmabuf 4 must still name one.
        self.device = 0
        self.has_device = False
        self.formats: list[Format] = [(fourcc, LINEAR) for fourcc in BASIC_FORMATS]
        # A program may use a format before it has read that it is gone.
        self.ever_offered = set(BASIC_FORMATS)
        self.changed: list[Callable[[], object]] = []
        host.on(m.DmabufFormats, self._update)

    def render_node(self) -> str | None:
        """The main device's path, if it is a render node that shows in this sandbox."""
        with contextlib.suppress(OSError), os.scandir("/dev/dri") as nodes:
            for node in nodes:
                if node.name.startswith("renderD") and node.stat().st_rdev == self.device:
                    return node.path if self.has_device else None
        return None

    def _update(self, event: m.DmabufFormats) -> None:
        self.announced = True
        self.renders = bool(event.capabilities & DmabufCapability.RENDER)
        self.syncs = bool(event.capabilities & DmabufCapability.SYNC)
        self.has_device = bool(event.main_device)
        self.device = event.main_device or self.device
        self.formats = list(dict.fromkeys(event.formats))
        self.ever_offered.update(fourcc for fourcc, _ in self.formats)
        for listener in self.changed:
            listener()
