"""Menus and tooltips."""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import PopupFlag

from ._checks import check_size
from ._frame import PixelFormat
from ._surface import Surface


class Popup(Surface):
    """From `Surface.popup`. `on_close` tells that it was dismissed and is closed."""

    def __init__(
        self,
        parent: Surface,
        x: int,
        y: int,
        width: int,
        height: int,
        keyboard: bool,
        format: PixelFormat,
    ) -> None:
        check_size(width, height)
        super().__init__(parent._context, width, height, format)
        if parent.closed:
            raise ValueError("a popup cannot open on a closed surface")
        self._parent = parent
        self._offset = (x, y)
        self._flags = PopupFlag.GRAB if keyboard else 0
        self._scale = parent.scale
        self._configured = True
        parent._popups.append(self)
        self._open()
        if not self._link.ready:
            self._dismiss()
        self._schedule()

    def move(self, x: int, y: int) -> None:
        self._send(m.UpdatePopup(self._id, x, y, self._flags))

    def resize(self, width: int, height: int) -> None:
        check_size(width, height)
        self._reshape((width, height), self._scale)

    def close(self) -> None:
        if self in self._parent._popups:
            self._parent._popups.remove(self)
        super().close()

    def _give_role(self) -> None:
        self._link.send(m.MakePopup(self._id, self._parent._id, *self._offset, self._flags))

    def _lost(self) -> None:
        self._dismiss()
