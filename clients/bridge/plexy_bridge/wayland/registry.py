"""wl_display and wl_registry."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple, ParamSpec, Protocol

from ..session import Session
from .resource import Resource
from .tables import WlCallback, WlDisplay, WlRegistry

P = ParamSpec("P")

# A program may bind a global before it has read that it is gone.
WITHDRAWN_KEPT = 256


class GlobalClass(Protocol[P]):
    """A Resource subclass whose constructor takes the parts that it needs after the version."""

    @property
    def interface(self) -> str: ...
    @property
    def max_version(self) -> int: ...
    def __call__(
        self, session: Session, id: int, version: int, /, *args: P.args, **kwargs: P.kwargs
    ) -> Resource: ...


class Global(NamedTuple):
    interface: str
    version: int
    kind: Callable[..., Resource]
    args: tuple[object, ...]
    kwargs: dict[str, object]


class Globals:
    def __init__(self) -> None:
        self._names = itertools.count(1)
        self.offered: dict[int, Global] = {}
        self.withdrawn: dict[int, Global] = {}
        self.registries: list[Registry] = []

    def offer(self, kind: GlobalClass[P], *args: P.args, **kwargs: P.kwargs) -> int:
        """Announces a global and returns its name. Each bind passes the arguments on to `kind`."""
        return self.offer_version(kind.max_version, kind, *args, **kwargs)

    def offer_version(
        self, version: int, kind: GlobalClass[P], *args: P.args, **kwargs: P.kwargs
    ) -> int:
        """As `offer`, with a lower version than the tables have."""
        name = next(self._names)
        added = self.offered[name] = Global(kind.interface, version, kind, args, kwargs)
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
    def __init__(self, session: Session, known: Globals) -> None:
        super().__init__(session, 1)
        self._globals = known

    def on_sync(self, callback_id: int) -> None:
        callback = WlCallback(self.channel, callback_id)

        def finish() -> None:
            self.channel.awaits_sync = False
            callback.send("done", self.session.next_serial())

        # Through the host, so that what earlier requests cause there arrives first.
        self.channel.awaits_sync = True
        self.host.sync(finish)

    def on_get_registry(self, registry_id: int) -> None:
        registry = Registry(self.session, registry_id, 1, self._globals)
        self._globals.registries.append(registry)
        for name, offered in self._globals.offered.items():
            registry.send("global", name, offered.interface, offered.version)


class Registry(Resource, WlRegistry):
    def __init__(self, session: Session, id: int, version: int, known: Globals) -> None:
        super().__init__(session, id, version)
        self._known = known

    def on_bind(self, name: int, interface: str, version: int, new_id: int) -> None:
        known = self._known
        wanted = known.offered.get(name) or known.withdrawn.get(name)
        if wanted is None or wanted.interface != interface:
            raise self.error(Display.ERROR_INVALID_OBJECT, f"global {name} is not {interface!r}")
        if not 1 <= version <= wanted.version:
            raise self.error(
                Display.ERROR_INVALID_OBJECT,
                f"{interface} has versions 1 to {wanted.version}, not {version}",
            )
        wanted.kind(self.session, new_id, version, *wanted.args, **wanted.kwargs)
