/* The AVX2 kernels that the AVX-512 set shares. */
#ifndef PLEXYD_AVX2_H
#define PLEXYD_AVX2_H

#include "kernels.h"

void avx2_filter_row(FilteredRow *, const uint8_t *row, const Taps *);
void avx2_mix_rows(uint32_t *output, int width, const FilteredRow *upper, const FilteredRow *lower,
                   int weight, uint32_t alpha);
void avx2_transpose(const Output *, const uint8_t *pixels, ptrdiff_t stride);

/* Byte shuffles of four pixels. 0x80 gives a zero. */
#define EACH_PIXEL(pattern, step) \
    _mm_setr_epi32((pattern), (pattern) + (step), (pattern) + 2 * (step), (pattern) + 3 * (step))
#define ARGB_FROM(swapped) EACH_PIXEL((swapped) ? 0x03000102 : 0x03020100, 0x04040404)
#define RED_BLUE_FROM(swapped) EACH_PIXEL((swapped) ? 0x80008002 : 0x80028000, 0x00040004)
#define ALPHA_TWICE EACH_PIXEL(0x80038003, 0x00040004)

#endif
