"""The window of ours around each managed window. It draws nothing: the host draws decorations.

Xwayland makes a surface for the frame, so the program's window can be unmapped while it is
minimized, as ICCCM wants, and the host's window lives on.
"""

from __future__ import annotations

import functools
import struct
from collections.abc import Callable

import xcffib
from xcffib.shape import SK, SO
from xcffib.xproto import (
    CW,
    BackPixmap,
    ButtonIndex,
    ColormapAlloc,
    EventMask,
    GrabMode,
    Gravity,
    ModMask,
    WindowClass,
)

from ..wayland.xwayland import LONGEST_SIDE
from . import shapes
from .connection import NONE, XConnection

_CONFIGURE_NOTIFY = 22
_EVENTS = EventMask.SubstructureRedirect | EventMask.SubstructureNotify | EventMask.FocusChange
_BUTTONS = (ButtonIndex._1, ButtonIndex._2, ButtonIndex._3)


@functools.cache
def _translucent_visual(x: XConnection) -> tuple[int, int, int]:
    """Its depth, its id and a colormap for it."""
    visual = next(d.visuals[0].visual_id for d in x.screen.allowed_depths if d.depth == 32)
    colormap = x.new_id()
    x.core.CreateColormap(ColormapAlloc._None, colormap, x.root, visual)
    return 32, visual, colormap


def _fit_position(x: int, y: int) -> tuple[int, int]:
    return min(max(x, -32768), 32767), min(max(y, -32768), 32767)


def _fit_size(width: int, height: int) -> tuple[int, int]:
    """X11 allows longer sides than the host's buffers have."""
    return min(max(width, 1), LONGEST_SIDE), min(max(height, 1), LONGEST_SIDE)


class Frame:
    """Takes `client` in. In a `translucent` frame, what the client leaves out is see-through."""

    def __init__(
        self, x: XConnection, client: int, rect: tuple[int, int, int, int], translucent: bool
    ) -> None:
        self._x = x
        self._client = client
        self.is_shown = False
        self.on_resize: Callable[[tuple[int, int]], object] = lambda _: None
        self.position, self.size = _fit_position(*rect[:2]), _fit_size(*rect[2:])
        x.configure(client, width=self.size[0], height=self.size[1], border_width=0)
        # A window whose background is its parent's cannot move into another depth.
        self._translucent = translucent and self._reparent(*_translucent_visual(x))
        if not self._translucent:
            self._reparent(x.screen.root_depth, x.screen.root_visual, x.screen.default_colormap)

    def _reparent(self, depth: int, visual: int, colormap: int) -> bool:
        x = self._x
        self.id = x.new_id()
        x.core.CreateWindow(
            *(depth, self.id, x.root, *self.position, *self.size),
            *(0, WindowClass.InputOutput, visual),
            CW.BackPixel | CW.BorderPixel | CW.BitGravity | CW.EventMask | CW.Colormap,
            [0, 0, Gravity.NorthWest, _EVENTS, colormap],
        )
        try:
            x.core.ReparentWindowChecked(self._client, self.id, 0, 0).check()
        except xcffib.Error:
            x.core.DestroyWindow(self.id)
            return False
        return True

    @property
    def holds_client(self) -> bool:
        tree = self._x.reply(self._x.core.QueryTree(self._client))
        return tree is not None and tree.parent == self.id

    def show(self, with_client: bool = True, with_frame: bool = True) -> None:
        self.is_shown = True
        if with_client:
            self._x.core.MapWindow(self._client)
        self.set_mapped(with_frame)
        if not self._translucent:
            # From now on the last picture stays while the client is unmapped.
            self._x.core.ChangeWindowAttributes(self.id, CW.BackPixmap, [BackPixmap._None])

    def set_mapped(self, on: bool) -> None:
        (self._x.core.MapWindow if on else self._x.core.UnmapWindow)(self.id)

    def copy_shape(self) -> None:
        """On a real root window nothing is see-through, so the frame needs the client's shape."""
        x = self._x
        if shapes.is_shaped(x, self._client):
            x.shape.Combine(SO.Set, SK.Bounding, SK.Bounding, self.id, 0, 0, self._client)
        else:
            x.shape.Mask(SO.Set, SK.Bounding, self.id, 0, 0, NONE)

    def move(self, x: int, y: int) -> None:
        self.position = _fit_position(x, y)
        self._x.configure(self.id, x=x, y=y)
        self.send_configure_notify()

    def resize(self, width: int, height: int) -> None:
        width, height = _fit_size(width, height)
        if (width, height) != self.size:
            self.size = (width, height)
            for window in (self.id, self._client):
                self._x.configure(window, width=width, height=height)
            self.on_resize(self.size)
        self.send_configure_notify()

    def send_configure_notify(self) -> None:
        """The synthetic ConfigureNotify, a program's only way to learn its place on the root."""
        client = self._client
        event = struct.pack(
            "=B3xIIIhhHH", _CONFIGURE_NOTIFY, client, client, NONE, *self.position, *self.size
        )
        self._x.send_event(client, event, EventMask.StructureNotify)

    def watch_clicks(self, on: bool) -> None:
        """XTEST clicks never reach the host, which would otherwise focus the window."""
        core = self._x.core
        for button in _BUTTONS:
            if on:
                modes = GrabMode.Sync, GrabMode.Async
                core.GrabButton(
                    False, self.id, EventMask.ButtonPress, *modes, NONE, NONE, button, ModMask.Any
                )
            else:
                core.UngrabButton(button, self.id, ModMask.Any)

    def let_pointer_through(self, on: bool) -> None:
        if on:
            self._x.shape.Rectangles(SO.Set, SK.Input, 0, self.id, 0, 0, 0, [])
        else:
            self._x.shape.Mask(SO.Set, SK.Input, self.id, 0, 0, NONE)

    def destroy(self, offset: tuple[int, int]) -> None:
        """Leaves the client `offset` before the frame's corner."""
        # The program may have destroyed its window, or moved it into another.
        if self.holds_client:
            position = _fit_position(self.position[0] - offset[0], self.position[1] - offset[1])
            self._x.core.ReparentWindow(self._client, self._x.root, *position)
        self._x.core.DestroyWindow(self.id)
