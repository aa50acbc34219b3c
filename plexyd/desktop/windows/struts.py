"""The edges of outputs that windows reserve. X11 panels are windows, and not layer surfaces."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from ..base.context import Context
from ..base.rects import Insets
from ..outputs.outputs import Outputs
from ..shell.layers import Layers
from .manager import WindowManager

if TYPE_CHECKING:
    from .window import Window


class Struts:
    def __init__(
        self, context: Context, outputs: Outputs, layers: Layers, windows: WindowManager
    ) -> None:
        self._loop = context.loop
        self._outputs = outputs
        self._layers = layers
        # By the output's id.
        self._asked: dict[Window, dict[int, Insets]] = {}
        self._is_stale = False
        for signal in (windows.opened, windows.changed, windows.closed):
            signal.connect(self._window_changed)
        windows.ended.connect(self._window_ended)

    def set(self, window: Window, struts: dict[int, Insets]) -> None:
        self._asked[window] = struts
        self._apply()

    def _window_changed(self, window: Window) -> None:
        # A new usable area changes other windows, which must not happen amid this one's change.
        if window in self._asked and not self._is_stale:
            self._is_stale = True
            self._loop.call_soon(self._apply)

    def _window_ended(self, window: Window) -> None:
        self._window_changed(window)
        self._asked.pop(window, None)

    def _apply(self) -> None:
        self._is_stale = False
        widest: defaultdict[int, Insets] = defaultdict(Insets)
        for window, struts in self._asked.items():
            if window.mapped and not window.is_away:
                for output_id, edges in struts.items():
                    widest[output_id] = Insets(*map(max, widest[output_id], edges))
        for output in self._outputs:
            # However much is asked for, windows keep some room.
            limits = (output.rect.width // 3, output.rect.height // 3) * 2
            self._layers.set_struts(output, Insets(*map(min, widest[output.id], limits)))
