"""The scene's list of surfaces, which is renewed in parts, always agrees with the tree."""

import asyncio
import contextlib
import random

import pytest

from plexyd._wire import Reactor
from plexyd.render.buffer import Buffer
from plexyd.render.cpu.renderer import CpuRenderer
from plexyd.render.scene import Scene
from plexyd.render.surface import Surface

SIDE = 12


def topmost(surface, x, y):
    """Children are only ever added in front here."""
    if not surface.visible:
        return None
    x, y = x - surface.x, y - surface.y
    for child in reversed(surface.children):
        if found := topmost(child, x, y):
            return found
    return surface if 0 <= x < surface.width and 0 <= y < surface.height else None


def change(scene, surfaces, dice):
    surface = dice.choice(surfaces)
    match dice.randrange(12):
        case 0:
            surface.detach()
        case 1:
            surface.set_visible(dice.random() < 0.8)
        case 2 | 3:
            surface.move(dice.randrange(-2, 4), dice.randrange(-2, 4))
        case 4 | 5:
            surface.show(Buffer.solid(0xFF000000), dice.randrange(6), dice.randrange(6))
        case 6:
            surface.restack(dice.sample(surface.children, len(surface.children)))
        case 7 if dice.random() < 0.2:
            surface.destroy()
            surfaces[surfaces.index(surface)] = Surface(scene)
        case _:
            with contextlib.suppress(ValueError):
                dice.choice([scene.root] * 6 + surfaces).add(surface)


@pytest.mark.parametrize("seed", range(4))
def test_the_surface_at_each_point_is_the_topmost_of_the_tree(seed):
    dice = random.Random(seed)
    with (
        contextlib.closing(asyncio.new_event_loop()) as loop,
        contextlib.closing(Scene(Reactor(loop), CpuRenderer())) as scene,
    ):
        surfaces = [Surface(scene) for _ in range(30)]
        # A chain, since deep surfaces take another way.
        for parent, child in zip([scene.root, *surfaces], surfaces[:20], strict=False):
            parent.add(child)
            child.show(Buffer.solid(0xFF000000), 3, 3)
        for _ in range(400):
            for _ in range(dice.randrange(1, 4)):
                change(scene, surfaces, dice)
            for _ in range(20):
                x, y = dice.randrange(-2, SIDE), dice.randrange(-2, SIDE)
                assert scene.surface_at(x, y) is topmost(scene.root, x, y)
