"""What a plane can show: the server's own dumb buffers, and clients' DMA-BUFs."""

from __future__ import annotations

import contextlib
import weakref

from ...protocol.constants import Fourcc
from ...render.buffer import Buffer
from ...render.renderer import Framebuffer
from ...system.drm import card as drm

# Only opaque buffers are scanned out, and primary planes often refuse formats with alpha.
_WITHOUT_ALPHA = {Fourcc.ARGB8888: Fourcc.XRGB8888, Fourcc.ABGR8888: Fourcc.XBGR8888}


class Canvas:
    """A dumb buffer that the screen paints into."""

    def __init__(self, card: drm.Card, width: int, height: int) -> None:
        with contextlib.ExitStack() as undo:
            dumb = drm.DumbBuffer(card, width, height)
            undo.callback(dumb.close)
            size = width, height
            self.fb_id = card.add_framebuffer(dumb.handle, size, dumb.stride, Fourcc.XRGB8888)
            undo.callback(card.remove_framebuffer, self.fb_id)
            self.target = Framebuffer(dumb.pixels, width, height, dumb.stride)
            undo.callback(self.target.close)
            self.close = undo.pop_all().close


class _Import:
    """A client's buffer as one card knows it, for as long as the buffer lives."""

    def __init__(self, card: drm.Card, fb_id: int) -> None:
        self.fb_id = fb_id
        self.remove = weakref.finalize(self, card.remove_framebuffer, fb_id)


class Imports:
    """Turns clients' DMA-BUFs into framebuffers of one card, each at most once."""

    def __init__(self, card: drm.Card) -> None:
        self._card = card
        self._declare_linear = bool(card.capability(drm.Cap.ADDFB2_MODIFIERS))
        self._live: weakref.WeakSet[_Import] = weakref.WeakSet()

    def _cache(self, buffer: Buffer) -> dict[Imports, _Import | None]:
        if not isinstance(buffer.backend_data, dict):
            buffer.backend_data = {}
        return buffer.backend_data

    def framebuffer(self, buffer: Buffer) -> int | None:
        """None if the card cannot show this buffer."""
        cache = self._cache(buffer)
        if self not in cache:
            try:
                cache[self] = self._import(buffer)
            except OSError:
                cache[self] = None
        imported = cache[self]
        return imported.fb_id if imported else None

    def _import(self, buffer: Buffer) -> _Import:
        handle = self._card.import_dmabuf(buffer.dmabuf_fd)
        try:
            fb_id = self._card.add_framebuffer(
                handle,
                (buffer.width, buffer.height),
                buffer.stride,
                _WITHOUT_ALPHA.get(buffer.fourcc, buffer.fourcc),
                buffer.offset,
                self._declare_linear,
            )
        finally:
            # Handles are not counted, and two buffers may share one; the framebuffer needs none.
            self._card.close_handle(handle)
        imported = _Import(self._card, fb_id)
        self._live.add(imported)
        return imported

    def forget(self, buffer: Buffer) -> None:
        """Takes the buffer off any plane that still shows it, which needs no DRM master."""
        if imported := self._cache(buffer).pop(self, None):
            imported.remove()

    def close(self) -> None:
        for imported in list(self._live):
            imported.remove()
