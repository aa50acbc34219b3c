"""Paints a scene with libpixman, one quad at a time."""

import ctypes
import functools
import math

import numpy as np

from plexyd.system.libraries import load
from support.pixels import UNPAINTED

OVER, PAD, BILINEAR, ONE = 3, 2, 4, 65536
FORMATS = [0x20028888, 0x20020888, 0x20038888, 0x20030888]  # in the order of PixelFormat


@functools.cache
def pixman():
    library = load("libpixman-1.so.0", "libpixman-1-0")
    library.pixman_image_create_bits.restype = ctypes.c_void_p
    return library


def image(pixels, format):
    height, width = pixels.shape
    address = ctypes.c_void_p(pixels.ctypes.data)
    return ctypes.c_void_p(
        pixman().pixman_image_create_bits(FORMATS[format], width, height, address, 4 * width)
    )


def intersection(a, b):
    return (*map(max, a[:2], b[:2]), *map(min, a[2:], b[2:]))


def axis(start, length, mirrored, box, visible, index):
    """A row of pixman's matrix, whose origin is the quad's first pixel on the target."""
    scale = length / (box[index + 2] - box[index])
    along = (visible[index] - box[index] + 0.5) * scale
    centre = (start + length - along if mirrored else start + along) - int(start)
    step = int(scale * ONE + 0.5) * (-1 if mirrored else 1)
    row = [0, 0, int(centre * ONE + 0.5) - (step + 1 >> 1)]
    row[index] = step
    return row


def draw(target, quad, visible, part, opaque):
    x1, y1, x2, y2 = intersection(visible, part)
    if x1 >= x2 or y1 >= y2:
        return
    if quad.size:
        x, y, width, height = quad.source or (0, 0, *quad.size)
        shown = np.s_[int(y) : math.ceil(y + height), int(x) : math.ceil(x + width)]
        pixels = np.ascontiguousarray(quad.pixels()[shown])
        source = image(pixels, quad.format | opaque)
        swap, mirror_x, mirror_y = quad.turn
        matrix = axis(x, width, mirror_x, quad.box, visible, int(swap))
        matrix += axis(y, height, mirror_y, quad.box, visible, int(not swap))
        pixman().pixman_image_set_transform(source, (ctypes.c_int32 * 9)(*matrix, 0, 0, ONE))
        pixman().pixman_image_set_filter(source, BILINEAR, None, 0)
    else:
        pixels = np.array([[quad.color]], np.uint32)
        source = image(pixels, int(opaque))
    pixman().pixman_image_set_repeat(source, PAD)
    offset = x1 - visible[0], y1 - visible[1]
    pixman().pixman_image_composite32(
        OVER, source, None, target, *offset, 0, 0, x1, y1, x2 - x1, y2 - y1
    )
    pixman().pixman_image_unref(source)


def expected_pixels(scene):
    whole = np.full(scene.size[::-1], scene.background, np.uint32)
    target = image(whole, 0)
    for quad in reversed(scene.quads):
        visible = intersection(quad.box, (0, 0, *scene.size))
        draw(target, quad, visible, visible, opaque=False)
        draw(target, quad, visible, quad.opaque, opaque=True)
    pixman().pixman_image_unref(target)
    result = np.full_like(whole, UNPAINTED)
    for x1, y1, x2, y2 in scene.boxes():
        result[y1:y2, x1:x2] = whole[y1:y2, x1:x2]
    return result
