"""The context that every part of one program's bridge shares.

It holds the two connections, the serial counter and the scale, and no protocol state: a part
that needs another part is given it by name, in program.py.
"""

from __future__ import annotations

from collections.abc import Callable

from plexyd.protocol.objects import ObjectChannel

from .host.host import Host
from .host.outputs import Outputs
from .loop import Loop
from .options import Options

# Far past any screen, yet sums of a few of them fit the wire's 32 bits.
MAX_COORDINATE = 1 << 24


class Session:
    """`channel` leads to the Wayland program, and `host` to plexyd."""

    def __init__(
        self,
        loop: Loop,
        options: Options,
        channel: ObjectChannel,
        host: Host,
        xwayland: bool,
    ) -> None:
        self.loop = loop
        self.options = options
        self.channel = channel
        self.host = host
        self.outputs = Outputs(host)
        self.xwayland = xwayland
        # The Wayland program's. Each X11 window has its own.
        self.pid = 0
        # They get FLUSH's `hurry`, and make the program send what it still holds.
        self.before_flush: list[Callable[[bool], object]] = []
        # If set, the host hears of a surface only once it gets a role.
        self.defers_surfaces = False
        self.serial = 0
        # The program's pixels per logical pixel of the host.
        self.scale = options.scale
        self.rescaled: list[Callable[[], object]] = []
        # If set, `fail` reports here and disconnects nobody.
        self.on_failure: Callable[[Exception], object] | None = None

    def fail(self, error: Exception) -> None:
        """Disconnects the program as if a request had raised `error`, from outside a request."""
        if report := self.on_failure or self.channel.on_error:
            report(error)

    def next_serial(self) -> int:
        self.serial = self.serial % 0xFFFFFFFF + 1
        return self.serial

    def set_scale(self, scale: float) -> None:
        if scale != self.scale:
            self.scale = scale
            for listener in self.rescaled:
                listener()

    def to_client(self, length: float) -> int:
        return round(length * self.scale)

    def to_host(self, length: float) -> int:
        return max(-MAX_COORDINATE, min(MAX_COORDINATE, round(length / self.scale)))

    def point_to_client(self, x: float, y: float) -> tuple[int, int]:
        left, top = self._origin()
        return self.to_client(x - left), self.to_client(y - top)

    def point_to_host(self, x: float, y: float) -> tuple[int, int]:
        left, top = self._origin()
        return self.to_host(x) + left, self.to_host(y) + top

    def _origin(self) -> tuple[int, int]:
        """X11 has no negative screen coordinates."""
        return self.outputs.corner if self.xwayland else (0, 0)
