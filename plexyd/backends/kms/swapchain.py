"""The two buffers that a monitor's frames are painted into, and the choice of their kind."""

from __future__ import annotations

import contextlib
import functools
import logging
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from ...protocol.constants import Fourcc
from ...render.renderer import Framebuffer, Renderer
from ...system.drm import card as drm
from ...system.drm.formats import IMPLICIT, MAX_LISTED, without_alpha
from .framebuffers import add_framebuffer

log = logging.getLogger(__name__)

Formats = Collection[tuple[int, int]]


class Target(NamedTuple):
    framebuffer: Framebuffer
    fb_id: int


# Makes a target of a size, and leaves on the stack what frees it.
_Allocator = Callable[[tuple[int, int], contextlib.ExitStack], Target]


def dumb_target(card: drm.Card, size: tuple[int, int], undo: contextlib.ExitStack) -> Target:
    dumb = undo.enter_context(contextlib.closing(drm.DumbBuffer(card, *size)))
    fb_id = card.add_framebuffer(dumb.handle, size, dumb.stride, Fourcc.XRGB8888)
    undo.callback(card.remove_framebuffer, fb_id)
    framebuffer = Framebuffer(dumb.pixels, *size, dumb.stride)
    return Target(undo.enter_context(contextlib.closing(framebuffer)), fb_id)


def _gpu_target(
    card: drm.Card,
    renderer: Renderer,
    modifiers: list[int],
    size: tuple[int, int],
    undo: contextlib.ExitStack,
) -> Target:
    framebuffer = renderer.allocate_scanout(*size, modifiers)
    undo.callback(framebuffer.close)
    assert framebuffer.buffer is not None
    fb_id = add_framebuffer(card, framebuffer.buffer)
    undo.callback(card.remove_framebuffer, fb_id)
    return Target(framebuffer, fb_id)


def _allocators(
    card: drm.Card, renderer: Renderer, plane_formats: Formats
) -> Iterator[tuple[str, _Allocator]]:
    """Best first. A listed modifier can still be too much for the card's bandwidth."""
    if plane_formats:
        shared = [m for m in renderer.target_modifiers() if (Fourcc.XRGB8888, m) in plane_formats]
        if shared:
            yield (
                "GPU buffers with modifiers",
                functools.partial(_gpu_target, card, renderer, shared),
            )
        yield "GPU buffers", functools.partial(_gpu_target, card, renderer, [])
    yield "dumb buffers", functools.partial(dumb_target, card)


def scanout_formats(renderer: Renderer, plane_formats: Formats) -> list[tuple[int, int]]:
    """Those that the plane can show, and the renderer can too when something covers them."""
    return [
        (fourcc, modifier)
        for fourcc, modifier in renderer.formats[:MAX_LISTED]
        if (without_alpha(fourcc), modifier) in plane_formats
    ]


def formats_of_plane(card: drm.Card, plane_id: int) -> Formats:
    return card.plane_formats(plane_id) if plane_id else {(Fourcc.XRGB8888, IMPLICIT)}


class Swapchain:
    def __init__(
        self,
        card: drm.Card,
        renderer: Renderer,
        plane_formats: Formats,
        size: tuple[int, int],
        show: Callable[[int], None],
    ) -> None:
        """Takes the first kind of buffer that `show` accepts, or raises OSError.

        With no `plane_formats` the card is not the renderer's own, and gets copies.
        """
        self.renderer = renderer
        for self.kind, allocate in _allocators(card, renderer, plane_formats):
            try:
                with contextlib.ExitStack() as undo:
                    self.targets = allocate(size, undo), allocate(size, undo)
                    show(self.targets[0].fb_id)
                    self.close = undo.pop_all().close
                return
            except OSError as error:
                log.debug("%s do not work: %s", self.kind, error)
                failure = error
        raise failure
