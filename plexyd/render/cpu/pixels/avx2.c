#ifdef __x86_64__
#include "avx2.h"

#include <immintrin.h>

#define KERNEL __attribute__((target("avx2")))
#define LANES 8

typedef __m256i Vector;
typedef struct {
    Vector argb, red_blue;
} Order;
typedef struct {
    Vector red_blue, alpha_green; /* 16 bits a channel */
} Sum;

INLINE Vector repeat(uint32_t pixel)
{
    return _mm256_set1_epi32((int)pixel);
}

INLINE Vector first_lanes(int count)
{
    return _mm256_cmpgt_epi32(repeat(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

INLINE Vector load(const void *address, int count)
{
    return count == LANES ? _mm256_loadu_si256(address)
                          : _mm256_maskload_epi32(address, first_lanes(count));
}

INLINE void store(uint32_t *address, Vector pixels, int count)
{
    if (count == LANES)
        _mm256_storeu_si256((Vector *)address, pixels);
    else
        _mm256_maskstore_epi32((int *)address, first_lanes(count), pixels);
}

INLINE void stream(uint32_t *address, Vector pixels)
{
    _mm256_stream_si256((Vector *)address, pixels);
}

INLINE Vector combine_bits(Vector a, Vector b)
{
    return _mm256_or_si256(a, b);
}

INLINE bool is_opaque(Vector pixels)
{
    return _mm256_testc_si256(pixels, repeat(ALPHA_BITS));
}

INLINE Order plane_order(bool swap_red_blue)
{
    return (Order){_mm256_broadcastsi128_si256(ARGB_FROM(swap_red_blue)),
                   _mm256_broadcastsi128_si256(RED_BLUE_FROM(swap_red_blue))};
}

INLINE Vector to_argb(Vector pixels, Order order)
{
    return _mm256_shuffle_epi8(pixels, order.argb);
}

INLINE Sum start_sum(Vector pixels, Order order)
{
    return (Sum){_mm256_shuffle_epi8(pixels, order.red_blue), _mm256_srli_epi16(pixels, 8)};
}

/* channels * factor / 255, rounded. */
INLINE Vector scale(Vector channels, Vector factor)
{
    Vector product = _mm256_add_epi16(_mm256_mullo_epi16(channels, factor), repeat(0x00800080));
    return _mm256_mulhi_epu16(product, repeat(0x01010101));
}

INLINE Sum over(Vector pixels, Order order, Sum below)
{
    Vector rest = _mm256_shuffle_epi8(~pixels, _mm256_broadcastsi128_si256(ALPHA_TWICE));
    Sum above = start_sum(pixels, order);
    return (Sum){_mm256_adds_epu8(above.red_blue, scale(below.red_blue, rest)),
                 _mm256_adds_epu8(above.alpha_green, scale(below.alpha_green, rest))};
}

INLINE Vector finish_sum(Sum sum)
{
    return _mm256_or_si256(sum.red_blue, _mm256_slli_epi16(sum.alpha_green, 8));
}

#include "vector_blend.h"

INLINE void copy_part(uint32_t *row, const Rows *rows, int x, int end)
{
    for (; x < end; x += LANES) {
        int count = end - x < LANES ? end - x : LANES;
        store(row + x, blend_vector(rows, 1, x, count), count);
    }
}

/* Whole cache lines of a wide copy go straight to memory, which saves reading them first. */
KERNEL static void streaming_blend(const Output *shared, const Blend *job)
{
    const Output output = *shared;
    if (job->count > 1 || output.width < STREAMED_WIDTH) {
        vector_blend(shared, job);
        return;
    }
    const Plane plane = job->planes[0];
    Rows rows;
    rows.bottom_alpha = repeat(job->bottom_alpha);
    rows.orders[0] = plane_order(plane.swap_red_blue);
    for (int y = 0; y < output.height; y++) {
        uint32_t *row = (uint32_t *)(output.pixels + y * output.stride);
        rows.rows[0] = plane.pixels + y * plane.stride;
        int first = -(uintptr_t)row / 4 % LINE_PIXELS;
        int end = output.width - (output.width - first) % LINE_PIXELS;
        copy_part(row, &rows, 0, first);
        for (ptrdiff_t x = first; x < end; x += LINE_PIXELS) {
            stream(row + x, blend_vector(&rows, 1, x, LANES));
            stream(row + x + LANES, blend_vector(&rows, 1, x + LANES, LANES));
        }
        copy_part(row, &rows, end, output.width);
    }
    _mm_sfence(); /* such stores are not ordered with the ones that announce the frame */
}

INLINE Vector pick_pairs(Vector span, const uint8_t *picks)
{
    Vector indices = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)picks));
    return _mm256_permutevar8x32_epi32(span, indices);
}

