/* The blend and the filter of avx2.c, a whole cache line at a time. */
#ifdef __x86_64__
#include <immintrin.h>

#include "avx2.h"

#define KERNEL __attribute__((target("avx512f,avx512bw")))
#define LANES 16

typedef __m512i Vector;
typedef struct {
    Vector argb, red_blue;
} Order;
typedef struct {
    Vector red_blue, alpha_green;
} Sum;

INLINE Vector repeat(uint32_t pixel)
{
    return _mm512_set1_epi32((int)pixel);
}

INLINE Vector load(const void *address, int count)
{
    return _mm512_maskz_loadu_epi32((1u << count) - 1, address);
}

INLINE void store(uint32_t *address, Vector pixels, int count)
{
    _mm512_mask_storeu_epi32(address, (1u << count) - 1, pixels);
}

INLINE void stream(uint32_t *address, Vector pixels)
{
    _mm512_stream_si512((Vector *)address, pixels);
}

INLINE Vector combine_bits(Vector a, Vector b)
{
    return _mm512_or_si512(a, b);
}

INLINE bool is_opaque(Vector pixels)
{
    return !_mm512_cmplt_epu32_mask(pixels, repeat(ALPHA_BITS));
}

INLINE Order plane_order(bool swap_red_blue)
{
    return (Order){_mm512_broadcast_i32x4(ARGB_FROM(swap_red_blue)),
                   _mm512_broadcast_i32x4(RED_BLUE_FROM(swap_red_blue))};
}

INLINE Vector to_argb(Vector pixels, Order order)
{
    return _mm512_shuffle_epi8(pixels, order.argb);
}

INLINE Sum start_sum(Vector pixels, Order order)
{
    return (Sum){_mm512_shuffle_epi8(pixels, order.red_blue), _mm512_srli_epi16(pixels, 8)};
}

INLINE Vector scale(Vector channels, Vector factor)
{
    Vector product = _mm512_add_epi16(_mm512_mullo_epi16(channels, factor), repeat(0x00800080));
    return _mm512_mulhi_epu16(product, repeat(0x01010101));
}

INLINE Sum over(Vector pixels, Order order, Sum below)
{
    Vector rest = _mm512_shuffle_epi8(~pixels, _mm512_broadcast_i32x4(ALPHA_TWICE));
    Sum above = start_sum(pixels, order);
    return (Sum){_mm512_adds_epu8(above.red_blue, scale(below.red_blue, rest)),
                 _mm512_adds_epu8(above.alpha_green, scale(below.alpha_green, rest))};
}

INLINE Vector finish_sum(Sum sum)
{
    return _mm512_or_si512(sum.red_blue, _mm512_slli_epi16(sum.alpha_green, 8));
}

#include "vector_blend.h"

/* Copies and narrow stacks measure no faster with the wider vectors. */
static void blend(const Output *output, const Blend *job)
{
    if (job->count > 1 && output->width >= 256)
        vector_blend(output, job);
    else
        avx2_kernels.blend(output, job);
}

INLINE Vector pick_pairs(Vector span, const uint8_t *picks)
{
    Vector indices = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)picks));
    return _mm512_permutexvar_epi32(indices, span);
}

INLINE Vector weigh_pairs(Vector pairs, Vector weights, bool swap_red_blue)
{
    pairs = _mm512_shuffle_epi8(pairs, _mm512_broadcast_i32x4(INTERLEAVE_FROM(swap_red_blue)));
    return _mm512_maddubs_epi16(weights, pairs ^ repeat(0x80808080));
}

INLINE Vector mix_half(Vector upper, Vector lower, Vector nearer, Vector fraction)
{
    Vector change = _mm512_mulhi_epi16(_mm512_sub_epi16(lower, upper), fraction);
    return _mm512_srai_epi16(_mm512_add_epi16(nearer, change), 7);
}

INLINE Vector pack(Vector first, Vector second)
{
    const Vector order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    return _mm512_permutexvar_epi64(order, _mm512_packs_epi16(first, second)) ^ repeat(0x80808080);
}

#include "vector_filter.h"

static bool supported(void)
{
    return __builtin_cpu_supports("avx512bw");
}

const Kernels avx512_kernels = {
    "avx512", supported, blend, filter_row, mix_rows, avx2_transpose, LANES,
};

const Kernels avx512_streaming_kernels = {
    "avx512-streaming", supported, blend, filter_row, streaming_mix_rows, avx2_transpose, LANES,
};
#endif
