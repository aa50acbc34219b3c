"""idle-inhibit and ext-idle-notify."""

from __future__ import annotations

from collections import Counter

from plexyd.protocol import messages as m

from ..session import Session
from .resource import Lazy, Resource
from .surface import Surface
from .tables import (
    ExtIdleNotificationV1,
    ExtIdleNotifierV1,
    ZwpIdleInhibitManagerV1,
    ZwpIdleInhibitorV1,
)


class Inhibitors:
    """How many inhibitors each surface has. The host only knows whether it has any."""

    def __init__(self, session: Session) -> None:
        self._host = session.host
        self._counts: Counter[Surface] = Counter()
        self._host.restored.append(self._declare_all)

    def count(self, surface: Surface, change: int) -> None:
        self._counts += Counter({surface: change})
        self._declare(surface)

    def _declare(self, surface: Surface) -> None:
        if surface.alive:
            self._host.send(m.InhibitIdle(surface.host_id, surface in self._counts))

    def _declare_all(self) -> None:
        for surface in self._counts:
            self._declare(surface)


class IdleWatches:
    def __init__(self, session: Session) -> None:
        self._host = session.host
        self.by_id: dict[int, Notification] = {}
        self._host.on(m.IdleChanged, self._changed)
        self._host.restored.append(self._declare_all)

    def _declare_all(self) -> None:
        for notification in self.by_id.values():
            # A new host starts with the user active, and sends no event for that.
            notification.set_idle(False)
            self._host.send(notification.watch)

    def _changed(self, event: m.IdleChanged) -> None:
        if notification := self.by_id.get(event.watch_id):
            notification.set_idle(bool(event.idle))


class InhibitManager(Resource, ZwpIdleInhibitManagerV1):
    def __init__(
        self, session: Session, id: int, version: int, inhibitors: Lazy[Inhibitors]
    ) -> None:
        super().__init__(session, id, version)
        self._inhibitors = inhibitors

    def on_create_inhibitor(self, inhibitor_id: int, surface: Surface) -> None:
        Inhibitor(self.session, inhibitor_id, surface, self._inhibitors.get())


class Inhibitor(Resource, ZwpIdleInhibitorV1):
    def __init__(self, session: Session, id: int, surface: Surface, inhibitors: Inhibitors) -> None:
        super().__init__(session, id)
        self._inhibitors = inhibitors
        self._surface = surface
        inhibitors.count(surface, 1)

    def destroyed(self) -> None:
        self._inhibitors.count(self._surface, -1)


class Notifier(Resource, ExtIdleNotifierV1):
    def __init__(self, session: Session, id: int, version: int, watches: Lazy[IdleWatches]) -> None:
        super().__init__(session, id, version)
        self._watches = watches

    def on_get_idle_notification(self, new_id: int, timeout_ms: int, seat: Resource) -> None:
        Notification(self.session, new_id, timeout_ms, self._watches.get())


class Notification(Resource, ExtIdleNotificationV1):
    def __init__(self, session: Session, id: int, timeout_ms: int, watches: IdleWatches) -> None:
        super().__init__(session, id)
        self._watches = watches
        self._idle = False
        self.watch = m.WatchIdle(self.host.new_id(), timeout_ms)
        watches.by_id[self.watch.watch_id] = self
        self.host.send(self.watch)

    def set_idle(self, idle: bool) -> None:
        if idle != self._idle:
            self._idle = idle
            self.send("idled" if idle else "resumed")

    def destroyed(self) -> None:
        del self._watches.by_id[self.watch.watch_id]
        self.host.send(m.UnwatchIdle(self.watch.watch_id))
