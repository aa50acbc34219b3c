"""Which renderer paints: the choice at the start, and again after a GPU has failed."""

from __future__ import annotations

import logging
import time

from ..system.drm.nodes import render_nodes
from ..system.libraries import MissingLibraryError
from .cpu.renderer import CpuRenderer
from .renderer import Renderer
from .scene import Scene

log = logging.getLogger(__name__)

# A GPU that fails this often is given up: each rebuild freezes the screen for a moment.
_MAX_LOSSES, _WITHIN_SECONDS = 3, 60


def open_renderer(wanted: str, card: str | None) -> Renderer:
    """`wanted` is auto, cpu or gles. Only gles settles for a software EGL."""
    if wanted == "cpu":
        return CpuRenderer("it was asked for")
    nodes: list[str | None] = [*render_nodes(card)]
    if wanted == "gles":
        nodes.append(None)
    if not nodes:
        return CpuRenderer("there is no GPU")

    from .gles.context import GlesError
    from .gles.renderer import GlesRenderer

    failures = []
    for node in nodes:
        try:
            return GlesRenderer(node)
        except (GlesError, MissingLibraryError) as error:
            failures.append(f"{node or 'software'}: {error}")
    log.warning("GLES does not work (%s)", "; ".join(failures))
    return CpuRenderer(f"GLES does not work ({failures[0]})")


class RendererChoice:
    """Keeps a working renderer in the scene."""

    def __init__(self, scene: Scene, wanted: str, card: str | None) -> None:
        self._scene = scene
        self._wanted = wanted
        self._card = card
        self._losses: list[float] = []
        scene.on_renderer_lost = self._replace
        scene.use_renderer(open_renderer(wanted, card))

    def announce(self) -> None:
        renderer = self._scene.renderer
        log.info("using the %s renderer: %s", renderer.name, renderer.reason)

    def _replace(self, cause: str) -> None:
        now = time.monotonic()
        self._losses = [each for each in self._losses if now - each < _WITHIN_SECONDS] + [now]
        log.warning("the renderer is lost: %s", cause)
        # The old context goes first, since a thread has only one.
        self._scene.renderer.close()
        if len(self._losses) < _MAX_LOSSES:
            renderer = open_renderer(self._wanted, self._card)
        else:
            renderer = CpuRenderer(f"the GPU failed {_MAX_LOSSES} times in a minute")
        self._scene.use_renderer(renderer)
        self.announce()
