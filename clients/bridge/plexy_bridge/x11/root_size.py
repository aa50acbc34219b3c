"""Makes Xwayland 22 draw a real root window at its new size.

It goes on using the buffers that it made for the old size, for as long as they are released.
"""

from __future__ import annotations

from typing import Any

from xcffib import xproto
from xcffib.xproto import GC, SubwindowMode

from ..wayland.xwayland import RootSurface
from .connection import XConnection, is_synthetic


class RootSize:
    def __init__(self, x: XConnection, root: RootSurface) -> None:
        self._x = x
        self._root = root
        self._size = (0, 0)
        self._context = x.new_id()
        fields = GC.SubwindowMode | GC.GraphicsExposures
        x.core.CreateGC(self._context, x.root, fields, [SubwindowMode.IncludeInferiors, False])
        x.on(xproto.ConfigureNotifyEvent, self._configured)

    def _configured(self, event: Any) -> None:
        surface = self._root.surface
        if event.window == self._x.root and surface is not None and not is_synthetic(event):
            # Only from now on, since a hook costs each frame a call into Python.
            if self._size == (0, 0):
                surface.commit_hooks.append(self._keep_stale_buffer)
            self._size = event.width, event.height
            self._damage()

    def _keep_stale_buffer(self) -> None:
        surface = self._root.surface
        if surface is None or surface.buffer is None or surface.buffer_size == self._size:
            return
        # The news of another change may still be on its way.
        now = self._x.core.GetGeometry(self._x.root).reply()
        if surface.buffer_size != (now.width, now.height):
            surface.buffer.pixels.owner = None
            self._damage()

    def _damage(self) -> None:
        root = self._x.root
        self._x.core.CopyArea(root, root, self._context, 0, 0, 0, 0, 1, 1)
