"""What every part of the desktop may use. No part can be reached from here."""

from __future__ import annotations

from collections.abc import Callable

from ..._wire import Reactor
from ...config import Config
from ...render.scene import Scene
from .clients import Clients
from .signals import Signal


class Context:
    def __init__(self, reactor: Reactor, config: Config) -> None:
        assert reactor.loop is not None
        self.reactor = reactor
        self.loop = reactor.loop
        # Replaced by a reload, so read it from here each time.
        self.config = config
        self.config_changed: Signal[[]] = Signal()
        self.scene = Scene(reactor)
        self.clients = Clients(self.scene)
        # What `plexyctl events` prints.
        self.events: Signal[[dict[str, object]]] = Signal()
        # What key bindings can do: each takes the text after the action's name.
        self.actions: dict[str, Callable[[str], None]] = {}
