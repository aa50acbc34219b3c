/* Scales, turns and mirrors a buffer, with pixman's bilinear filter of 7-bit weights. */
#ifndef PLEXYD_SAMPLE_H
#define PLEXYD_SAMPLE_H

#include "kernels.h"

#define FIXED_ONE 65536
#define TILE_PIXELS 8192

/* Scratch pixels, few enough to stay in the cache. */
typedef struct {
    _Alignas(64) uint32_t pixels[TILE_PIXELS + 3]; /* rows are filled four pixels at a time */
} Tile;

/* How one axis of the output walks through a buffer. Positions are 16.16 fixed point, with pixel
 * centres at whole numbers. Before 0 and past `last`, the edge pixel repeats. */
typedef struct {
    int32_t start, step;
    int32_t last;
    ptrdiff_t pitch; /* bytes from one pixel to the next */
} Axis;

typedef struct {
    const uint8_t *pixels;
    Axis x, y;      /* the output's axes */
    bool swap_axes; /* whether it is `y` that walks along the buffer's rows */
    bool swap_red_blue;
} Sampling;

/* Whether `count` steps, forwards or backwards, each land on the centre of the next pixel. */
static inline bool axis_is_one_to_one(const Axis *axis, int count)
{
    if ((axis->step != FIXED_ONE && axis->step != -FIXED_ONE) || axis->start % FIXED_ONE)
        return false;
    int32_t first = axis->start / FIXED_ONE, final = first + (count - 1) * (axis->step / FIXED_ONE);
    return first >= 0 && first <= axis->last && final >= 0 && final <= axis->last;
}

/* These two are for one-to-one axes, and for those that stand still. */
static inline const uint8_t *first_pixel(const Sampling *sampling)
{
    return sampling->pixels + sampling->x.start / FIXED_ONE * sampling->x.pitch +
           sampling->y.start / FIXED_ONE * sampling->y.pitch;
}

static inline ptrdiff_t axis_stride(const Axis *axis)
{
    return axis->step / FIXED_ONE * axis->pitch;
}

/* Writes ARGB, with `alpha` set in every pixel, to an output up to MAX_TAPS wide. The axes must
 * not be swapped. */
void sample_upright(const Output *output, const Sampling *sampling, uint32_t alpha);

/* Samples with or without swapped axes. Neither side is over MAX_TAPS. */
Plane sample_to_tile(Tile *tile, int width, int height, const Sampling *sampling);

#endif
