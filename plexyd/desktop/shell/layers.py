"""All layer surfaces: their outputs, the space that they reserve, and their claim on the keys."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...protocol.constants import Interactivity, Layer
from ...render.surface import Surface
from ..base.rects import Insets
from .layer_surface import LayerState, LayerSurface
from .shell_surface import NO_OUTPUT

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..desktop import Desktop
    from ..outputs.outputs import Output

_COVER = LayerState(Layer.OVERLAY, exclusive_zone=-1, keyboard=Interactivity.ON_DEMAND)


class Layers:
    def __init__(self, desktop: Desktop) -> None:
        self._desktop = desktop
        # Ordered sets, the newest last.
        self._all: dict[LayerSurface, None] = {}
        self._exclusive: dict[LayerSurface, None] = {}
        self._counts: dict[Client, int] = {}
        desktop.outputs.layout_changed.connect(self._follow_outputs)

    def __iter__(self) -> Iterator[LayerSurface]:
        """Those that have a picture, bottom first."""
        mapped = (layer for layer in self._all if layer.mapped)
        return iter(sorted(mapped, key=lambda layer: layer.state.layer))

    def has_any(self, client: Client) -> bool:
        return client in self._counts

    def make(
        self, surface: Surface, state: LayerState, output_id: int = 0, name: str = ""
    ) -> LayerSurface:
        outputs = self._desktop.outputs
        output = outputs.requested(output_id) if output_id else outputs.current
        layer = LayerSurface(self._desktop, surface, state, name)
        self._all[layer] = None
        self._counts[layer.client] = self._counts.get(layer.client, 0) + 1
        layer.output = output
        if not output_id:
            layer.home = output.name if output else ""
        elif output is None:
            layer.close()
        return layer

    def cover(self, surface: Surface, output_id: int) -> None:
        """Makes a lock surface."""
        layer = self.make(surface, _COVER, output_id, "lock")
        layer.covers_for_lock = True
        layer.start_now()

    def remove(self, layer: LayerSurface) -> None:
        del self._all[layer]
        self._counts[layer.client] -= 1
        if not self._counts[layer.client]:
            del self._counts[layer.client]
        if any(layer.state.reserves):
            self.arrange(layer.output)

    def arrange(self, output: Output | None) -> None:
        """Panels take their edges first, from the top layer down; the others get the rest."""
        if output is not None and output not in self._desktop.outputs:
            return
        whole = output.rect if output else NO_OUTPUT
        layers = [layer for layer in self._all if layer.output is output]
        reserved = Insets()
        for layer in sorted(layers, key=lambda each: (not any(each.reserves), -each.state.layer)):
            layer.arrange(whole if layer.state.exclusive_zone < 0 else whole.shrunk(reserved))
            reserved = Insets(*map(operator.add, reserved, layer.reserves))
        if output is not None:
            self._desktop.outputs.reserve(output, _at_most(reserved, *whole.size))

    def track_keyboard(self, layer: LayerSurface) -> None:
        state = layer.state
        # Below the windows, an exclusive surface could never be seen past: it waits for a click.
        if layer.mapped and state.keyboard == Interactivity.EXCLUSIVE and state.layer >= Layer.TOP:
            self._exclusive[layer] = None
        else:
            self._exclusive.pop(layer, None)

    def keyboard_holder(self) -> LayerSurface | None:
        shown = (layer for layer in reversed(self._exclusive) if layer.shown)
        return max(shown, key=lambda layer: layer.state.layer, default=None)

    def lock_surface(self, of_any_kind: bool) -> LayerSurface | None:
        """While locked: one of the holder's that should get the keyboard without a click."""
        fitting = (layer for layer in self._all if of_any_kind or layer.covers_for_lock)
        return next((layer for layer in fitting if layer.takes_focus), None)

    def follow_lock(self) -> None:
        lock = self._desktop.lock
        for layer in tuple(self._all):
            if layer.covers_for_lock and not (lock.locked and layer.client is lock.holder):
                layer.close()
            layer.hang()

    def _follow_outputs(self) -> None:
        outputs = self._desktop.outputs
        for layer in tuple(self._all):
            if layer.home is not None:
                present = layer.output if layer.output in outputs else outputs.first
                layer.move_to_output(outputs.named(layer.home) or present)
            elif layer.output not in outputs:
                layer.close()
        for output in (*outputs, None):
            self.arrange(output)
        self._desktop.focus.update()


def _at_most(reserved: Insets, width: int, height: int) -> Insets:
    """Keeps the usable area on the output, whatever panels ask for."""
    return reserved._replace(left=min(reserved.left, width - 1), top=min(reserved.top, height - 1))
