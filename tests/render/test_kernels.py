"""Every set of kernels paints exactly what pixman paints, and touches no other memory."""

import itertools
import platform
import random
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from plexyd.render.cpu import kernels
from support.pixels import (
    UNPAINTED,
    XRGB,
    Quad,
    Scene,
    assert_same_pixels,
    paint,
    random_quad,
    scenes,
)
from support.pixels_oracle import expected_pixels
from support.tools import need

SOURCES = Path(__file__).parents[2] / "plexyd/render/cpu/pixels"
NEON_EMULATED = pytest.param("neon under qemu", marks=pytest.mark.slow)


def emulated_painter(directory):
    need("aarch64-linux-gnu-gcc")
    need("qemu-aarch64")
    program = directory / "paint"
    sources = [Path(__file__).with_name("paint_scenes.c"), *SOURCES.glob("*.c")]
    flags = ["-O2", "-static", "-pthread", "-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE"]
    subprocess.run(
        ["aarch64-linux-gnu-gcc", *flags, f"-I{SOURCES}", *sources, "-o", program], check=True
    )

    def paint_there(scene):
        width, height = scene.size
        counts = len(scene.quads), len(scene.boxes())
        buffers = [quad.memory() for quad in scene.quads]
        process.stdin.writelines(
            [
                struct.pack("4iI", width, height, *counts, scene.background),
                np.full(width * height, UNPAINTED, np.uint32).tobytes(),
                scene.packed_damage(),
                *map(Quad.packed, scene.quads, map(len, buffers)),
                *buffers,
            ]
        )
        process.stdin.flush()
        pixels = np.frombuffer(process.stdout.read(4 * width * height), np.uint32)
        return pixels.reshape(height, width)

    command = ["qemu-aarch64", program, "neon"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield paint_there


@pytest.fixture(
    scope="module",
    params=kernels.supported_kernels() + [NEON_EMULATED] * (platform.machine() == "x86_64"),
)
def painter(request, tmp_path_factory):
    if request.param.endswith("qemu"):
        yield from emulated_painter(tmp_path_factory.mktemp("neon"))
        return
    before = kernels.active_kernels()
    kernels.use_kernels(request.param)
    yield paint
    kernels.use_kernels(before)


def check(painter, scene):
    assert_same_pixels(painter(scene), expected_pixels(scene))


def picture(pixels, box=None, **options):
    height, width = pixels.shape
    return Quad(box or (0, 0, width, height), (width, height), given=pixels, **options)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(scenes())
def test_any_scene_matches_pixman(painter, scene):
    check(painter, scene)


def test_every_alpha_over_every_value(painter):
    values = np.tile(np.arange(256, dtype=np.uint32), (256, 1))
    above = values.T << 24 | values.T << 16 | 0xC800  # green is not premultiplied and saturates
    check(painter, Scene((256, 256), [picture(above), picture(values * 0x01010101)], background=0))


def test_every_pair_of_filter_weights(painter):
    check(painter, Scene((512, 512), [Quad((0, 0, 512, 512), (4, 4), seed=4)]))


@pytest.mark.parametrize("turn", list(itertools.product([False, True], repeat=3)), ids=str)
def test_turning_moves_pixels_and_changes_none(painter, turn):
    pixels = Quad(None, (150, 77)).pixels() | 0xFF000000
    swap, mirror_x, mirror_y = turn
    expected = pixels[:: -1 if mirror_y else 1, :: -1 if mirror_x else 1]
    expected = expected.T if swap else expected
    size = expected.shape[::-1]
    scene = Scene(size, [picture(pixels, (0, 0, *size), turn=turn)])
    assert_same_pixels(painter(scene), expected)


def test_scaling_maps_pixel_centres_to_pixel_centres(painter):
    ramp = np.array([[0, 40, 80, 120]], np.uint32)
    doubled = painter(Scene((8, 1), [picture(ramp, (0, 0, 8, 1), format=XRGB)]))
    halved = painter(Scene((2, 1), [picture(ramp, (0, 0, 2, 1), format=XRGB)]))
    assert list(doubled[0] & 0xFF) == [0, 10, 30, 50, 70, 90, 110, 120]
    assert list(halved[0] & 0xFF) == [20, 100]


def test_nothing_outside_the_source_rectangle_shows(painter):
    pixels = np.full((4, 4), 0xFFFF0000, np.uint32)
    pixels[1:3, 1:3] = 0xFF0000FF
    scene = Scene((33, 33), [picture(pixels, (0, 0, 33, 33), source=(1, 1, 2, 2))])
    assert (painter(scene) == 0xFF0000FF).all()


@pytest.mark.parametrize(
    "quad",
    [
        Quad((-(1 << 28), -(1 << 28), 1 << 28, 1 << 28), (5, 3), seed=1),
        Quad((3, 3, 5, 4), (16384, 2), seed=1),
        Quad((3, 3, 6, 5), (2, 16384), turn=(True, True, False), seed=1),
        Quad((0, 0, 9000, 6), (9000, 6), seed=1),
        Quad((0, 0, 9000, 6), (700, 9), format=XRGB, seed=1),
        Quad((0, 0, 9000, 6), color=0x80112233),
    ],
    ids=["huge", "shrunk", "shrunk and turned", "wide", "wide and scaled", "wide colour"],
)
def test_extreme_sizes(painter, quad):
    check(painter, Scene((9000, 6), [quad]))


@pytest.mark.parametrize("format", range(4))
def test_a_wide_copy_may_start_and_end_anywhere_in_a_cache_line(painter, format):
    boxes = [(row % 16, row, 1040 + row // 16, row + 1) for row in range(256)]
    quad = Quad((0, 0, 1056, 256), (1056, 256), format=format, opaque=(0, 0, 1056, 256), seed=2)
    check(painter, Scene((1056, 256), [quad], damage=boxes))


def test_a_thousand_translucent_layers(painter):
    quads = [
        Quad((i % 97, i % 61, i % 97 + 40, i % 61 + 30), (40, 30), seed=i) for i in range(1000)
    ]
    check(painter, Scene((140, 90), quads))


@pytest.mark.parametrize("seed", range(8))
def test_a_crowd_of_every_kind_of_quad(painter, seed):
    generator = random.Random(seed)
    quads = [random_quad(generator, 300, 150) for _ in range(120)]
    # Small, so that the upper ones do not hide the rest.
    quads = [quad for quad in quads if seed % 2 or quad.box[2] - quad.box[0] < 150]
    quads[:0] = [
        Quad((i, i % 7, i + 290, 140), (290, 140 - i % 7), seed=i) for i in range(5 * seed)
    ]
    check(painter, Scene((300, 150), quads, background=0x80102030 if seed % 3 else 0xFF102030))


def test_a_repaint_large_enough_for_threads(painter):
    generator = random.Random(5)
    quads = [random_quad(generator, 500, 900) for _ in range(6)]
    check(painter, Scene((1400, 900), [*quads, Quad((0, 0, 1400, 900), (1400, 900))]))


def test_no_layers_give_the_background(painter):
    assert (painter(Scene((70, 70), [], background=0x80102030)) == 0x80102030).all()


def test_a_wide_scaled_row_may_start_and_end_anywhere_in_a_cache_line(painter):
    boxes = [(row % 16, row, 1040 + row // 16, row + 2) for row in range(256)]
    quad = Quad((0, 0, 1056, 257), (704, 171), format=XRGB, seed=2)
    check(painter, Scene((1056, 257), [quad], damage=boxes))


@pytest.mark.parametrize("mirrored", [False, True])
def test_every_scale_at_which_one_load_may_or_may_not_reach_all_taps(painter, mirrored):
    quads = [
        Quad((0, 2 * y, 37, 2 * y + 2), (1 + y, 3), format=y % 4, turn=(False, mirrored, False))
        for y in range(100)
    ]
    check(painter, Scene((37, 200), quads))


@pytest.mark.parametrize("size", [(1, 70), (701, 1), (1, 1)], ids=str)
def test_one_row_or_column_stretched(painter, size):
    for format, turn in enumerate(itertools.product([False], [False, True], [False, True])):
        quad = Quad((-2, 3, 699, 73), size, format=format, turn=turn, seed=1)
        check(painter, Scene((700, 80), [quad], damage=[(0, 0, 512, 64), (7, 9, 700, 80)]))


def test_the_processor_decides_which_kernels_are_offered():
    flags = Path("/proc/cpuinfo").read_text().split()
    offered = {"avx512": "avx512bw", "avx512-streaming": "avx512bw"}
    offered |= {"avx2": "avx2", "avx2-streaming": "avx2", "neon": "asimd"}
    expected = [name for name, flag in offered.items() if flag in flags]
    assert kernels.supported_kernels() == [*expected, "portable"]


def test_unknown_kernels_are_refused():
    with pytest.raises(ValueError, match="no kernels named 'mmx'"):
        kernels.use_kernels("mmx")
