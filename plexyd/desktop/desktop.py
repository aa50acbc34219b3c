"""The one object that holds the desktop's parts together."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

from .._wire import Reactor
from ..config import Config
from ..protocol.constants import Feature
from ..protocol.messages import DarkModeChanged
from .base.clients import Client
from .base.context import Context
from .base.scene_groups import Strata
from .base.tasks import Chores
from .idle import Idle
from .leases import Leases
from .lock import Lock
from .outputs.outputs import Outputs
from .seat.seat import Seat
from .sharing.sharing import Sharing
from .shell.focus import Focus
from .shell.layers import Layers
from .shell.popups import Popups
from .shell.surface_outputs import Presence
from .windows.manager import Windows
from .windows.saved_windows import Places
from .windows.tasklist import TaskList

if TYPE_CHECKING:
    from .outputs.screen_captures import ScreenCaptures


class Desktop:
    def __init__(self, reactor: Reactor, config: Config) -> None:
        self.context = context = Context(reactor, config)
        self.reactor = reactor
        self.loop = context.loop
        self.config = config
        self.config_changed = context.config_changed
        self.events = context.events
        self.actions = context.actions
        self.scene = context.scene
        self.clients = context.clients

        self.chores = Chores(self.loop)
        self.strata = Strata(self.scene)
        self.outputs: Outputs = Outputs(self)
        self.presence: Presence = Presence(self)
        self.seat: Seat = Seat(self)
        self.sharing: Sharing = Sharing(self)
        self.lock: Lock = Lock(self)
        self.idle: Idle = Idle(self)
        self.leases: Leases = Leases(self)
        self.focus: Focus = Focus(self)
        # Layers come before windows, which fit into the space that layers leave.
        self.layers: Layers = Layers(self)
        self.windows: Windows = Windows(self)
        self.popups: Popups = Popups(self)
        self.tasklist: TaskList = TaskList(self)
        self.places: Places = Places(self)

        self.lock.changed.connect(self._follow_lock)
        self.clients.features_enabled.connect(self._tell_theme)
        self._apply_config()

    @functools.cached_property
    def screen_captures(self) -> ScreenCaptures:
        from .outputs.screen_captures import ScreenCaptures

        return ScreenCaptures(self)

    def reconfigure(self, config: Config) -> None:
        was_dark = self.config.theme.dark
        self.config = self.context.config = config
        self._apply_config()
        if config.theme.dark != was_dark:
            for client in self.clients:
                client.send(DarkModeChanged(config.theme.dark))
        self.config_changed.emit()

    def _apply_config(self) -> None:
        self.clients.surface_limit = self.config.limits.surfaces
        self.scene.set_background(self.config.theme.background)

    def _tell_theme(self, client: Client, features: int) -> None:
        if features & Feature.THEME:
            client.send(DarkModeChanged(self.config.theme.dark))

    def _follow_lock(self) -> None:
        self.strata.follow_lock(self.lock.locked, self.lock.holder)
        self.layers.follow_lock()
        self.windows.stacking.regroup()
        self.popups.follow_lock()
        self.focus.update()
