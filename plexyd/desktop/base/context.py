"""What every part of the desktop may use. No part can be reached from here."""

from __future__ import annotations

from collections.abc import Callable

from ..._wire import Reactor
from ...config import Config
from ...protocol.constants import Feature
from ...protocol.messages import DarkModeChanged
from ...render.cpu.renderer import CpuRenderer
from ...render.scene import Scene
from .clients import Client, Clients
from .signals import Signal
from .tasks import TaskQueue


class Context:
    def __init__(self, reactor: Reactor, config: Config) -> None:
        assert reactor.loop is not None
        self.reactor = reactor
        self.loop = reactor.loop
        # Replaced by a reload, so read it from here each time.
        self.config = config
        self.config_changed: Signal[[]] = Signal()
        self.scene = Scene(reactor, CpuRenderer())
        self.clients = Clients(self.scene)
        self.tasks = TaskQueue(self.loop)
        # What `plexyctl events` prints.
        self.events: Signal[[dict[str, object]]] = Signal()
        # What key bindings can do: each takes the text after the action's name.
        self.actions: dict[str, Callable[[str], None]] = {}
        self._apply_config()

    def publish(self, event: dict[str, object]) -> None:
        self.events.emit(event)

    def reconfigure(self, config: Config) -> None:
        was_dark = self.config.theme.dark
        self.config = config
        self._apply_config()
        if config.theme.dark != was_dark:
            for client in self.clients:
                client.send(DarkModeChanged(config.theme.dark))
        self.config_changed.emit()

    def tell_theme(self, client: Client, features: int) -> None:
        """For a client that has just enabled these features."""
        if features & Feature.THEME:
            client.send(DarkModeChanged(self.config.theme.dark))

    def _apply_config(self) -> None:
        self.clients.surface_limit = self.config.limits.surfaces
        self.scene.set_background(self.config.theme.background)
