"""Pictures that follow the pointer: cursors and drag icons."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

from plexyd.protocol import messages as m

from ._buffers import Buffer
from ._checks import check_picture, check_tuple
from ._frame import FOURCCS, premultiplied_bytes
from ._link import Link

if TYPE_CHECKING:
    from PIL.Image import Image

# fmt: off
CursorName = Literal[
    "hidden", "default", "context-menu", "help", "pointer", "progress", "wait", "cell",
    "crosshair", "text", "vertical-text", "alias", "copy", "move", "no-drop", "not-allowed",
    "grab", "grabbing", "e-resize", "n-resize", "ne-resize", "nw-resize", "s-resize", "se-resize",
    "sw-resize", "w-resize", "ew-resize", "ns-resize", "nesw-resize", "nwse-resize", "col-resize",
    "row-resize", "all-scroll", "zoom-in", "zoom-out",
]
# fmt: on


@dataclass(frozen=True)
class Icon:
    """A Pillow image with `scale` pixels to a logical pixel, held at the logical `hotspot`."""

    image: Image
    _: KW_ONLY
    hotspot: tuple[int, int] = (0, 0)
    scale: float = 1.0

    def __post_init__(self) -> None:
        check_picture(self.image, "an icon's image")
        check_tuple(self.hotspot, "x, y", "hotspot")
        if not self.scale > 0:
            raise ValueError(f"an icon's scale is above 0, not {self.scale!r}")


class IconSurface:
    def __init__(self, link: Link, icon: Icon) -> None:
        self.id = link.new_id()
        self.hotspot = (round(icon.hotspot[0]), round(icon.hotspot[1]))
        self._link = link
        self._size = [max(1, round(side / icon.scale)) for side in icon.image.size]
        self._buffer = Buffer(link, *icon.image.size, FOURCCS["BGRA"])
        self._buffer.memory[:] = premultiplied_bytes(icon.image, "BGRA")
        self.create()

    def create(self) -> None:
        self._link.send(
            m.CreateSurface(self.id),
            m.SetViewport(self.id, 0, 0, 0, 0, *self._size),
            m.AttachBufferId(self.id, self._buffer.id),
            m.CommitDamage(self.id, [(0, 0, self._buffer.width, self._buffer.height)]),
        )

    def close(self) -> None:
        self._link.send(m.DestroyWindow(self.id))
        self._buffer.close()
