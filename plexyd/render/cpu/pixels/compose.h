/* Composition: a stack of quads becomes the pixels of a target. */
#ifndef PLEXYD_COMPOSE_H
#define PLEXYD_COMPOSE_H

#include <stdint.h>

/* Half open: x1 <= x < x2. */
typedef struct {
    int32_t x1, y1, x2, y2;
} Box;

/* Little-endian premultiplied words. The X formats' top byte is noise and counts as 0xff. */
typedef enum { PIXELS_ARGB, PIXELS_XRGB, PIXELS_ABGR, PIXELS_XBGR } PixelFormat;

typedef struct {
    const uint8_t *pixels; /* any alignment; NULL for a quad of `color` alone */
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

/* Paints each damage box (inside the target; they may overlap) as `background` with the quads,
 * top first, over it. A pixel's value does not depend on how the damage is cut up. Bilinear
 * filtering reaches at most one buffer pixel away. Returns 0, or -1 if memory ran out.
 * Buffers and targets are at most 32767 pixels a side. One thread calls this at a time. */
int compose(const Target *target, uint32_t background, const Quad *quads, int quad_count,
            const Box *damage, int damage_count);

/* The name of the kernels in use, such as "avx2". */
const char *compose_kernels(void);

/* The names of the kernels that this processor can run, widest first, then NULL. */
const char *compose_supported_kernels(int index);

/* Returns 0, or -1 if this processor has no such kernels. */
int compose_use_kernels(const char *name);

#endif
