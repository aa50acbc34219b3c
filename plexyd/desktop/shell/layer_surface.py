"""A panel, wallpaper, overlay or lock screen: a surface that sticks to an output's edges."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Protocol

from ...config import Config
from ...protocol.constants import Anchor, ErrorCode, Interactivity, Layer
from ...protocol.errors import RequestError
from ...protocol.messages import WindowClosed
from ...render.surface import Surface
from ..base.context import Context
from ..base.rects import Insets, Rect, check_coordinates
from ..base.scene_groups import SceneGroups
from .configures import ANY_SIZE, Configures, Size
from .focus import Focus
from .shell_surface import NO_OUTPUT, ShellSurface, check_size
from .surface_outputs import SurfaceOutputs

if TYPE_CHECKING:
    from ..outputs.output import Output

_ACROSS = Anchor.LEFT | Anchor.RIGHT
_DOWN = Anchor.TOP | Anchor.BOTTOM
_LAYER_NAMES = ("background", "bottom", "top", "overlay")
_INTERACTIVITY_NAMES = ("none", "exclusive", "on-demand")
_ANCHOR_NAMES = {
    Anchor.TOP: "top",
    Anchor.BOTTOM: "bottom",
    Anchor.LEFT: "left",
    Anchor.RIGHT: "right",
}


class LayerState(NamedTuple):
    layer: int
    anchor: int = _ACROSS | _DOWN
    width: int = 0
    height: int = 0
    exclusive_zone: int = 0
    keyboard: int = Interactivity.NONE
    margin: Insets = Insets()

    def check(self, config: Config) -> None:
        check_size(config, self.width, self.height)
        check_coordinates(self.exclusive_zone, *self.margin)
        if self.layer > Layer.OVERLAY:
            problem = f"there is no layer {self.layer}"
        elif self.anchor & ~(_ACROSS | _DOWN):
            problem = f"anchor {self.anchor:#x} has unknown bits"
        elif self.keyboard > Interactivity.ON_DEMAND:
            problem = f"there is no keyboard interactivity {self.keyboard}"
        elif not self.width and self.anchor & _ACROSS != _ACROSS:
            problem = "a width of 0 needs the left and right anchors"
        elif not self.height and self.anchor & _DOWN != _DOWN:
            problem = "a height of 0 needs the top and bottom anchors"
        else:
            return
        raise RequestError(ErrorCode.INVALID_ARGUMENT, problem)

    @property
    def reserves(self) -> Insets:
        """A zone needs one edge: a single anchor, alone or with both of its neighbours."""
        zone, margin = self.exclusive_zone, self.margin
        if zone > 0:
            if self.anchor in (Anchor.TOP, Anchor.TOP | _ACROSS):
                return Insets(top=max(zone + margin.top, 0))
            if self.anchor in (Anchor.BOTTOM, Anchor.BOTTOM | _ACROSS):
                return Insets(bottom=max(zone + margin.bottom, 0))
            if self.anchor in (Anchor.LEFT, Anchor.LEFT | _DOWN):
                return Insets(left=max(zone + margin.left, 0))
            if self.anchor in (Anchor.RIGHT, Anchor.RIGHT | _DOWN):
                return Insets(right=max(zone + margin.right, 0))
        return Insets()

    def within_margins(self, bounds: Rect) -> Rect:
        """A margin counts only on an anchored edge."""
        edges = (Anchor.LEFT, Anchor.TOP, Anchor.RIGHT, Anchor.BOTTOM)
        margins = zip(self.margin, edges, strict=True)
        return bounds.shrunk(Insets(*(size if self.anchor & edge else 0 for size, edge in margins)))

    def place(self, area: Rect, size: Size) -> tuple[int, int]:
        x, y, width, height = Rect(0, 0, *size).centered_in(area)
        across = {Anchor.LEFT: area.x, Anchor.RIGHT: area.right - width}
        down = {Anchor.TOP: area.y, Anchor.BOTTOM: area.bottom - height}
        return across.get(self.anchor & _ACROSS, x), down.get(self.anchor & _DOWN, y)


class LayerArranger(Protocol):
    def rearrange(self, layer: LayerSurface) -> None:
        """Gives it its share of its output, and the others theirs."""

    def track_keyboard(self, layer: LayerSurface) -> None:
        """It may have begun or ceased to want the keyboard for itself alone."""

    def choose(self, layer: LayerSurface) -> None:
        """Gives it the keyboard until the user turns to something else."""

    def remove(self, layer: LayerSurface) -> None: ...


class LayerSurface(ShellSurface):
    kind = "layer surface"

    def __init__(
        self,
        context: Context,
        surface_outputs: SurfaceOutputs,
        groups: SceneGroups,
        focus: Focus,
        layers: LayerArranger,
        surface: Surface,
        configures: Configures,
        state: LayerState,
        name: str = "",
    ) -> None:
        super().__init__(context, surface_outputs, surface)
        self._groups = groups
        self._focus = focus
        self._layers = layers
        self.name = name
        self.state = state
        self.closed = False
        self.covers_for_lock = False
        # The name of its output, if the server chose that. It then moves to another while
        # that one is unplugged, instead of closing.
        self.home: str | None = None
        self._next_state: LayerState | None = None
        self._configures = configures
        self._started = False
        self._waits_for_commit = True
        self._told: tuple[Size, float] | None = None
        self._area = NO_OUTPUT
        self._reported: tuple[object, ...] | None = None
        # Apart from the frame, so that a wallpaper's menu shows above the windows.
        self._popup_group = Surface(context.scene)
        self._popup_group.set_visible(False)
        self.frame.set_tiled(True)
        surface.watch_commits = True
        self.reparent()

    @property
    def popup_group(self) -> Surface:
        return self._popup_group

    @property
    def is_keyless_layer(self) -> bool:
        return self.state.keyboard == Interactivity.NONE

    @property
    def takes_focus(self) -> bool:
        return self.state.keyboard != Interactivity.NONE and self.shown

    @property
    def reserves(self) -> Insets:
        return self.state.reserves if self.mapped or not self._waits_for_commit else Insets()

    def describe(self) -> dict[str, object]:
        state = self.state
        return {
            **super().describe(),
            "name": self.name,
            "layer": _LAYER_NAMES[state.layer],
            "anchor": [name for bit, name in _ANCHOR_NAMES.items() if state.anchor & bit],
            "exclusive_zone": state.exclusive_zone,
            "keyboard": _INTERACTIVITY_NAMES[state.keyboard],
            "focused": self._focus.has_keyboard(self.surface),
            "visible": self.shown,
        }

    def start_now(self) -> None:
        """Configures it without waiting for a first commit."""
        self._started, self._waits_for_commit = True, False
        if self.state.width and self.state.height:
            # The client named this size itself, so it is no change that needs an acknowledgement.
            self._configures.start_at((self.state.width, self.state.height), 1, 0)
        self._layers.rearrange(self)

    def set_state(self, state: LayerState) -> None:
        if self.covers_for_lock:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, "a lock surface covers its output")
        self._next_state = state
        self.surface.watch_commits = True

    def reparent(self) -> None:
        groups = self._groups.of(self.client)
        by_layer = (groups.background, groups.bottom, groups.top, groups.overlay)
        by_layer[self.state.layer].add(self.frame)
        groups.unmanaged.add(self._popup_group)

    def move_to_output(self, output: Output | None) -> None:
        self._output = output
        self._show()

    def arrange(self, bounds: Rect) -> None:
        """Sizes and places it within the part of its output that it may use."""
        if self.closed:
            return
        self._area = self.state.within_margins(bounds)
        side = self._context.config.limits.buffer_side
        size = (
            self.state.width or min(self._area.width, side),
            self.state.height or min(self._area.height, side),
        )
        if self._started and self._told != (size, self.scale):
            self._told = (size, self.scale)
            self._tell_outputs()
            self._configures.send(size, self.scale)
        self._place()

    def close(self) -> None:
        """Its output is gone, or the lock is over."""
        if not self.closed:
            self.closed = True
            self._waits_for_commit = True
            self._unmap()
            self.client.send(WindowClosed(self.surface.id))

    def clicked(self) -> None:
        if self.takes_focus:
            self._layers.choose(self)

    def acknowledge(self, serial: int) -> None:
        self._configures.acknowledge(serial)
        self.surface.retry_held()
        self._place()

    def admit(self, width: int, height: int) -> bool:
        if self.closed or (width, height) == ANY_SIZE:
            return True
        if not self._started:
            self._started = True
            self._apply_state()
        return self._configures.admit((width, height), client_may_choose=True)

    def committed(self) -> None:
        if self.closed:
            self.surface.watch_commits = False
        elif self.surface.buffer is not None:
            self._configures.committed()
            if self._next_state is not None or not self.mapped:
                self._map()
            self._place()
        elif self.mapped:
            self._unmap()
            self._configures.hidden()
            if self._waits_for_commit:
                self._configures.start_over()
                self._started, self._told = False, None
            self._apply_state()
        else:
            self._started = True
            self._apply_state()

    def end(self) -> None:
        self._unmap()
        self._layers.remove(self)
        super().end()
        self._popup_group.destroy()

    def _apply_state(self) -> None:
        if self._next_state is not None:
            old, self.state, self._next_state = self.state, self._next_state, None
            if old.layer != self.state.layer:
                self.reparent()
        self._layers.rearrange(self)

    def _map(self) -> None:
        is_new, self.mapped = not self.mapped, True
        took_no_keys = is_new or self.state.keyboard == Interactivity.NONE
        self._apply_state()
        self._show()
        self._layers.track_keyboard(self)
        # A launcher wants the keyboard when it opens; a panel only when it is clicked.
        floats_above = self.state.layer >= Layer.TOP and self.state.exclusive_zone <= 0
        if took_no_keys and floats_above and self.takes_focus:
            self._layers.choose(self)
        else:
            self._focus.update()
        if is_new:
            self._report("layer-opened")

    def _unmap(self) -> None:
        if self.mapped:
            self.mapped = False
            self._show()
            self.dismiss_popups()
            self._layers.track_keyboard(self)
            self._tell_outputs()
            self._focus.update()
            self._report("layer-closed")

    def _show(self) -> None:
        visible = self.mapped and self.output is not None
        self.frame.set_visible(visible)
        self._popup_group.set_visible(visible)

    def _place(self) -> None:
        if self.mapped:
            size = self.surface.content[2:]
            # Wayland programs count on the corner of the size that they were given.
            if self._configures.free_size and self._told and size != self._told[0]:
                size = self._configures.configured_size or size
            x, y = self.state.place(self._area, size)
            self._popup_group.move(x, y)
            self._put(x, y)
            if self._reported not in (None, self._summary()):
                self._report("layer-changed")
        self.surface.watch_commits = (
            not self.mapped or self._next_state is not None or self._configures.need_commits
        )

    def _summary(self) -> tuple[object, ...]:
        return self.rect, self.state, self.output

    def _report(self, event: str) -> None:
        self._reported = self._summary() if self.mapped else None
        self._context.publish({"event": event, "layer": self.describe()})
