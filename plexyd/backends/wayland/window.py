"""The window, which is the desktop's one monitor. Its size in real pixels is the mode."""

from __future__ import annotations

from asyncio import TimerHandle
from typing import TYPE_CHECKING

from ...config.values import MAX_SIDE
from ...desktop.outputs.monitor import Mode, Monitor
from ...render.screen import Screen
from .. import check_size
from . import tables
from .canvas import Canvas
from .connection import Connection
from .scale import OuterScale

if TYPE_CHECKING:
    from ..host import Host

_MAX_CANVASES = 3
# A compositor sends no frame callbacks to a hidden window, and our programs must still go on.
_HIDDEN_PERIOD_SECONDS = 0.1
_EVERYTHING = (0, 0, MAX_SIDE, MAX_SIDE)


class OuterWindow(Monitor):
    name = "WL-1"
    make = "plexyd"
    model = "Wayland window"

    def __init__(self, host: Host, connection: Connection) -> None:
        self._host = host
        self._connection = connection
        self._canvases: list[Canvas] = []
        self._callback: tables.WlCallback | None = None
        # Set while a frame is on its way.
        self._timer: TimerHandle | None = None
        self._has_frame = False
        # In the outer desktop's logical pixels. It is 0x0 while that leaves the size to us.
        self._imposed = self._proposed = (0, 0)
        self._is_open = self._is_configured = False
        self._shm = connection.require(tables.WlShm)
        self._scale = OuterScale(connection, self._follow_size)
        self._create()
        connection.wait_until(lambda: self._is_configured)
        refresh_mhz = round(host.config.refresh * 1000)
        size = self._imposed_pixels() or host.config.size
        self.screen = Screen(host.scene, *size, refresh_mhz, self._present)
        self._is_open = True

    def _create(self) -> None:
        connection, make = self._connection, self._connection.make
        compositor = connection.require(tables.WlCompositor)
        self._surface = surface = make(
            tables.WlSurface, compositor.version, enter=self._scale.entered, leave=self._scale.left
        )
        compositor.send("create_surface", surface)
        self._viewport: tables.WpViewport | None = None
        if viewporter := connection.bind(tables.WpViewporter):
            self._viewport = make(tables.WpViewport)
            viewporter.send("get_viewport", self._viewport, surface)
            self._scale.watch(surface)
        shell: tables.XdgWmBase = connection.require(
            tables.XdgWmBase, ping=lambda serial: shell.send("pong", serial)
        )
        self._xdg_surface = make(tables.XdgSurface, configure=self._configured)
        shell.send("get_xdg_surface", self._xdg_surface, surface)
        toplevel = make(tables.XdgToplevel, configure=self._size_proposed, close=self._host.quit)
        self._xdg_surface.send("get_toplevel", toplevel)
        toplevel.send("set_title", "plexyd")
        toplevel.send("set_app_id", "plexyd")
        if decorations := connection.bind(tables.ZxdgDecorationManagerV1):
            decoration = make(tables.ZxdgToplevelDecorationV1)
            decorations.send("get_toplevel_decoration", decoration, toplevel)
            decoration.send("set_mode", decoration.MODE_SERVER_SIDE)
        surface.send("commit")

    def close(self) -> None:
        self._is_open = False
        self._stop_waiting()
        self.screen.close()
        self._drop_canvases()

    # Its size.

    @property
    def modes(self) -> list[Mode]:
        return [Mode(self.screen.pixel_width, self.screen.pixel_height, self.screen.refresh_mhz)]

    @property
    def outer_size(self) -> tuple[int, int]:
        """In the outer desktop's logical pixels."""
        width, height, scale = self.screen.pixel_width, self.screen.pixel_height, self._outer_scale
        return max(round(width / scale), 1), max(round(height / scale), 1)

    @property
    def _outer_scale(self) -> float:
        return self._scale.value if self._viewport else 1

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        check_size(width, height)
        self._imposed = (0, 0)
        self._resize(width, height, self.screen.refresh_mhz if refresh_mhz is None else refresh_mhz)

    def _size_proposed(self, width: int, height: int, states: bytes) -> None:
        self._proposed = width, height

    def _configured(self, serial: int) -> None:
        self._xdg_surface.send("ack_configure", serial)
        self._imposed, self._is_configured = self._proposed, True
        self._follow_size()

    def _imposed_pixels(self) -> tuple[int, int] | None:
        width, height = (
            min(int(side * self._outer_scale + 0.5), MAX_SIDE) for side in self._imposed
        )
        return (width, height) if min(width, height) > 0 else None

    def _follow_size(self) -> None:
        if not self._is_open:
            return
        size = self._imposed_pixels()
        if size is not None and size != (self.screen.pixel_width, self.screen.pixel_height):
            self._resize(*size, self.screen.refresh_mhz)
            self._host.outputs.changed(self)
        self.screen.damage_all()  # A configure takes effect only with a commit.

    def _resize(self, width: int, height: int, refresh_mhz: int) -> None:
        was_active = self.screen.active
        self._stop_waiting()
        self._drop_canvases()
        self.screen.set_active(False)
        self.screen.set_mode(width, height, refresh_mhz)
        self.screen.set_active(was_active)

    # Its frames.

    def set_power(self, on: bool) -> None:
        if on != self.screen.active:
            self._stop_waiting()
            self.screen.set_active(on)
            if not on:
                self._drop_canvases()
                self._show(self._new_canvas(), [])  # New memory is black.

    def _new_canvas(self) -> Canvas:
        size = self.screen.pixel_width, self.screen.pixel_height
        self._canvases.append(Canvas(self._connection, self._shm, *size))
        return self._canvases[-1]

    def _drop_canvases(self) -> None:
        self._has_frame = False
        while self._canvases:
            self._canvases.pop().close()

    def _present(self) -> None:
        canvas = next((each for each in self._canvases if not each.is_busy), None)
        if canvas is None and len(self._canvases) == _MAX_CANVASES:
            self.screen.retry()
            return
        canvas = canvas or self._new_canvas()
        damage = self.screen.paint(canvas.target)
        # A hidden window must not pile up callbacks, so one that is still out serves this frame.
        if self._callback is None or not self._callback.alive:
            self._callback = self._connection.make(
                tables.WlCallback, done=lambda _: self._presented()
            )
            self._surface.send("frame", self._callback)
        self._show(canvas, damage if self._has_frame else [])
        self._has_frame = True
        batch = self._host.reactor.batch
        self._timer = self._host.loop.call_later(_HIDDEN_PERIOD_SECONDS, batch, self._presented)

    def _show(self, canvas: Canvas, damage: list[tuple[int, int, int, int]]) -> None:
        """No damage means all of it."""
        canvas.is_busy = True
        if self._viewport:
            self._viewport.send("set_destination", *self.outer_size)
        self._surface.send("attach", canvas.buffer, 0, 0)
        # Before version 4 there is only damage in logical pixels, and then there is no scale.
        request = "damage_buffer" if self._surface.version >= 4 else "damage"
        for left, top, right, bottom in damage or [_EVERYTHING]:
            self._surface.send(request, left, top, right - left, bottom - top)
        self._surface.send("commit")

    def _presented(self) -> None:
        if self._timer is not None:
            self._stop_waiting()
            self.screen.presented()

    def _stop_waiting(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
