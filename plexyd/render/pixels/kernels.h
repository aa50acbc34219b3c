/* The inner loops. Each instruction set has its own, and all give the same pixels as pixman. */
#ifndef PLEXYD_KERNELS_H
#define PLEXYD_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ALPHA_BITS 0xff000000u
#define MAX_PLANES 8

/* Rows of pixels that lie one to one on the output. */
typedef struct {
    const uint8_t *pixels;
    ptrdiff_t stride;
    bool swap_red_blue;
} Plane;

/* Aligned words, written once each. */
typedef struct {
    uint8_t *pixels;
    ptrdiff_t stride;
    int width, height;
    bool bypass_cache;
} Output;

typedef struct {
    Plane planes[MAX_PLANES]; /* bottom first */
    int count;
    uint32_t bottom_alpha; /* ALPHA_BITS if the bottom plane counts as opaque, else 0 */
} Blend;

/* How one axis of the output walks through a buffer. Positions are 16.16 fixed point, with pixel
 * centres at whole numbers. Past 0 and `last`, the edge pixel repeats. */
typedef struct {
    int32_t start, step;
    int32_t last;
    ptrdiff_t pitch; /* bytes from one pixel to the next */
} Axis;

typedef struct {
    const uint8_t *pixels;
    Axis x, y; /* the output's axes */
} Sampling;

typedef struct {
    const char *name;
    bool (*supported)(void);
    /* Porter-Duff OVER. The output may be the bottom plane. */
    void (*blend)(const Output *, const Blend *);
    /* Bilinear filtering with 7-bit weights. The output is at most MAX_SAMPLE_WIDTH wide. */
    void (*sample)(const Output *, const Sampling *);
} Kernels;

#define MAX_SAMPLE_WIDTH 2048

extern const Kernels portable_kernels, avx2_kernels, avx512_kernels, neon_kernels;

const Kernels *current_kernels(void);

static inline uint32_t load_pixel(const uint8_t *address)
{
    uint32_t pixel;
    memcpy(&pixel, address, sizeof pixel);
    return pixel;
}

/* The two neighbours of a position on an axis, as byte offsets, and the second one's weight. */
typedef struct {
    ptrdiff_t first, second;
    int32_t weight; /* of 128 */
} Tap;

static inline Tap axis_tap(const Axis *axis, int index)
{
    int32_t position = axis->start + index * axis->step;
    if (position < 0)
        position = 0;
    if (position > axis->last << 16)
        position = axis->last << 16;
    int32_t weight = (position >> 9) & 127;
    ptrdiff_t first = (position >> 16) * axis->pitch;
    return (Tap){first, weight ? first + axis->pitch : first, weight};
}

#endif
