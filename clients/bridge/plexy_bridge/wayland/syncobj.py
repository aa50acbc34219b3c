"""linux-drm-syncobj. The host waits for acquire points and signals release points.

The bridge signals only those that no host will: a lost host's, and those of a refused timeline.
Each frame's points are in frame_path.pyx.
"""

from __future__ import annotations

import logging
import weakref
from typing import TYPE_CHECKING

from plexyd._wire import Descriptor
from plexyd.protocol import messages as m

from ..frame_path import SyncCore, TimelineCore
from ..host.host import Host
from ..session import Session
from .resource import Lazy, Resource
from .surface import Surface
from .tables import (
    WpLinuxDrmSyncobjManagerV1,
    WpLinuxDrmSyncobjSurfaceV1,
    WpLinuxDrmSyncobjTimelineV1,
)

if TYPE_CHECKING:
    from plexyd.system.drm import syncobj

log = logging.getLogger(__name__)


class Timeline(TimelineCore):
    """A timeline on the host, which learns of it at first use and again after a restart."""

    def __init__(
        self, host: Host, timelines: Timelines, fd: Descriptor, own: syncobj.Timeline | None
    ) -> None:
        self._host = host
        self._timelines = timelines
        self._fd = fd
        self._own = own
        self.id = host.new_id()
        self.wanted = True
        self.forget_host()

    def register(self) -> None:
        self.registered = True
        self._host.send(m.ImportTimeline(self.id, self._fd))

    def unregister(self) -> None:
        """Once the program has destroyed it, and after each use since."""
        if self.registered:
            self.registered = False
            self._host.send(m.DestroyTimeline(self.id))
        self._timelines.keep_while_owed(self)

    def forget_host(self) -> None:
        self.registered, self.refused = False, self._own is None

    def has_signalled(self, point: int) -> bool:
        return self._own is None or self._own.has_signalled(point)

    def signal(self, point: int) -> None:
        if self._own is not None and not self._own.has_signalled(point):
            self._own.signal(point)


class Timelines:
    def __init__(self, session: Session, node: str) -> None:
        from plexyd.system.drm import syncobj

        self._session = session
        self._device = syncobj.SyncDevice(node)
        self._by_id: weakref.WeakValueDictionary[int, Timeline] = weakref.WeakValueDictionary()
        self._destroyed: set[Timeline] = set()
        session.host.on(m.TimelineFailed, self._failed)
        session.host.lost.append(self._settle)

    def add(self, fd: Descriptor) -> Timeline:
        """It is `refused` if the descriptor is no syncobj."""
        try:
            own = self._device.import_timeline(fd.fileno())
        except OSError:
            own = None
        timeline = Timeline(self._session.host, self, fd, own)
        self._by_id[timeline.id] = timeline
        return timeline

    def keep_while_owed(self, timeline: Timeline) -> None:
        """A program may wait for a point on a timeline whose object it has destroyed."""
        self._destroyed = {
            each for each in (*self._destroyed, timeline) if not each.has_signalled(each.promised)
        }

    def _settle(self) -> None:
        """The points of the buffers that still show go to the next host instead."""
        for timeline in self._by_id.values():
            timeline.forget_host()
            timeline.signal(timeline.replaced)

    def _failed(self, failure: m.TimelineFailed) -> None:
        log.warning("the host refused a timeline, so frames may be torn: %r", failure.reason)
        # Any release point may have gone out together with one of this timeline's, and been lost.
        for timeline in self._by_id.values():
            timeline.signal(timeline.promised)
            if timeline.id == failure.timeline_id:
                timeline.registered, timeline.refused = False, True


class SyncobjManager(Resource, WpLinuxDrmSyncobjManagerV1):
    def __init__(self, session: Session, id: int, version: int, timelines: Lazy[Timelines]) -> None:
        super().__init__(session, id, version)
        self._timelines = timelines

    def on_get_surface(self, sync_id: int, surface: Surface) -> None:
        if surface.sync is not None:
            raise self.error(self.ERROR_SURFACE_EXISTS, f"{surface!r} already has such an object")
        surface.sync = SyncSurface(self.session, sync_id, surface)

    def on_import_timeline(self, timeline_id: int, fd: Descriptor) -> None:
        timeline = self._timelines.get().add(fd)
        if timeline.refused and not self.session.xwayland:
            raise self.error(self.ERROR_INVALID_TIMELINE, "the descriptor is not a DRM syncobj")
        TimelineObject(self.session, timeline_id, timeline)


class TimelineObject(Resource, WpLinuxDrmSyncobjTimelineV1):
    def __init__(self, session: Session, id: int, timeline: Timeline) -> None:
        super().__init__(session, id)
        self.timeline = timeline

    def destroyed(self) -> None:
        self.timeline.wanted = False
        self.timeline.unregister()


class SyncSurface(Resource, WpLinuxDrmSyncobjSurfaceV1, SyncCore):
    def __init__(self, session: Session, id: int, surface: Surface) -> None:
        super().__init__(session, id)
        self.surface = surface

    def refuse(self, code: int, message: str) -> None:
        # Xwayland passes on an X11 program's points. That frame then goes without.
        if not self.session.xwayland:
            raise self.error(code, message)

    def destroyed(self) -> None:
        self.surface.sync = None
