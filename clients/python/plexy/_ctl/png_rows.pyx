# cython: boundscheck=False, wraparound=False, cdivision=True
"""Turns the server's pixels into PNG's filtered rows."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int16_t, uint8_t, uint32_t
from libc.string cimport memcmp, memcpy, memset

cdef enum:
    NONE = 0
    UP = 2
    PAETH = 4
    # Paeth's loop takes this many bytes at a time, so that the compiler vectorizes it.
    BLOCK = 16


cdef inline uint32_t pixel_at(const uint8_t *row, Py_ssize_t x) noexcept:
    cdef uint32_t pixel
    memcpy(&pixel, row + 4 * x, 4)
    return pixel


cdef Py_ssize_t to_rgb(uint8_t *output, const uint8_t *row, Py_ssize_t width) noexcept:
    """Writes one byte too many. Returns how often the colour changes along the row."""
    cdef Py_ssize_t x, changes = 0
    cdef uint32_t pixel, last = 0
    for x in range(width):
        pixel = pixel_at(row, x)
        pixel = (pixel >> 16 & 0xFF) | (pixel & 0xFF00) | (pixel & 0xFF) << 16
        memcpy(output + 3 * x, &pixel, 4)
        changes += pixel != last
        last = pixel
    return changes


cdef Py_ssize_t to_rgba(uint8_t *output, const uint8_t *row, Py_ssize_t width) noexcept:
    """PNG's colours are not premultiplied."""
    cdef Py_ssize_t x, changes = 0
    cdef int channel
    cdef uint32_t alpha, value, last = 0
    for x in range(width):
        alpha = output[4 * x + 3] = row[4 * x + 3]
        for channel in range(3):
            value = row[4 * x + 2 - channel]
            if alpha != 255:
                value = 0 if alpha == 0 else 255 if value >= alpha else value * 255 // alpha
            output[4 * x + channel] = value
        changes += pixel_at(row, x) != last
        last = pixel_at(row, x)
    return changes


cdef inline int16_t distance(int16_t difference) noexcept:
    return max(difference, <int16_t>-difference)


cdef void paeth(uint8_t *output, const uint8_t *row, const uint8_t *above, Py_ssize_t size,
                int step) noexcept:
    """Both rows have zeros before them, and all three have room for a block after them."""
    cdef uint8_t block[BLOCK]
    cdef int16_t left, up, corner, to_left, to_up, to_corner, nearest
    cdef Py_ssize_t start
    cdef int i
    for start in range(0, size, BLOCK):
        for i in range(BLOCK):
            left, up, corner = row[i - step], above[i], above[i - step]
            to_left, to_up = distance(up - corner), distance(left - corner)
            to_corner = distance(left + up - 2 * corner)
            nearest = up if to_up <= to_corner else corner
            nearest = left if to_left <= min(to_up, to_corner) else nearest
            block[i] = row[i] - nearest
        memcpy(output + start, block, BLOCK)
        row += BLOCK
        above += BLOCK


def filter_rows(bytes pixels not None, Py_ssize_t width, bint has_alpha):
    """`pixels` is XRGB8888 or ARGB8888, and starts with the row above the first to be filtered."""
    cdef int step = 4 if has_alpha else 3
    if width <= 0 or not pixels or len(pixels) % (4 * width):
        raise ValueError("the pixels are not whole rows")
    cdef Py_ssize_t y, size = step * width, height = len(pixels) // (4 * width) - 1
    result = PyBytes_FromStringAndSize(NULL, height * (1 + size) + BLOCK)
    scratch = bytearray(2 * (size + 2 * BLOCK))
    cdef uint8_t *output = <uint8_t *>PyBytes_AS_STRING(result)
    cdef uint8_t *row = <uint8_t *><char *>scratch + BLOCK
    cdef uint8_t *above = row + size + 2 * BLOCK
    cdef const uint8_t *source = <const uint8_t *>PyBytes_AS_STRING(pixels)
    cdef Py_ssize_t changes
    for y in range(height + 1):
        row, above = above, row
        changes = to_rgba(row, source, width) if has_alpha else to_rgb(row, source, width)
        source += 4 * width
        if y == 0:
            continue
        # Text and flat colours repeat best as they are. Photographs and gradients need a filter.
        if memcmp(row, above, size) == 0:
            output[0] = UP
            memset(output + 1, 0, size)
        elif 3 * changes < 2 * width:
            output[0] = NONE
            memcpy(output + 1, row, size)
        else:
            output[0] = PAETH
            paeth(output + 1, row, above, size, step)
        output += 1 + size
    return memoryview(result)[:-BLOCK]
