"""wp_viewporter and wp_fractional_scale_v1."""

from __future__ import annotations

from ..session import Session
from .resource import Resource
from .surface import Surface
from .tables import WpFractionalScaleManagerV1, WpFractionalScaleV1, WpViewport, WpViewporter

SCALE_DENOMINATOR = 120


def announce_scale(surface: Surface) -> None:
    if surface.fractional_scale is not None:
        session = surface.session
        scale = surface.preferred_scale or next((output.scale for output in session.outputs), 1)
        numerator = max(1, round(scale / session.scale * SCALE_DENOMINATOR))
        surface.fractional_scale.send("preferred_scale", numerator)


class Viewporter(Resource, WpViewporter):
    def on_get_viewport(self, viewport_id: int, surface: Surface) -> None:
        if surface.viewport is not None:
            raise self.error(self.ERROR_VIEWPORT_EXISTS, f"{surface!r} already has a viewport")
        surface.viewport = Viewport(self.session, viewport_id, surface)


class Viewport(Resource, WpViewport):
    def __init__(self, session: Session, id: int, surface: Surface) -> None:
        super().__init__(session, id)
        self._surface = surface

    def on_set_source(self, x: float, y: float, width: float, height: float) -> None:
        unset = x == y == width == height == -1
        if not unset and (x < 0 or y < 0 or width <= 0 or height <= 0):
            raise self.error(self.ERROR_BAD_VALUE, f"{width}x{height} at {x},{y} is no source")
        self._set("crop", None if unset else (x, y, width, height))

    def on_set_destination(self, width: int, height: int) -> None:
        unset = width == height == -1
        if not unset and (width <= 0 or height <= 0):
            raise self.error(self.ERROR_BAD_VALUE, f"{width}x{height} is no size")
        self._set("destination", None if unset else (width, height))

    def destroyed(self) -> None:
        self._surface.viewport = None
        self._surface.pending.update(crop=None, destination=None)

    def _set(self, name: str, value: object) -> None:
        if not self._surface.alive:
            raise self.error(self.ERROR_NO_SURFACE, "the viewport's surface is gone")
        self._surface.pending[name] = value


class FractionalScaleManager(Resource, WpFractionalScaleManagerV1):
    def on_get_fractional_scale(self, scale_id: int, surface: Surface) -> None:
        if surface.fractional_scale is not None:
            raise self.error(self.ERROR_FRACTIONAL_SCALE_EXISTS, f"{surface!r} already has one")
        surface.fractional_scale = FractionalScale(self.session, scale_id, surface)
        announce_scale(surface)


class FractionalScale(Resource, WpFractionalScaleV1):
    def __init__(self, session: Session, id: int, surface: Surface) -> None:
        super().__init__(session, id)
        self._surface = surface

    def destroyed(self) -> None:
        self._surface.fractional_scale = None
