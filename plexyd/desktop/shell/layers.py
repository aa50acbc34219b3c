"""All layer surfaces: their outputs, the space that they reserve, and their claim on the keys."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...protocol.constants import Interactivity, Layer
from ...render.surface import Surface
from ..base.context import Context
from ..base.rects import Insets
from ..base.scene_groups import SceneGroups
from ..lock import Lock
from ..outputs.outputs import Outputs
from ..seat.seat import Seat
from .configures import Configures
from .focus import Focus, Precedence
from .layer_surface import LayerState, LayerSurface
from .shell_surface import NO_OUTPUT
from .surface_outputs import SurfaceOutputs

if TYPE_CHECKING:
    from ..base.clients import Client
    from ..outputs.output import Output

_COVER = LayerState(Layer.OVERLAY, exclusive_zone=-1, keyboard=Interactivity.ON_DEMAND)


class Layers:
    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        surface_outputs: SurfaceOutputs,
        groups: SceneGroups,
        lock: Lock,
        seat: Seat,
        focus: Focus,
    ) -> None:
        self._layer_parts = context, surface_outputs, groups, focus
        self._outputs = outputs
        self._lock = lock
        self._seat = seat
        self._focus = focus
        # Ordered sets, the newest last.
        self._all: dict[LayerSurface, None] = {}
        self._exclusive: dict[LayerSurface, None] = {}
        self._counts: dict[Client, int] = {}
        # What the panels on each output took at its last arrangement, and who they were.
        self._taken: dict[Output | None, tuple[Insets, set[LayerSurface]]] = {}
        # What windows reserve, by the output's id.
        self._struts: dict[int, Insets] = {}
        # The one that was clicked or opened last, until a window is.
        self._chosen: LayerSurface | None = None
        outputs.layout_changed.connect(self._follow_outputs)
        focus.register(Precedence.EXCLUSIVE_LAYER, self._exclusive_claim)
        focus.register(Precedence.CHOSEN_LAYER, self._chosen_claim)

    def __iter__(self) -> Iterator[LayerSurface]:
        """Those that have a picture, bottom first."""
        mapped = (layer for layer in self._all if layer.mapped)
        return iter(sorted(mapped, key=lambda layer: layer.state.layer))

    def has_any(self, client: Client) -> bool:
        return client in self._counts

    def make(
        self,
        surface: Surface,
        configures: Configures,
        state: LayerState,
        output_id: int = 0,
        name: str = "",
    ) -> LayerSurface:
        outputs = self._outputs
        output = outputs.requested(output_id) if output_id else self._seat.current_output
        layer = LayerSurface(*self._layer_parts, self, surface, configures, state, name)
        self._all[layer] = None
        self._counts[layer.client] = self._counts.get(layer.client, 0) + 1
        layer.move_to_output(output)
        if not output_id:
            layer.home = output.name if output else ""
        elif output is None:
            layer.close()
        return layer

    def cover(self, surface: Surface, configures: Configures, output_id: int) -> None:
        """Makes a lock surface."""
        layer = self.make(surface, configures, _COVER, output_id, "lock")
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
        if output is not None and output not in self._outputs:
            return
        whole = output.rect if output else NO_OUTPUT
        layers = [layer for layer in self._all if layer.output is output]
        reserved = Insets()
        layers.sort(key=lambda layer: (not any(layer.reserves), -layer.state.layer))
        for layer in layers:
            layer.arrange(whole if layer.state.exclusive_zone < 0 else whole.shrunk(reserved))
            reserved = Insets(*map(operator.add, reserved, layer.reserves))
        self._taken[output] = reserved, {layer for layer in layers if any(layer.reserves)}
        if output is not None:
            reserved = Insets(*map(max, reserved, self._struts.get(output.id, reserved)))
            self._outputs.reserve(output, _at_most(reserved, *whole.size))

    def rearrange(self, layer: LayerSurface) -> None:
        """One that neither takes nor took an edge disturbs no other, however many there are."""
        output = layer.output
        reserved, panels = self._taken.get(output, (None, ()))
        if reserved is None or layer in panels or any(layer.reserves):
            self.arrange(output)
        else:
            whole = output.rect if output else NO_OUTPUT
            layer.arrange(whole if layer.state.exclusive_zone < 0 else whole.shrunk(reserved))

    def set_struts(self, output: Output, edges: Insets) -> None:
        if edges != self._struts.get(output.id, Insets()):
            self._struts[output.id] = edges
            self.arrange(output)

    def track_keyboard(self, layer: LayerSurface) -> None:
        state = layer.state
        # Below the windows, an exclusive surface could never be seen past: it waits for a click.
        if layer.mapped and state.keyboard == Interactivity.EXCLUSIVE and state.layer >= Layer.TOP:
            self._exclusive[layer] = None
        else:
            self._exclusive.pop(layer, None)

    def choose(self, layer: LayerSurface) -> None:
        self._chosen = layer
        self._focus.update()

    def yield_keyboard(self) -> None:
        """The user has turned to a window. The caller updates the focus."""
        self._chosen = None

    def _exclusive_claim(self) -> LayerSurface | None:
        shown = (layer for layer in reversed(self._exclusive) if layer.shown)
        return max(shown, key=lambda layer: layer.state.layer, default=None)

    def _chosen_claim(self) -> LayerSurface | None:
        if self._chosen is not None and not self._chosen.takes_focus:
            self._chosen = None
        if self._chosen is None and self._lock.locked:
            self._chosen = self._locker_surface()
        return self._chosen

    def _locker_surface(self) -> LayerSurface | None:
        """What gets the keyboard without a click while locked."""
        has_window = self._focus.candidate(Precedence.WINDOW) is not None
        for layer in self._all:
            if layer.takes_focus and (layer.covers_for_lock or not has_window):
                return layer
        return None

    def follow_lock(self) -> None:
        lock = self._lock
        for layer in tuple(self._all):
            if layer.covers_for_lock and not (lock.locked and layer.client is lock.holder):
                layer.close()
            layer.reparent()

    def _follow_outputs(self) -> None:
        outputs = self._outputs
        self._taken.clear()
        for layer in tuple(self._all):
            if layer.home is not None:
                present = layer.output if layer.output in outputs else outputs.lit_or_other()
                layer.move_to_output(outputs.named(layer.home) or present)
            elif layer.output not in outputs:
                layer.close()
        for output in (*outputs, None):
            self.arrange(output)
        self._focus.update()


def _at_most(reserved: Insets, width: int, height: int) -> Insets:
    """Keeps the usable area on the output, whatever panels ask for."""
    return reserved._replace(left=min(reserved.left, width - 1), top=min(reserved.top, height - 1))
