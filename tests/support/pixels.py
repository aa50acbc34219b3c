"""Scenes for the pixel kernels, and the ways to paint them."""

import ctypes
import mmap
import struct
from dataclasses import dataclass, field

import numpy as np
from hypothesis import strategies as st

from plexyd.render.cpu import kernels

ARGB, XRGB, ABGR, XBGR = range(4)
UNPAINTED = 0x12345678
QUAD = struct.Struct("@PIiiii4d3B8i0P")  # Quad of compose.h


@dataclass
class Quad:
    box: tuple
    size: tuple = None  # of the buffer; None for a quad of colour
    color: int = 0
    format: int = ARGB
    source: tuple = None
    turn: tuple = (False, False, False)  # swap_axes, mirror_x, mirror_y
    opaque: tuple = (0, 0, 0, 0)
    padding: int = 0
    seed: int = 0
    given: np.ndarray = field(default=None, repr=False)

    def pixels(self):
        """Noise that is not always premultiplied, with clear and opaque runs in it."""
        if self.given is not None:
            return self.given
        width, height = self.size
        random = np.random.default_rng(self.seed)
        pixels = random.integers(0, 1 << 32, width * height, np.uint32)
        if self.seed % 2:
            pixels &= (pixels >> 26) * 0x010101 | 0xFF000000
        runs = np.repeat(random.integers(0, 4, len(pixels) // 23 + 1), 23)[: len(pixels)]
        pixels[runs == 0] |= 0xFF000000
        pixels[runs == 1] = 0
        return pixels.reshape(height, width)

    def memory(self):
        if not self.size:
            return b""
        return (b"\xaa" * self.padding).join(row.tobytes() for row in self.pixels())

    def packed(self, address):
        width, height = self.size or (0, 0)
        return QUAD.pack(
            *(address, self.color, width, height, 4 * width + self.padding, self.format),
            *(self.source or (0, 0, width, height)),
            *(*self.turn, *self.box, *self.opaque),
        )


@dataclass
class Scene:
    size: tuple
    quads: list
    background: int = 0xFF203040
    damage: list = None

    def boxes(self):
        return [(0, 0, *self.size)] if self.damage is None else self.damage

    def packed_damage(self):
        return b"".join(struct.pack("4i", *box) for box in self.boxes())


_libc = ctypes.CDLL(None)
_libc.mprotect.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]


def fenced(data, at_end=True):
    """A copy that touches a page which faults when read or written."""
    page = mmap.PAGESIZE
    length = -(-len(data) // page) * page
    memory = mmap.mmap(-1, length + 2 * page)
    start = page + (length - len(data) if at_end else 0)
    memory[start : start + len(data)] = data
    address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    assert _libc.mprotect(address, page, 0) == _libc.mprotect(address + page + length, page, 0) == 0
    return np.frombuffer(memory, np.uint8, len(data), start)


def _exported_paint():
    """The very function that the renderer's modules call."""
    capsule = kernels.__pyx_capi__["paint"]
    name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    address = pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    struct_, count = ctypes.c_char_p, ctypes.c_int
    return ctypes.PYFUNCTYPE(count, struct_, ctypes.c_uint32, *[struct_, count] * 2)(address)


def paint(scene):
    width, height = scene.size
    target = fenced(np.full(width * height, UNPAINTED, np.uint32).tobytes())
    buffers = [fenced(quad.memory(), at_end=quad.seed % 3) for quad in scene.quads]
    quads = b"".join(
        quad.packed(buffer.ctypes.data if quad.size else 0)
        for quad, buffer in zip(scene.quads, buffers, strict=True)
    )
    _exported_paint()(
        struct.pack("@P3i0P", target.ctypes.data, width, height, 4 * width),
        *(scene.background, quads, len(scene.quads), scene.packed_damage(), len(scene.boxes())),
    )
    return target.view(np.uint32).reshape(height, width)


def assert_same_pixels(actual, expected):
    wrong = np.argwhere(actual != expected)
    if len(wrong):
        y, x = wrong[0]
        raise AssertionError(
            f"{len(wrong)} differ; ({x}, {y}) is {actual[y, x]:08x}, not {expected[y, x]:08x}"
        )


def random_quad(random, width, height):
    def box():
        x, y = random.randint(-20, width - 1), random.randint(-20, height - 1)
        if random.random() < 0.3:
            return (min(x, 0), min(y, 0), width + random.randint(0, 9), height)
        return (x, y, x + random.randint(1, width + 20), y + random.randint(1, height + 20))

    quad = Quad(box(), seed=random.randrange(1000), opaque=box())
    if random.random() < 0.8:
        quad.opaque = (0, 0, 0, 0)
    kind = random.choice(["color", "plain", "plain", "turned", "scaled", "cropped"])
    if kind == "color":
        quad.color = random.getrandbits(32) | random.choice([0, 0, 0xFF000000])
        return quad
    quad.format = random.choice([ARGB, ARGB, ARGB, ABGR, ABGR, XRGB, XBGR])
    quad.padding = random.choice([0, 0, 1, 2, 7, 64])
    if kind != "plain" and random.random() < 0.7:
        quad.turn = tuple(random.random() < 0.5 for _ in range(3))
    x1, y1, x2, y2 = quad.box
    shown = (y2 - y1, x2 - x1) if quad.turn[0] else (x2 - x1, y2 - y1)
    if kind in ("plain", "turned"):
        left, top = random.choice([0, 3]), random.choice([0, 2])
        quad.size, quad.source = (shown[0] + left, shown[1] + top), (left, top, *shown)
        return quad
    quad.size = tuple(random.choice([1, 2, 2 * side, random.randint(1, 90)]) for side in shown)
    if kind == "cropped":
        x, y = (random.randrange(256 * side) for side in quad.size)
        sides = (
            random.randint(1, 256 * quad.size[0] - x),
            random.randint(1, 256 * quad.size[1] - y),
        )
        quad.source = tuple(value / 256 for value in (x, y, *sides))
    return quad


@st.composite
def scenes(draw):
    width = draw(st.integers(1, 80) | st.integers(250, 600))
    height = draw(st.integers(1, 80))
    quads = [
        random_quad(random, width, height)
        for random in draw(st.lists(st.randoms(use_true_random=True), min_size=1, max_size=14))
    ]
    xs, ys = (st.lists(st.integers(0, side), min_size=2, max_size=2) for side in (width, height))
    boxes = st.builds(lambda x, y: (min(x), min(y), max(x), max(y)), xs, ys)
    background = draw(st.sampled_from([0xFF203040, 0, 0x80402010]))
    return Scene((width, height), quads, background, draw(st.none() | st.lists(boxes, max_size=4)))
