"""wlr-layer-shell: panels, wallpapers and overlays."""

from __future__ import annotations

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Anchor, Interactivity, Layer

from ..host.outputs import Output
from .configures import SentSerials
from .output import OutputResource
from .resource import Resource
from .roles import ConfiguredRole, WindowListener
from .surface import Surface
from .tables import ZwlrLayerShellV1, ZwlrLayerSurfaceV1
from .xdg_popup import XdgPopupRole

# Version 5 adds an exclusive edge, which the host does not have.
VERSION = 4

HORIZONTAL = Anchor.LEFT | Anchor.RIGHT
VERTICAL = Anchor.TOP | Anchor.BOTTOM


class LayerRole(ConfiguredRole):
    def __init__(
        self,
        surface: Surface,
        listener: WindowListener,
        output: Output | None,
        layer: int,
        name: str,
    ) -> None:
        super().__init__(surface, listener)
        self._output, self._layer, self._name = output, layer, name
        self.settings: m.SetLayerState | None = None
        self.declare()

    def apply(self, settings: m.SetLayerState) -> None:
        self.settings = settings
        self.send(settings)

    def declare(self) -> None:
        output_id = self._output.id if self._output else 0
        self.send(m.MakeLayerSurface(self.id, output_id, self._layer, self._name))
        self.send_owner()
        if self.settings is not None:
            self.send(self.settings)


class LayerShell(Resource, ZwlrLayerShellV1):
    def on_get_layer_surface(
        self, new_id: int, surface: Surface, output: OutputResource | None, layer: int, name: str
    ) -> None:
        surface.claim_role("layer surface", self, self.ERROR_ROLE)
        if surface.buffer or surface.attached:
            raise self.error(self.ERROR_ALREADY_CONSTRUCTED, f"{surface!r} already has a buffer")
        self.check_layer(layer)
        LayerSurface(self, new_id, surface, output.output if output else None, layer, name)

    def check_layer(self, layer: int) -> None:
        if layer > Layer.OVERLAY:
            raise self.error(self.ERROR_INVALID_LAYER, f"there is no layer {layer}")


class LayerSurface(Resource, ZwlrLayerSurfaceV1):
    def __init__(
        self,
        shell: LayerShell,
        id: int,
        surface: Surface,
        output: Output | None,
        layer: int,
        name: str,
    ) -> None:
        super().__init__(shell.session, id, shell.version)
        self._shell = shell
        self._surface = surface
        self._serials = SentSerials()
        self._layer = layer
        self._anchor = self._zone = self._interactivity = 0
        self._size = (0, 0)
        self._margins = (0, 0, 0, 0)
        self._role = LayerRole(surface, self, output, layer, name)
        surface.role_object = self
        self._surface.at_next_commit(self._apply)

    def configure(self, width: int, height: int, state: int, serial: int) -> None:
        width = self._undo_rounding(self._size[0], width)
        height = self._undo_rounding(self._size[1], height)
        self._serials.add(serial)
        self.send("configure", serial, width, height)

    def moved(self, x: int, y: int) -> None:
        pass

    def close(self) -> None:
        self._role.destroy()
        self.send("closed")

    def on_set_size(self, width: int, height: int) -> None:
        self._size = (width, height)
        self._surface.at_next_commit(self._apply)

    def on_set_anchor(self, anchor: int) -> None:
        if anchor > HORIZONTAL | VERTICAL:
            raise self.error(self.ERROR_INVALID_ANCHOR, f"there is no anchor {anchor}")
        self._anchor = anchor
        self._surface.at_next_commit(self._apply)

    def on_set_exclusive_zone(self, zone: int) -> None:
        self._zone = zone
        self._surface.at_next_commit(self._apply)

    def on_set_margin(self, top: int, right: int, bottom: int, left: int) -> None:
        self._margins = (top, right, bottom, left)
        self._surface.at_next_commit(self._apply)

    def on_set_keyboard_interactivity(self, interactivity: int) -> None:
        if self.version < 4:
            interactivity = Interactivity.EXCLUSIVE if interactivity else Interactivity.NONE
        elif interactivity > Interactivity.ON_DEMAND:
            raise self.error(
                self.ERROR_INVALID_KEYBOARD_INTERACTIVITY, f"there is no mode {interactivity}"
            )
        self._interactivity = interactivity
        self._surface.at_next_commit(self._apply)

    def on_set_layer(self, layer: int) -> None:
        self._shell.check_layer(layer)
        self._layer = layer
        self._surface.at_next_commit(self._apply)

    def on_get_popup(self, popup: XdgPopupRole) -> None:
        popup.parent = popup.parent or self._surface

    def on_ack_configure(self, serial: int) -> None:
        if not self._serials.settle(serial):
            raise self.error(
                self.ERROR_INVALID_SURFACE_STATE, f"no configure has the serial {serial}"
            )
        self._role.ack(serial)

    def destroyed(self) -> None:
        self._surface.role_object = None
        self._role.destroy()

    def _undo_rounding(self, asked: int, given: int) -> int:
        """Converting to logical pixels and back must not change a size that the program chose."""
        tolerance = self.session.scale / 2 + 0.5
        return asked if asked and abs(asked - given) <= tolerance else given

    def _apply(self) -> None:
        if not self._role.alive:
            return
        for length, edges in zip(self._size, (HORIZONTAL, VERTICAL), strict=True):
            if length == 0 and self._anchor & edges != edges:
                raise self.error(self.ERROR_INVALID_SIZE, "a size of 0 needs opposite anchors")
        to_host = self.session.to_host
        width, height = (length and max(1, to_host(length)) for length in self._size)
        zone = to_host(self._zone) if self._zone >= 0 else -1
        settings = (self._layer, self._anchor, width, height, zone, self._interactivity)
        self._role.apply(m.SetLayerState(self._role.id, *settings, *map(to_host, self._margins)))
