"""The GLES renderer, on llvmpipe, paints what the CPU renderer paints."""

import contextlib
import random
import re
import subprocess

import numpy as np
import pytest

from plexy.testing import Desktop
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Fourcc
from support.raw import Pixels, RawClient
from support.tools import ROOT, need

SIZE = (230, 170)
FORMATS = [Fourcc.ARGB8888] * 2 + [Fourcc.ABGR8888, Fourcc.XRGB8888, Fourcc.XBGR8888]
# The kernels filter with 7 bits of a pixel and llvmpipe with 8, on noise of full contrast.
SCALED_TOLERANCE = 6
# llvmpipe divides by 255 with a shortcut, which is one too low for a few of the 65,536 products.
_PRODUCTS = np.outer(255 - np.arange(256), np.arange(256))
EXACT_ALPHAS = np.flatnonzero(
    ((_PRODUCTS + (_PRODUCTS >> 8) + 128) >> 8 == (_PRODUCTS + 127) // 255).all(axis=1)
)
TRANSFORMS = ["normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270"]


@pytest.fixture(scope="module")
def pair():
    with contextlib.ExitStack() as stack:
        desktops = [
            stack.enter_context(Desktop(size=SIZE, refresh=0, decorations=False, renderer=name))
            for name in ("cpu", "gles")
        ]
        assert [each.stats()["renderer"] for each in desktops] == ["cpu", "gles"]
        yield desktops


def scribble(pixels, dice, box, opaque_box):
    """Premultiplied noise, which keeps the promise of an opaque box."""
    rows = np.ndarray(
        (pixels.height, pixels.width, 4), np.uint8, pixels.memory, 0, (pixels.stride, 4, 1)
    )
    x, y, width, height = box
    noise = np.random.default_rng(dice.getrandbits(32)).integers(0, 256, (height, width, 4))
    noise[..., 3] = EXACT_ALPHAS[noise[..., 3] % len(EXACT_ALPHAS)]
    noise[..., :3] = noise[..., :3] * noise[..., 3:] // 255
    rows[y : y + height, x : x + width] = noise
    x, y, width, height = opaque_box
    rows[y : y + height, x : x + width, 3] = 255


def box_in(dice, width, height):
    x, y = dice.randrange(width), dice.randrange(height)
    return x, y, dice.randint(1, width - x), dice.randint(1, height - y)


class Window:
    def __init__(self, client, dice, scaled):
        self.client, self.dice = client, dice
        width, height = dice.randint(1, 150), dice.randint(1, 150)
        self.id = client.create_window(width, height, dice.randint(0, 200), dice.randint(0, 140))
        self.pixels = Pixels(width, height, stride=4 * width + dice.choice([0, 0, 4, 64, 3]))
        self.opaque = (0, 0, 0, 0)
        buffer_id = client.register(self.pixels, dice.choice(FORMATS))
        kind = dice.choice(["solid", "opaque", "turned", "turned", "cropped", "plain"])
        if kind == "solid":
            buffer_id = client.new_id()
            color = dice.choice([0xFF102030, 0x80402010, 0x01010000])
            client.send(m.CreateSolidBuffer(buffer_id, color))
            client.send(m.SetViewport(self.id, 0, 0, 0, 0, width, height))
        elif kind == "opaque":
            self.opaque = box_in(dice, width, height)
            client.send(m.SetOpaqueRegion(self.id, [self.opaque]))
        elif kind == "cropped":
            size = (dice.randint(1, 150), dice.randint(1, 150)) if scaled else (0, 0)
            client.send(m.SetViewport(self.id, *box_in(dice, width, height), *size))
        elif kind == "turned":
            client.send(m.SetBufferTransform(self.id, dice.randrange(8)))
        scribble(self.pixels, dice, (0, 0, width, height), self.opaque)
        client.send(m.AttachBufferId(self.id, buffer_id))
        client.commit(self.id)

    def change(self):
        size = self.pixels.width, self.pixels.height
        boxes = [box_in(self.dice, *size) for _ in range(3)]
        for box in boxes:
            scribble(self.pixels, self.dice, box, self.opaque)
        self.client.send(m.CommitDamage(self.id, boxes))


def pictures_of_scene(desktop, seed, scaled):
    dice = random.Random(seed)
    scale = dice.choice([1, 1.25, 1.5, 2]) if scaled else 1
    desktop.set_output("HEADLESS-1", scale=scale, transform=dice.choice(TRANSFORMS))
    with RawClient(desktop.socket_path) as client:
        windows = [Window(client, dice, scaled) for _ in range(dice.randint(1, 8))]
        client.sync()
        desktop.pointer(dice.randint(0, 80), dice.randint(0, 80))
        pictures = [desktop.presented()]
        for _ in range(3):
            dice.choice(windows).change()
            client.sync()
            pictures.append(desktop.presented())
        pictures.append(desktop.screenshot(cursor=True))
        # Premultiplied again, or the faintest pixels would magnify every rounding.
        pictures.append(desktop.screenshot(window=windows[0].id).convert("RGBa"))
    desktop.wait_until(lambda: not desktop.windows())
    return [np.asarray(picture, int) for picture in pictures]


def largest_difference(desktops, seed, scaled):
    both = [pictures_of_scene(desktop, seed, scaled) for desktop in desktops]
    return max(abs(ours - theirs).max() for ours, theirs in zip(*both, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_unscaled_scenes_are_exactly_the_same(pair, seed):
    assert largest_difference(pair, seed, scaled=False) == 0


@pytest.mark.parametrize("seed", range(20))
def test_scaled_scenes_differ_only_by_the_filters_precision(pair, seed):
    assert largest_difference(pair, seed, scaled=True) <= SCALED_TOLERANCE


def test_buffers_and_screens_larger_than_any_texture_are_painted(pair, plexy_desktops, egl):
    (egl.folder / "small-textures").touch()
    cramped = plexy_desktops(size=SIZE, refresh=0, decorations=False, **egl.options)
    assert cramped.stats()["renderer"] == "gles"
    for seed in range(5):
        assert largest_difference([pair[0], cramped], seed, scaled=False) == 0


@pytest.mark.parametrize("scale", [1, 1.5])
def test_decorations_and_the_lock_are_the_same(plexy_desktops, scale):
    seen = []
    for renderer in ("cpu", "gles"):
        desktop = plexy_desktops(size=(400, 300), scale=scale, renderer=renderer)
        with RawClient(desktop.socket_path) as client, RawClient(desktop.socket_path) as locker:
            client.show_window((200, 30, 40), 180, 100, 30, 50, title="Grüße")
            desktop.screenshot()
            unlocked = desktop.presented()
            locker.send(m.SessionLock(1))
            desktop.wait_until(lambda: desktop.stats()["locked"])  # noqa: B023
            seen.append(np.asarray([unlocked, desktop.presented(), desktop.screenshot()], int))
    assert abs(seen[0] - seen[1]).max() <= (0 if scale == 1 else SCALED_TOLERANCE)
    assert (seen[1][0] != seen[1][1]).any()


@pytest.mark.slow
def test_the_declarations_are_those_of_the_real_headers():
    ours = (ROOT / "plexyd/render/gles/abi.h").read_text().replace("\\\n", "")
    constants = re.findall(r"(?m)^    (\w+) = (\w+),", ours)
    functions = re.findall(r"\bF\(([^,]+), (\w+),([^)]*)\)", ours)
    assert len(constants) > 50 and len(functions) > 70
    headers = ["EGL/egl.h", "EGL/eglext.h", "GLES2/gl2.h", "GLES2/gl2ext.h", "gbm.h"]
    lines = [
        "#define EGL_EGLEXT_PROTOTYPES\n#define GL_GLEXT_PROTOTYPES\n#include <type_traits>",
        *(f'#include "{need(f"/usr/include/{header}")}"' for header in headers),
        *(f"static_assert({name} == {value});" for name, value in constants),
        *(
            f"static_assert(std::is_same_v<decltype({name}), {result}({arguments})>);"
            for result, name, arguments in functions
        ),
    ]
    result = subprocess.run(
        [need("g++"), "-std=c++17", "-fsyntax-only", "-xc++", "-"],
        input="\n".join(lines),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
