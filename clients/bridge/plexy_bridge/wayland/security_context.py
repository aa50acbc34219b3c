"""security-context: sockets for sandboxes, whose programs get no power over others."""

from __future__ import annotations

import os
import socket
from collections.abc import Callable

from plexyd._wire import Descriptor

from ..session import Session
from .desktop_tables import WpSecurityContextManagerV1, WpSecurityContextV1
from .resource import Resource

# Takes a listening socket, and a descriptor whose hang-up ends the listening.
Listen = Callable[[int, int], None]


def _is_listening(fd: int) -> bool:
    copy = os.dup(fd)
    try:
        with socket.socket(fileno=copy) as probe:
            is_unix = (probe.family, probe.type) == (socket.AF_UNIX, socket.SOCK_STREAM)
            return is_unix and bool(probe.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN))
    except OSError:
        os.close(copy)
        return False


class SecurityManager(Resource, WpSecurityContextManagerV1):
    def __init__(self, session: Session, id: int, version: int, listen: Listen) -> None:
        super().__init__(session, id, version)
        self._listen = listen

    def on_create_listener(self, new_id: int, listener: Descriptor, until: Descriptor) -> None:
        if not _is_listening(listener.fileno()):
            raise self.error(self.ERROR_INVALID_LISTEN_FD, "it is no listening Unix socket")
        SecurityContext(self.session, new_id, self._listen, (listener, until))


class SecurityContext(Resource, WpSecurityContextV1):
    """Every sandbox gets the same, so its names are only checked."""

    def __init__(
        self, session: Session, id: int, listen: Listen, files: tuple[Descriptor, Descriptor]
    ) -> None:
        super().__init__(session, id)
        self._listen = listen
        self._files: tuple[Descriptor, Descriptor] | None = files
        self._named: set[str] = set()

    def on_set_sandbox_engine(self, name: str) -> None:
        self._name("sandbox engine")

    def on_set_app_id(self, app_id: str) -> None:
        self._name("app id")

    def on_set_instance_id(self, instance_id: str) -> None:
        self._name("instance id")

    def on_commit(self) -> None:
        listener, until = self._unused()
        self._files = None
        self._listen(listener.fileno(), until.fileno())

    def _unused(self) -> tuple[Descriptor, Descriptor]:
        if self._files is None:
            raise self.error(self.ERROR_ALREADY_USED, "it has been committed")
        return self._files

    def _name(self, what: str) -> None:
        self._unused()
        if what in self._named:
            raise self.error(self.ERROR_ALREADY_SET, f"it has a {what} already")
        self._named.add(what)
