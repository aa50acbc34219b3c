from libc.stdint cimport int32_t, uint8_t, uint32_t


cdef extern from "quad.h":
    ctypedef struct Box:
        int32_t x1, y1, x2, y2

    ctypedef enum PixelFormat:
        PIXELS_ARGB
        PIXELS_XRGB
        PIXELS_ABGR
        PIXELS_XBGR

    ctypedef struct Quad:
        const uint8_t *pixels
        uint32_t color
        int32_t width, height
        int32_t stride
        PixelFormat format
        double source_x, source_y, source_width, source_height
        uint8_t swap_axes, mirror_x, mirror_y
        Box box
        Box opaque

    ctypedef struct Target:
        uint8_t *pixels
        int32_t width, height, stride

    const uint32_t UNREADABLE_COLOR
