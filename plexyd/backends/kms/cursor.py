"""The hardware cursor of one CRTC.

It uses the cursor ioctls on atomic drivers too: they take effect at once, even while a flip is
pending, where an atomic commit would have to wait its turn.
"""

from __future__ import annotations

import contextlib
import logging

from ...render.pointer import Pointer
from ...render.screen import Screen
from ...system.drm import card as drm
from .modesetting import Box

log = logging.getLogger(__name__)


class HardwareCursor:
    """Leaves the cursor to the screen's painting whenever the hardware cannot show it."""

    def __init__(self, card: drm.Card, crtc_id: int, screen: Screen, pointer: Pointer) -> None:
        self._card = card
        self._crtc_id = crtc_id
        self._screen = screen
        self._pointer = pointer
        self._width = card.capability(drm.Cap.CURSOR_WIDTH) or 64
        self._height = card.capability(drm.Cap.CURSOR_HEIGHT) or 64
        self._images: list[drm.DumbBuffer] = []
        self._shown_serial: int | None = None
        self._in_use = False
        try:
            card.set_cursor(crtc_id, None)
            for _ in range(2):
                self._images.append(drm.DumbBuffer(card, self._width, self._height))
        except OSError:
            self.close()
        # The cursor ioctls are told no stride: they assume packed rows.
        if any(image.stride != 4 * image.width for image in self._images):
            self.close()

    def _fits(self, box: Box | None) -> bool:
        return box is None or (box[2] - box[0] <= self._width and box[3] - box[1] <= self._height)

    def use_if_possible(self) -> None:
        if self._images and not self._in_use and self._fits(self._screen.cursor_box()):
            self._in_use = True
            self._screen.set_cursor_plane(self._update)
            self._update()

    def _update(self) -> None:
        box = self._screen.cursor_box()
        try:
            if not self._fits(box):
                self._step_aside()
            elif box is None:
                self._hide()
            else:
                self._show(box)
        except PermissionError:
            pass  # A VT switch has taken the card, and the news of it is on its way.
        except OSError as error:
            log.warning("drawing the cursor in software: %s", error.strerror)
            self.close()

    def _show(self, box: Box) -> None:
        self._card.move_cursor(self._crtc_id, box[0], box[1])
        if self._shown_serial != self._screen.cursor_serial:
            self._images.reverse()
            image = self._images[0]
            self._screen.paint_cursor(image.pixels, image.width, image.height, image.stride)
            self._card.set_cursor(self._crtc_id, image, self._hotspot(box))
            self._shown_serial = self._screen.cursor_serial

    def _hotspot(self, box: Box) -> tuple[int, int]:
        """A virtual machine's viewer draws the image itself, and places it by this."""
        screen, pointer = self._screen, self._pointer
        x, y = screen.to_layout(0, 0)

        def fraction_towards(across: int, down: int) -> float:
            end_x, end_y = screen.to_layout(across, down)
            dx, dy = end_x - x, end_y - y
            return ((pointer.x - x) * dx + (pointer.y - y) * dy) / (dx * dx + dy * dy)

        column = int(fraction_towards(1, 0) * screen.pixel_width + 1e-6) - box[0]
        row = int(fraction_towards(0, 1) * screen.pixel_height + 1e-6) - box[1]
        return min(max(column, 0), self._width - 1), min(max(row, 0), self._height - 1)

    def _hide(self) -> None:
        if self._shown_serial is not None:
            self._shown_serial = None
            self._card.set_cursor(self._crtc_id, None)

    def _step_aside(self) -> None:
        if self._in_use:
            self._in_use = False
            self._screen.set_cursor_plane(None)
        self._hide()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._step_aside()
        while self._images:
            self._images.pop().close()
