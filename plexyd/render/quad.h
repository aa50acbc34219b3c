/* What every renderer is given: buffers' rectangles, each placed in a target. */
#ifndef PLEXYD_QUAD_H
#define PLEXYD_QUAD_H

#include <stdint.h>

/* Half open: x1 <= x < x2. */
typedef struct {
    int32_t x1, y1, x2, y2;
} Box;

/* Little-endian premultiplied words. The X formats' top byte is noise and counts as 0xff. */
typedef enum { PIXELS_ARGB, PIXELS_XRGB, PIXELS_ABGR, PIXELS_XBGR } PixelFormat;

typedef struct {
    const uint8_t *pixels; /* any alignment; NULL if only a GPU can read them, or for `color` */
    uint32_t color;        /* premultiplied 0xAARRGGBB */
    int32_t width, height; /* of the buffer */
    int32_t stride;        /* in bytes; at least 4 * width, not always a multiple of 4 */
    PixelFormat format;
    /* The part of the buffer that is shown, in buffer pixels. It lies within the buffer. */
    double source_x, source_y, source_width, source_height;
    /* How the target's axes lie in the buffer: a point at fractions (u, v) of `box` is
     * swapped to (v, u), then mirrored on x, then on y, giving fractions of the source. */
    uint8_t swap_axes, mirror_x, mirror_y;
    Box box;    /* in the target; it may reach outside, up to 2^28 */
    Box opaque; /* in the target: a part that is promised to be opaque, or empty */
} Quad;

/* ARGB or XRGB words, 4-byte aligned. Never read: scanout memory is uncached. */
typedef struct {
    uint8_t *pixels;
    int32_t width, height, stride;
} Target;

/* What shows of a buffer that only a GPU which has since failed could read. */
#define UNREADABLE_COLOR 0xFF202020u

#endif
