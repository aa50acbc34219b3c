"""wl_display and wl_registry."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from .resource import Resource
from .tables import WlCallback, WlDisplay, WlRegistry

if TYPE_CHECKING:
    from ..session import Session

Binder = Callable[["Session", int, int], object]

# A program may bind a global before it has read that it is gone.
WITHDRAWN_KEPT = 256


class Global(NamedTuple):
    interface: str
    version: int
    bind: Binder


class Globals:
    def __init__(self) -> None:
        self._names = itertools.count(1)
        self.offered: dict[int, Global] = {}
        self.withdrawn: dict[int, Global] = {}
        self.registries: list[Registry] = []

    def offer(self, kind: type[Resource], version: int = 0, bind: Binder | None = None) -> int:
        name = next(self._names)
        added = self.offered[name] = Global(
            kind.interface, version or kind.max_version, bind or kind
        )
        for registry in self.registries:
            registry.send("global", name, added.interface, added.version)
        return name

    def withdraw(self, name: int) -> None:
        self.withdrawn[name] = self.offered.pop(name)
        if len(self.withdrawn) > WITHDRAWN_KEPT:
            del self.withdrawn[next(iter(self.withdrawn))]
        for registry in self.registries:
            registry.send("global_remove", name)


class Display(Resource, WlDisplay):
    def on_sync(self, callback_id: int) -> None:
        callback = WlCallback(self.channel, callback_id)

        def finish() -> None:
            self.channel.awaits_sync = False
            callback.send("done", self.session.next_serial())

        # Through the host, so that what earlier requests cause there arrives first.
        self.channel.awaits_sync = True
        self.host.sync(finish)

    def on_get_registry(self, registry_id: int) -> None:
        registry = Registry(self.session, registry_id)
        self.session.globals.registries.append(registry)
        for name, offered in self.session.globals.offered.items():
            registry.send("global", name, offered.interface, offered.version)


class Registry(Resource, WlRegistry):
    def on_bind(self, name: int, interface: str, version: int, new_id: int) -> None:
        known = self.session.globals
        wanted = known.offered.get(name) or known.withdrawn.get(name)
        if wanted is None or wanted.interface != interface:
            raise self.error(Display.ERROR_INVALID_OBJECT, f"global {name} is not {interface!r}")
        if not 1 <= version <= wanted.version:
            raise self.error(
                Display.ERROR_INVALID_OBJECT,
                f"{interface} has versions 1 to {wanted.version}, not {version}",
            )
        wanted.bind(self.session, new_id, version)
