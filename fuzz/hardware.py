"""Stand-ins for what a headless desktop lacks, so that requests get past "there is none"."""

import os
import stat
from collections.abc import Callable, Sequence
from unittest import mock

from plexy_bridge.host.gpu import BASIC_FORMATS, Gpu
from plexyd._wire import Descriptor
from plexyd.backends.headless import VirtualMonitor
from plexyd.desktop.leases import Leasable
from plexyd.protocol import messages as m
from plexyd.protocol.constants import DmabufCapability
from plexyd.server.display import dmabuf
from plexyd.server.display.handlers import dmabuf as dmabuf_handlers
from plexyd.system.drm import syncobj
from plexyd.system.drm.formats import IMPLICIT, LINEAR

GAMMA_SIZE = 2


class Card:
    """It has two connectors to lease."""

    path = "/dev/dri/stand-in"

    def open_for_queries(self) -> Descriptor:
        return Descriptor(os.open(os.devnull, os.O_RDONLY))

    def leasable(self) -> list[Leasable]:
        return [Leasable(number, f"DP-{number}", "Headset") for number in (1, 2)]

    def grant(
        self, connector_ids: Sequence[int], ended: Callable[[str], None]
    ) -> tuple[Descriptor, Callable[[], None]]:
        return self.open_for_queries(), lambda: None


class Timeline:
    def __init__(self) -> None:
        self._value = 0
        self._waits: list[tuple[int, Descriptor]] = []

    def has_signalled(self, point: int) -> bool:
        return point <= self._value

    def eventfd(self, point: int) -> Descriptor:
        event = Descriptor(os.eventfd(self.has_signalled(point), os.EFD_NONBLOCK))
        self._waits.append((point, event))
        return event

    def signal(self, point: int, after: object = None) -> None:
        self._value = max(self._value, point)
        for awaited, event in self._waits:
            if awaited <= self._value:
                os.eventfd_write(event.fileno(), 1)


class SyncDevice:
    """Any memory file passes for a syncobj."""

    def __init__(self) -> None:
        self.timelines: dict[int, Timeline] = {}

    def import_timeline(self, fd: int) -> Timeline:
        status = os.fstat(fd)
        if not stat.S_ISREG(status.st_mode):
            raise OSError(0, "it is no memory file")
        return self.timelines.setdefault(status.st_ino, Timeline())


SYNC_DEVICE = SyncDevice()


def install() -> None:
    formats = [(fourcc, modifier) for fourcc in BASIC_FORMATS for modifier in (LINEAR, IMPLICIT)]
    offer = m.DmabufFormats(1, DmabufCapability.RENDER | DmabufCapability.SYNC, formats)
    for owner, name, value in (
        (VirtualMonitor, "gamma_size", GAMMA_SIZE),
        (dmabuf, "describe_formats", lambda _renderer: offer),
        (dmabuf_handlers, "sync_device", lambda _renderer: SYNC_DEVICE),
        (syncobj, "SyncDevice", lambda _node: SYNC_DEVICE),
        (Gpu, "render_node", lambda _self: os.devnull),
    ):
        mock.patch.object(owner, name, value).start()
