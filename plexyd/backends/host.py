"""All that a backend may use of the server."""

from __future__ import annotations

from collections.abc import Callable

from ..config import Config
from ..desktop.base.context import Context
from ..desktop.leases import Leases
from ..desktop.outputs.outputs import Outputs
from ..desktop.seat.seat import Seat


class Host:
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        seat: Seat,
        leases: Leases,
        quit: Callable[[], None],
        resumes: bool = False,
    ) -> None:
        self._context = context
        self.loop = context.loop
        self.reactor = context.reactor
        self.scene = context.scene
        self.config_changed = context.config_changed
        self.outputs = outputs
        self.seat = seat
        self.leases = leases
        self.quit = quit
        # Whether this server follows a restart or a crash.
        self.resumes = resumes

    @property
    def config(self) -> Config:
        return self._context.config

    def add_action(self, name: str, action: Callable[[str], None]) -> None:
        """Lets key bindings run it, with the text after its name."""
        self._context.actions[name] = action