INLINE Vector weigh_pairs(Vector pairs, Vector weights, bool swap_red_blue)
{
    pairs = _mm256_shuffle_epi8(pairs, _mm256_broadcastsi128_si256(INTERLEAVE_FROM(swap_red_blue)));
    return _mm256_maddubs_epi16(weights, pairs ^ repeat(0x80808080));
}

/* Dropping the low bits of the product first changes no result. */
INLINE Vector mix_half(Vector upper, Vector lower, Vector nearer, Vector fraction)
{
    Vector change = _mm256_mulhi_epi16(_mm256_sub_epi16(lower, upper), fraction);
    return _mm256_srai_epi16(_mm256_add_epi16(nearer, change), 7);
}

INLINE Vector pack(Vector first, Vector second)
{
    return _mm256_permute4x64_epi64(_mm256_packs_epi16(first, second), 0xd8) ^ repeat(0x80808080);
}

#include "vector_filter.h"

INLINE Vector load_pair(const uint8_t *address)
{
    return _mm256_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)address));
}

KERNEL void avx2_gather_row(FilteredRow *filtered, const uint8_t *row, const Taps *taps)
{
    const ptrdiff_t ahead = taps->ahead;
    const bool swap = taps->swap_red_blue;
#pragma GCC unroll 2
    for (int x = 0, count = taps->count; x < count; x += 4) {
        const uint32_t *offsets = taps->offsets + x;
        prefetch_row(row + offsets[0], ahead);
        Vector pairs = load_pair(row + offsets[0]);
        pairs = _mm256_blend_epi32(pairs, load_pair(row + offsets[1]), 0x0c);
        pairs = _mm256_blend_epi32(pairs, load_pair(row + offsets[2]), 0x30);
        pairs = _mm256_blend_epi32(pairs, load_pair(row + offsets[3]), 0xc0);
        store((uint32_t *)(filtered->pixels + x),
              weigh_pairs(pairs, load(taps->weights + x, LANES), swap), LANES);
    }
}

/* Eight rows of four pixels become four rows of eight. */
INLINE void transpose_block(uint8_t *output, ptrdiff_t output_stride, const uint8_t *pixels,
                            ptrdiff_t stride)
{
    Vector rows[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        rows[i] = _mm256_loadu2_m128i((const __m128i *)(pixels + (i + 4) * stride),
                                      (const __m128i *)(pixels + i * stride));
    Vector low01 = _mm256_unpacklo_epi32(rows[0], rows[1]);
    Vector low23 = _mm256_unpacklo_epi32(rows[2], rows[3]);
    Vector high01 = _mm256_unpackhi_epi32(rows[0], rows[1]);
    Vector high23 = _mm256_unpackhi_epi32(rows[2], rows[3]);
    store((uint32_t *)output, _mm256_unpacklo_epi64(low01, low23), LANES);
    store((uint32_t *)(output + output_stride), _mm256_unpackhi_epi64(low01, low23), LANES);
    store((uint32_t *)(output + 2 * output_stride), _mm256_unpacklo_epi64(high01, high23), LANES);
    store((uint32_t *)(output + 3 * output_stride), _mm256_unpackhi_epi64(high01, high23), LANES);
}

KERNEL void avx2_transpose(const Output *shared, const uint8_t *pixels, ptrdiff_t stride)
{
    const Output output = *shared;
    for (int x = 0; x + 8 <= output.width; x += 8)
        for (int y = 0; y < output.height / 8 * 8; y += 4)
            transpose_block(output.pixels + y * output.stride + 4 * x, output.stride,
                            pixels + x * stride + 4 * y, stride);
    transpose_margins(&output, pixels, stride, 8);
}

static bool supported(void)
{
    return __builtin_cpu_supports("avx2");
}

const Kernels avx2_kernels = {
    "avx2", supported, vector_blend, filter_row, mix_rows, avx2_transpose, LANES,
};

const Kernels avx2_streaming_kernels = {
    "avx2-streaming", supported, streaming_blend, filter_row, streaming_mix_rows, avx2_transpose,
    LANES,
};
#endif
