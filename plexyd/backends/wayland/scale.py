"""How many of the outer desktop's pixels lie in one of its logical ones, where the window is."""

from __future__ import annotations

from collections.abc import Callable

from ...protocol.objects import Object
from .connection import Connection
from .tables import WlOutput, WlSurface, WpFractionalScaleManagerV1, WpFractionalScaleV1


class OuterScale:
    def __init__(self, connection: Connection, on_change: Callable[[], None]) -> None:
        self._connection = connection
        self._on_change = on_change
        self._fractional = 0.0
        self._of_outputs: dict[Object | None, int] = {}
        self._entered: set[Object] = set()
        connection.on_global = self._bind_output
        for name, (interface, _) in list(connection.globals.items()):
            self._bind_output(name, interface)

    @property
    def value(self) -> float:
        whole = max((self._of_outputs.get(output, 1) for output in self._entered), default=1)
        return self._fractional or max(whole, 1)

    def watch(self, surface: WlSurface) -> None:
        if manager := self._connection.bind(WpFractionalScaleManagerV1):
            watcher = self._connection.make(WpFractionalScaleV1, preferred_scale=self._preferred)
            manager.send("get_fractional_scale", watcher, surface)

    def entered(self, output: Object) -> None:
        self._entered.add(output)
        self._on_change()

    def left(self, output: Object) -> None:
        self._entered.discard(output)
        self._on_change()

    def _preferred(self, in_120ths: int) -> None:
        self._fractional = in_120ths / 120
        self._on_change()

    def _bind_output(self, name: int, interface: str) -> None:
        def set_scale(scale: int) -> None:
            self._of_outputs[output] = scale
            self._on_change()

        if interface == WlOutput.interface:
            output = self._connection.bind(WlOutput, name, scale=set_scale)
