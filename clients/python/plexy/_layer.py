"""Panels, wallpapers and overlays."""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Interactivity, Layer

from ._checks import as_names, check_size, check_tuple, check_type, choose
from ._frame import PixelFormat
from ._outputs import Output
from ._surface import Surface, SurfaceContext
from ._window import Side

LayerName = Literal["background", "bottom", "top", "overlay"]
KeyboardMode = Literal["none", "on-demand", "exclusive"]

_LAYERS: dict[LayerName, int] = {
    "background": Layer.BACKGROUND,
    "bottom": Layer.BOTTOM,
    "top": Layer.TOP,
    "overlay": Layer.OVERLAY,
}
_ANCHORS: dict[Side, int] = {
    "top": Anchor.TOP,
    "bottom": Anchor.BOTTOM,
    "left": Anchor.LEFT,
    "right": Anchor.RIGHT,
}
_KEYBOARD_MODES: dict[KeyboardMode, int] = {
    "none": Interactivity.NONE,
    "on-demand": Interactivity.ON_DEMAND,
    "exclusive": Interactivity.EXCLUSIVE,
}


class LayerSurface(Surface):
    """From `Display.layer_surface`. `on_close` tells that its output has gone and it is closed."""

    def __init__(
        self,
        context: SurfaceContext,
        layer: LayerName,
        width: int,
        height: int,
        *,
        anchor: Collection[Side],
        exclusive_zone: int,
        margin: tuple[int, int, int, int],
        keyboard: KeyboardMode,
        output: Output | None,
        name: str,
        format: PixelFormat,
    ) -> None:
        check_size(width, height, least=0)
        check_tuple(margin, "top, right, bottom, left", "margin")
        check_type(name, str, "name")
        if output is not None:
            check_type(output, Output, "output")
        sides: set[str] = set(as_names(anchor))
        # The library adds the anchors that a stretched side implies.
        sides |= {"left", "right"} if width == 0 else set()
        sides |= {"top", "bottom"} if height == 0 else set()
        super().__init__(context, width, height, format)
        self._output = output
        self._name = name
        self._layer = choose(_LAYERS, layer, "the layer")
        self._declared["layer"] = m.SetLayerState(
            self._id,
            self._layer,
            sum(choose(_ANCHORS, side, "an anchor") for side in sides),
            width,
            height,
            exclusive_zone,
            choose(_KEYBOARD_MODES, keyboard, "keyboard"),
            *margin,
        )
        self._open()

    @property
    def output(self) -> Output | None:
        """The output that was asked for."""
        return self._output

    def _create(self) -> None:
        if self._output is not None and self._output not in self._context.outputs:
            self._link.send(m.CreateSurface(self._id))
            self._dismiss()
        else:
            super()._create()

    def _give_role(self) -> None:
        output_id = 0 if self._output is None else self._output._id
        self._link.send(m.MakeLayerSurface(self._id, output_id, self._layer, self._name))
