"""A picture of the server's own that is put together from buffers, and takes no input."""

from __future__ import annotations

from collections.abc import Sequence

from ...render.buffer import Buffer
from ...render.scene import Scene
from ...render.surface import Surface
from ..base.rects import Rect

Piece = tuple[Buffer | None, Rect]


class Pieces:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.group = Surface(scene)
        self._surfaces: list[Surface] = []

    def show(self, pieces: Sequence[Piece]) -> None:
        """Bottom first. Only those that differ from the last time cause damage."""
        pieces = [piece for piece in pieces if 0 not in piece[1].size]
        while len(self._surfaces) > len(pieces):
            self._surfaces.pop().destroy()
        while len(self._surfaces) < len(pieces):
            self._surfaces.append(Surface(self._scene))
            self._surfaces[-1].set_input_region_now(())
            self.group.add(self._surfaces[-1])
        for surface, (buffer, rect) in zip(self._surfaces, pieces, strict=True):
            surface.move(rect.x, rect.y)
            if surface.buffer is not buffer or (surface.width, surface.height) != rect.size:
                surface.show(buffer, *rect.size)

    def end(self) -> None:
        for surface in (*self._surfaces, self.group):
            surface.destroy()
