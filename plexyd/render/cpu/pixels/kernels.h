/* The inner loops. Each instruction set has its own, and all give the same pixels as pixman. */
#ifndef PLEXYD_KERNELS_H
#define PLEXYD_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ALPHA_BITS 0xff000000u
#define MAX_PLANES 8
#define MAX_TAPS 2048
#define TAP_GROUP 16

/* KERNEL is what lets a function use the instruction set of its file. */
#define INLINE KERNEL static inline __attribute__((always_inline))

/* Rows of pixels at any alignment. */
typedef struct {
    const uint8_t *pixels;
    ptrdiff_t stride;
    bool swap_red_blue;
} Plane;

/* Rows of aligned words, which are only written. */
typedef struct {
    uint8_t *pixels;
    ptrdiff_t stride;
    int width, height;
} Output;

typedef struct {
    Plane planes[MAX_PLANES]; /* bottom first */
    int count;
    uint32_t bottom_alpha; /* ALPHA_BITS if the bottom plane counts as opaque, else 0 */
} Blend;

/* For each output pixel of a row, two neighbouring pixels of a buffer's row and their weights.
 * Valid entries go on to the next multiple of TAP_GROUP. */
typedef struct {
    /* The left weight and the right one, as bytes that add up to 128, four times over. */
    _Alignas(64) uint64_t weights[MAX_TAPS];
    uint32_t offsets[MAX_TAPS]; /* of the left pixel, in bytes */
    int count;
    bool swap_red_blue;
    ptrdiff_t ahead; /* bytes from a row to the next one that will be filtered */
    /* If not 0, each `span` / 2 taps lie within `span` pixels of the row, which one load fetches. */
    int span;
    uint32_t span_offsets[MAX_TAPS / 4];
    uint8_t picks[MAX_TAPS][2]; /* the left pixel and the right one, within their span */
} Taps;

/* 16 bits a channel. The order and the bias are the kernels' own affair. */
typedef struct {
    _Alignas(64) uint64_t pixels[MAX_TAPS];
} FilteredRow;

typedef struct {
    const FilteredRow *upper, *lower;
    int weight;     /* the lower row's, from 0 to 127 */
    uint32_t alpha; /* bits to set in every pixel */
} Mix;

typedef struct {
    const char *name;
    bool (*supported)(void);
    /* Porter-Duff OVER. The output may be the bottom plane. */
    void (*blend)(const Output *, const Blend *);
    /* The two halves of bilinear filtering. The second writes the first row of its output, and is
     * called for each of the others next. */
    void (*filter_row)(FilteredRow *, const uint8_t *row, const Taps *);
    void (*mix_rows)(const Output *, const Mix *);
    /* Output pixel (x, y) is pixel y of row x. */
    void (*transpose)(const Output *, const uint8_t *pixels, ptrdiff_t stride);
    int span; /* the one that filter_row can use, or 0 */
} Kernels;

extern const Kernels portable_kernels, avx2_kernels, avx2_streaming_kernels, avx512_kernels,
    avx512_streaming_kernels, neon_kernels;

const Kernels *current_kernels(void);

static inline uint32_t load_pixel(const uint8_t *address)
{
    uint32_t pixel;
    memcpy(&pixel, address, sizeof pixel);
    return pixel;
}

/* The processor's own prefetcher stops at the end of each page. This is only a hint: the address
 * need not exist, and uncached memory ignores it. */
static inline void prefetch_after(const void *address)
{
    __builtin_prefetch((const void *)((uintptr_t)address + 1024));
}

/* Filtering reads a row and then writes one, so each is fetched a whole row early: otherwise the
 * memory would be idle half of the time. */
static inline void prefetch_row(const void *address, ptrdiff_t ahead)
{
    __builtin_prefetch((const void *)((uintptr_t)address + ahead), 0, 2);
}

/* Transposes what lies right of and below the whole blocks. */
static inline void transpose_margins(const Output *output, const uint8_t *pixels, ptrdiff_t stride,
                                     int block)
{
    int done_width = output->width / block * block, done_height = output->height / block * block;
    for (int y = 0; y < output->height; y++) {
        uint32_t *row = (uint32_t *)(output->pixels + y * output->stride);
        for (int x = y < done_height ? done_width : 0; x < output->width; x++)
            row[x] = load_pixel(pixels + x * stride + 4 * y);
    }
}

#endif
