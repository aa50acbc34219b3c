"""A `Desktop` for a plexyd that runs already, and that is never started or ended from here."""

import os

from .._widgets.environment import servers_bus
from ..testing import Desktop
from ..testing._bus import ADDRESS_VARIABLE


class AttachedDesktop(Desktop):
    def __init__(self, socket_path: str) -> None:
        self._given_path = os.path.abspath(socket_path)
        # Naming a bus keeps a private one from being started.
        super().__init__(strict=True, env={ADDRESS_VARIABLE: "disabled:"})

    def start(self) -> None:
        self.socket_path = self._given_path
        inherited = {k: v for k, v in self._inherited.items() if k != "XDG_RUNTIME_DIR"}
        self.environment = inherited | servers_bus(self.control) | self.control("environment")

    def shut_down(self) -> None:
        """Ends only the programs that were launched through it."""
        self._tear_down()
