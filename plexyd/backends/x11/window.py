"""The X window, which is the desktop's one monitor. Its size is the mode."""

from __future__ import annotations

import contextlib
import os
import struct
from collections.abc import Callable
from typing import TYPE_CHECKING

import xcffib
from xcffib import shm, xproto
from xcffib.xproto import CW, Atom

from ...config.values import MAX_SIDE
from ...desktop.outputs.monitor import Mode, Monitor
from ...render.screen import Screen
from .. import BackendError, check_size
from .canvas import DEPTH, Canvas, can_share_memory
from .input import EVENT_MASK

if TYPE_CHECKING:
    from ..host import Host

_MASKS = (0xFF0000, 0x00FF00, 0x0000FF)


def _xrgb_visual(connection: xcffib.Connection, x_screen: xproto.SCREEN) -> int:
    setup = connection.get_setup()
    is_packed_as_ours = setup.image_byte_order == xproto.ImageOrder.LSBFirst and any(
        (each.depth, each.bits_per_pixel) == (DEPTH, 32) for each in setup.pixmap_formats
    )
    for depth in x_screen.allowed_depths:
        for visual in depth.visuals if depth.depth == DEPTH and is_packed_as_ours else ():
            masks = visual.red_mask, visual.green_mask, visual.blue_mask
            if visual._class == xproto.VisualClass.TrueColor and masks == _MASKS:
                return int(visual.visual_id)
    raise BackendError("the X server has no 24-bit colour: start it with a depth of 24")


class HostWindow(Monitor):
    name = "X11-1"
    make = "plexyd"
    model = "X11 window"

    def __init__(
        self, host: Host, connection: xcffib.Connection, flush: Callable[[], None]
    ) -> None:
        self._host = host
        self._connection = connection
        self._flush = flush
        self._size = width, height = host.config.size
        self._id, self._gc = connection.generate_id(), connection.generate_id()
        self._create()
        self._name()
        self._shared = can_share_memory(connection)
        self._canvas = Canvas(connection, width, height, self._shared)
        self._awaited_segment: int | None = None
        refresh_mhz = round(host.config.refresh * 1000)
        self.screen = Screen(host.scene, width, height, refresh_mhz, self._present)

    def _create(self) -> None:
        connection, core = self._connection, self._connection.core
        x_screen = connection.get_setup().roots[connection.pref_screen]
        visual = _xrgb_visual(connection, x_screen)
        colormap, blank, no_cursor = (connection.generate_id() for _ in range(3))
        core.CreateColormap(xproto.ColormapAlloc._None, colormap, x_screen.root, visual)
        # The desktop draws its own cursor, so the X server's is one transparent pixel.
        core.CreatePixmap(1, blank, x_screen.root, 1, 1)
        core.CreateGC(self._gc, blank, 0, [])
        core.PolyPoint(xproto.CoordMode.Origin, blank, self._gc, 1, [xproto.POINT.synthetic(0, 0)])
        core.FreeGC(self._gc)
        core.CreateCursor(no_cursor, blank, blank, *[0] * 8)
        events = EVENT_MASK | xproto.EventMask.Exposure | xproto.EventMask.StructureNotify
        core.CreateWindowChecked(
            *(DEPTH, self._id, x_screen.root, 0, 0, *self._size, 0),
            *(xproto.WindowClass.InputOutput, visual),
            CW.BackPixel | CW.BorderPixel | CW.BitGravity | CW.EventMask | CW.Colormap | CW.Cursor,
            [0, 0, xproto.Gravity.NorthWest, events, colormap, no_cursor],
        ).check()
        core.CreateGC(self._gc, self._id, xproto.GC.GraphicsExposures, [0])

    def _name(self) -> None:
        core = self._connection.core
        names = ("WM_PROTOCOLS", "WM_DELETE_WINDOW", "_NET_WM_PID")
        cookies = [core.InternAtom(False, len(name), name) for name in names]
        self._protocols, self._delete, pid = (cookie.reply().atom for cookie in cookies)
        for key, kind, bits, value in (
            (Atom.WM_NAME, Atom.STRING, 8, b"plexyd"),
            (Atom.WM_CLASS, Atom.STRING, 8, b"plexyd\0plexyd\0"),
            (Atom.WM_CLIENT_MACHINE, Atom.STRING, 8, os.fsencode(os.uname().nodename)),
            (Atom.WM_HINTS, Atom.WM_HINTS, 32, struct.pack("9I", 1, 1, *[0] * 7)),  # Takes keys.
            (self._protocols, Atom.ATOM, 32, struct.pack("I", self._delete)),
            (pid, Atom.CARDINAL, 32, struct.pack("I", os.getpid())),
        ):
            length = len(value) * 8 // bits
            core.ChangeProperty(xproto.PropMode.Replace, self._id, key, kind, bits, length, value)

    def show(self) -> None:
        self._connection.core.MapWindow(self._id)
        self._flush()

    def asks_to_close(self, event: xproto.ClientMessageEvent) -> bool:
        return bool((event.type, event.data.data32[0]) == (self._protocols, self._delete))

    @property
    def modes(self) -> list[Mode]:
        return [Mode(*self._size, self.screen.refresh_mhz)]

    def set_mode(self, width: int, height: int, refresh_mhz: int | None) -> None:
        check_size(width, height)
        sides = xproto.ConfigWindow.Width | xproto.ConfigWindow.Height
        self._connection.core.ConfigureWindow(self._id, sides, [width, height])
        self._size = width, height
        self._resize(self.screen.refresh_mhz if refresh_mhz is None else refresh_mhz)

    def set_power(self, on: bool) -> None:
        self._awaited_segment = None
        self.screen.set_active(on)
        if not on:
            self._connection.core.ClearArea(False, self._id, 0, 0, 0, 0)
            self._flush()

    def configured(self, event: xproto.ConfigureNotifyEvent) -> None:
        self._size = min(event.width, MAX_SIDE), min(event.height, MAX_SIDE)

    def follow_size(self) -> None:
        """Called after a batch of events, so that a drag's many sizes cost one new canvas."""
        if self._size != (self._canvas.width, self._canvas.height):
            self._resize(self.screen.refresh_mhz)
            self._host.outputs.changed(self)

    def _resize(self, refresh_mhz: int) -> None:
        old, self._canvas = self._canvas, Canvas(self._connection, *self._size, self._shared)
        old.close()
        self._flush()
        was_active = self.screen.active
        self._awaited_segment = None
        self.screen.set_active(False)
        self.screen.set_mode(*self._size, refresh_mhz)
        self.screen.set_active(was_active)

    def _present(self) -> None:
        canvas = self._canvas
        damage = self.screen.paint(canvas.target)
        # A lost connection is reported where events are read.
        with contextlib.suppress(xcffib.ConnectionException):
            if canvas.put(self._id, self._gc, damage, notify=True):
                self._awaited_segment = canvas.segment
            self._flush()
        if self._awaited_segment is None:
            self.screen.presented()

    def completed(self, event: shm.CompletionEvent) -> None:
        if event.shmseg == self._awaited_segment:
            self._awaited_segment = None
            self.screen.presented()

    def exposed(self, event: xproto.ExposeEvent) -> None:
        canvas = self._canvas
        right = min(event.x + event.width, canvas.width)
        bottom = min(event.y + event.height, canvas.height)
        if self.screen.active and event.x < right and event.y < bottom:
            canvas.put(self._id, self._gc, [(event.x, event.y, right, bottom)], notify=False)
            self._flush()
