from collections.abc import Callable, Sequence
from typing import final

from .scene import Scene
from .surface import Surface

@final
class Pen:
    """A tool that is near a tablet, described as in PEN_ENTER."""

    def __init__(self, tablet_id: int, tool: int, axes: int, serial: int) -> None: ...

@final
class Pointer:
    """The pointer's place, and its motion, which needs no Python while it stays on one surface.

    It moves the cursor, finds the surface under it (also when the scene changes), and sends
    enter, leave, motion and relative motion. Buttons and scrolling are the seat's.
    """

    on_focus: Callable[[], object] | None
    """Called after `focus` has changed."""
    on_motion: Callable[[], object] | None
    """Called after each motion. Set it only while something needs that."""
    last_motion_ns: int
    def __init__(self, scene: Scene) -> None: ...
    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...
    @property
    def focus(self) -> Surface | None: ...
    @property
    def moving(self) -> bool:
        """Within `on_focus`: whether a motion caused it, and not a change of the scene."""
    @property
    def told_pen(self) -> Pen | None:
        """The pen that the focus knows the pointer as."""
    def move_pen(
        self,
        pen: Pen,
        x: float,
        y: float,
        pressure: float,
        tilt_x: float,
        tilt_y: float,
        distance: float,
        rotation: float,
        slider: float,
    ) -> None: ...
    def use_pen(self, pen: Pen | None) -> None:
        """Makes the pointer this pen, or a mouse, without moving it. Not while pinned."""
    def drop_pen(self, pen: Pen) -> None:
        """The pen has left its tablet."""
    def move_to(self, x: float, y: float) -> None:
        """Goes to the nearest place on a screen."""
    def move_by(self, dx: float, dy: float, raw_dx: float, raw_dy: float) -> None: ...
    def pin_focus(self, surface: Surface | None) -> None:
        """Keeps the focus there wherever the pointer goes: a grab. With None, nobody has it."""
    def unpin_focus(self) -> None: ...
    def constrain(self, kind: int, region: Sequence[tuple[int, int, int, int]] = ()) -> None:
        """Applies a Constraint within the focus, until the focus changes or `kind` is NONE."""
    def warp(self, x: float, y: float) -> None:
        """Moves even while locked, and sends no motion."""
    def refresh(self) -> None:
        """Finds the focus now and not at the end of the turn."""
