"""DMA-BUFs as a card's framebuffers."""

from __future__ import annotations

import contextlib
import errno
import weakref

from ...render.buffer import Buffer
from ...system.drm import card as drm
from ...system.drm.formats import IMPLICIT, LINEAR, without_alpha


def add_framebuffer(card: drm.Card, buffer: Buffer) -> int:
    """Only opaque buffers are shown, and primary planes often refuse formats with alpha."""
    assert buffer.planes is not None
    modifier = buffer.modifier
    if not card.capability(drm.Cap.ADDFB2_MODIFIERS):
        if modifier not in (LINEAR, IMPLICIT):
            raise OSError(errno.EINVAL, "the card takes no modifiers")
        modifier = IMPLICIT
    with contextlib.ExitStack() as handles:
        planes = []
        for plane in buffer.planes:
            handle = card.import_dmabuf(plane.fd)
            # Handles are not counted, and two buffers may share one; the framebuffer needs none.
            handles.callback(card.close_handle, handle)
            planes.append((handle, plane.stride, plane.offset))
        size = buffer.width, buffer.height
        return card.add_planar_framebuffer(planes, size, without_alpha(buffer.fourcc), modifier)


class _Import:
    """A client's buffer as one card knows it, for as long as the buffer lives."""

    def __init__(self, card: drm.Card, fb_id: int) -> None:
        self.fb_id = fb_id
        self.remove = weakref.finalize(self, card.remove_framebuffer, fb_id)


class Imports:
    """Turns clients' DMA-BUFs into framebuffers of one card, each at most once."""

    def __init__(self, card: drm.Card) -> None:
        self._card = card
        self._live: weakref.WeakSet[_Import] = weakref.WeakSet()

    def _cache(self, buffer: Buffer) -> dict[Imports, _Import | None]:
        if not isinstance(buffer.backend_data, dict):
            buffer.backend_data = {}
        return buffer.backend_data

    def add(self, buffer: Buffer) -> None:
        """Leaves the import in the buffer's `backend_data`, or None if the card cannot show it."""
        try:
            self._cache(buffer)[self] = self._import(buffer)
        except OSError:
            self._cache(buffer)[self] = None

    def _import(self, buffer: Buffer) -> _Import:
        imported = _Import(self._card, add_framebuffer(self._card, buffer))
        self._live.add(imported)
        return imported

    def forget(self, buffer: Buffer) -> None:
        """Takes the buffer off any plane that still shows it, which needs no DRM master."""
        if imported := self._cache(buffer).pop(self, None):
            imported.remove()

    def close(self) -> None:
        for imported in list(self._live):
            imported.remove()
