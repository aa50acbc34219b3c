/* The AVX2 kernels that the AVX-512 set shares. */
#ifndef PLEXYD_AVX2_H
#define PLEXYD_AVX2_H

#include "kernels.h"

#define LINE_PIXELS 16 /* of a cache line */
#define STREAMED_WIDTH 1024

/* filter_row for taps that lie anywhere. */
void avx2_gather_row(FilteredRow *, const uint8_t *row, const Taps *);
void avx2_transpose(const Output *, const uint8_t *pixels, ptrdiff_t stride);

/* Byte shuffles of four pixels. 0x80 gives a zero. */
#define EACH_PIXEL(pattern, step) \
    _mm_setr_epi32((pattern), (pattern) + (step), (pattern) + 2 * (step), (pattern) + 3 * (step))
#define ARGB_FROM(swapped) EACH_PIXEL((swapped) ? 0x03000102 : 0x03020100, 0x04040404)
#define RED_BLUE_FROM(swapped) EACH_PIXEL((swapped) ? 0x80008002 : 0x80028000, 0x00040004)
/* Two pairs of pixels, with each channel beside the same one of its pair. */
#define INTERLEAVE_FROM(swapped)                                                  \
    ((swapped) ? _mm_setr_epi8(2, 6, 1, 5, 0, 4, 3, 7, 10, 14, 9, 13, 8, 12, 11, 15) \
               : _mm_setr_epi8(0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15))
#define ALPHA_TWICE EACH_PIXEL(0x80038003, 0x00040004)

#endif
