"""idle-inhibit and ext-idle-notify."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from plexyd.protocol import messages as m

from .resource import Resource
from .surface import Surface
from .tables import (
    ExtIdleNotificationV1,
    ExtIdleNotifierV1,
    ZwpIdleInhibitManagerV1,
    ZwpIdleInhibitorV1,
)

if TYPE_CHECKING:
    from ..session import Session


class Idleness:
    def __init__(self, session: Session) -> None:
        self._host = session.host
        self._inhibitors: Counter[Surface] = Counter()
        self.watches: dict[int, Notification] = {}
        self._host.on(m.IdleChanged, self._changed)
        self._host.restored.append(self._declare_all)

    def count_inhibitor(self, surface: Surface, change: int) -> None:
        self._inhibitors += Counter({surface: change})
        self._declare(surface)

    def _declare(self, surface: Surface) -> None:
        if surface.alive:
            self._host.send(m.InhibitIdle(surface.host_id, surface in self._inhibitors))

    def _declare_all(self) -> None:
        for surface in self._inhibitors:
            self._declare(surface)
        for notification in self.watches.values():
            # The new host starts out with a user who is there, and would never say so.
            notification.set_idle(False)
            self._host.send(notification.watch)

    def _changed(self, event: m.IdleChanged) -> None:
        if notification := self.watches.get(event.watch_id):
            notification.set_idle(bool(event.idle))


class InhibitManager(Resource, ZwpIdleInhibitManagerV1):
    def on_create_inhibitor(self, inhibitor_id: int, surface: Surface) -> None:
        Inhibitor(self.session, inhibitor_id, surface)


class Inhibitor(Resource, ZwpIdleInhibitorV1):
    def __init__(self, session: Session, id: int, surface: Surface) -> None:
        super().__init__(session, id)
        self._surface = surface
        session.part(Idleness).count_inhibitor(surface, 1)

    def destroyed(self) -> None:
        self.session.part(Idleness).count_inhibitor(self._surface, -1)


class Notifier(Resource, ExtIdleNotifierV1):
    def on_get_idle_notification(self, new_id: int, timeout_ms: int, seat: Resource) -> None:
        Notification(self.session, new_id, timeout_ms)


class Notification(Resource, ExtIdleNotificationV1):
    def __init__(self, session: Session, id: int, timeout_ms: int) -> None:
        super().__init__(session, id)
        self._idle = False
        self.watch = m.WatchIdle(self.host.new_id(), timeout_ms)
        session.part(Idleness).watches[self.watch.watch_id] = self
        self.host.send(self.watch)

    def set_idle(self, idle: bool) -> None:
        if idle != self._idle:
            self._idle = idle
            self.send("idled" if idle else "resumed")

    def destroyed(self) -> None:
        del self.session.part(Idleness).watches[self.watch.watch_id]
        self.host.send(m.UnwatchIdle(self.watch.watch_id))
