#ifdef __aarch64__
#include <arm_neon.h>

#include "kernels.h"

#define KERNEL
#define LANES 4

typedef uint8x16_t Vector, Order, Sum;

INLINE Vector repeat(uint32_t pixel)
{
    return vreinterpretq_u8_u32(vdupq_n_u32(pixel));
}

INLINE Vector load(const uint8_t *address, int count)
{
    if (count == LANES)
        return vld1q_u8(address);
    uint32x4_t pixels = vdupq_n_u32(load_pixel(address));
    if (count > 1)
        pixels = vsetq_lane_u32(load_pixel(address + 4), pixels, 1);
    if (count > 2)
        pixels = vsetq_lane_u32(load_pixel(address + 8), pixels, 2);
    return vreinterpretq_u8_u32(pixels);
}

INLINE void store(uint32_t *address, Vector vector, int count)
{
    uint32x4_t pixels = vreinterpretq_u32_u8(vector);
    if (count == LANES) {
        vst1q_u32(address, pixels);
        return;
    }
    address[0] = vgetq_lane_u32(pixels, 0);
    if (count > 1)
        address[1] = vgetq_lane_u32(pixels, 1);
    if (count > 2)
        address[2] = vgetq_lane_u32(pixels, 2);
}

INLINE Vector combine_bits(Vector a, Vector b)
{
    return vorrq_u8(a, b);
}

INLINE bool is_opaque(Vector pixels)
{
    return vminvq_u32(vreinterpretq_u32_u8(pixels)) >= ALPHA_BITS;
}

/* A byte shuffle that does the same to each of four pixels. */
INLINE Vector each_pixel(uint32_t pattern)
{
    const uint32x4_t starts = {0, 0x04040404, 0x08080808, 0x0c0c0c0c};
    return vaddq_u8(repeat(pattern), vreinterpretq_u8_u32(starts));
}

INLINE Order plane_order(bool swap_red_blue)
{
    return each_pixel(swap_red_blue ? 0x03000102 : 0x03020100);
}

INLINE Vector to_argb(Vector pixels, Order order)
{
    return vqtbl1q_u8(pixels, order);
}

INLINE Sum start_sum(Vector pixels, Order order)
{
    return to_argb(pixels, order);
}

INLINE uint8x8_t divide_by_255(uint16x8_t products)
{
    return vraddhn_u16(products, vrshrq_n_u16(products, 8));
}

INLINE Sum over(Vector pixels, Order order, Sum below)
{
    Vector rest = vqtbl1q_u8(vmvnq_u8(pixels), each_pixel(0x03030303));
    uint8x8_t low = divide_by_255(vmull_u8(vget_low_u8(below), vget_low_u8(rest)));
    uint8x8_t high = divide_by_255(vmull_high_u8(below, rest));
    return vqaddq_u8(to_argb(pixels, order), vcombine_u8(low, high));
}

INLINE Vector finish_sum(Sum sum)
{
    return sum;
}

#include "vector_blend.h"

static void filter_row(FilteredRow *filtered, const uint8_t *row, const Taps *taps)
{
    const Vector plain = {0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15};
    const Vector swapped = {2, 6, 1, 5, 0, 4, 3, 7, 10, 14, 9, 13, 8, 12, 11, 15};
    const Vector interleave = taps->swap_red_blue ? swapped : plain;
    for (int x = 0, count = taps->count; x < count; x += TAP_GROUP)
        for (int i = x; i < x + TAP_GROUP; i += 2) {
            Vector pairs = vcombine_u8(vld1_u8(row + taps->offsets[i]),
                                       vld1_u8(row + taps->offsets[i + 1]));
            Vector weights = vld1q_u8((const uint8_t *)(taps->weights + i));
            pairs = vqtbl1q_u8(pairs, interleave);
            uint16x8_t sums = vpaddq_u16(vmull_u8(vget_low_u8(pairs), vget_low_u8(weights)),
                                         vmull_high_u8(pairs, weights));
            vst1q_u64(filtered->pixels + i, vreinterpretq_u64_u16(sums));
        }
}

/* Two pixels. */
INLINE uint8x8_t mix(const uint64_t *upper, const uint64_t *lower, uint16_t weight)
{
    uint16x8_t top = vreinterpretq_u16_u64(vld1q_u64(upper));
    uint16x8_t bottom = vreinterpretq_u16_u64(vld1q_u64(lower));
    uint32x4_t first = vmull_n_u16(vget_low_u16(top), 128 - weight);
    uint32x4_t second = vmull_high_n_u16(top, 128 - weight);
    first = vmlal_n_u16(first, vget_low_u16(bottom), weight);
    second = vmlal_high_n_u16(second, bottom, weight);
    return vmovn_u16(vcombine_u16(vshrn_n_u32(first, 14), vshrn_n_u32(second, 14)));
}

static void mix_rows(const Output *rows, const Mix *job)
{
    uint32_t *output = (uint32_t *)rows->pixels, alpha = job->alpha;
    const FilteredRow *upper = job->upper, *lower = job->lower;
    int width = rows->width, weight = job->weight;
    for (int x = 0; x < width; x += LANES) {
        Vector pixels = vcombine_u8(mix(upper->pixels + x, lower->pixels + x, weight),
                                    mix(upper->pixels + x + 2, lower->pixels + x + 2, weight));
        store(output + x, vorrq_u8(pixels, repeat(alpha)), width - x < LANES ? width - x : LANES);
    }
}

static void transpose(const Output *shared, const uint8_t *pixels, ptrdiff_t stride)
{
    const Output output = *shared;
    for (int x = 0; x + 4 <= output.width; x += 4)
        for (int y = 0; y + 4 <= output.height; y += 4) {
            const uint8_t *block = pixels + x * stride + 4 * y;
            uint8x16x4_t rows = {{vld1q_u8(block), vld1q_u8(block + stride),
                                  vld1q_u8(block + 2 * stride), vld1q_u8(block + 3 * stride)}};
            const uint32x4_t first_column = {0x03020100, 0x13121110, 0x23222120, 0x33323130};
            for (int i = 0; i < 4; i++) {
                Vector column = vaddq_u8(vreinterpretq_u8_u32(first_column), vdupq_n_u8(4 * i));
                vst1q_u8(output.pixels + (y + i) * output.stride + 4 * x, vqtbl4q_u8(rows, column));
            }
        }
    transpose_margins(&output, pixels, stride, 4);
}

static bool supported(void)
{
    return true;
}

const Kernels neon_kernels = {"neon", supported, vector_blend, filter_row, mix_rows, transpose, 0};
#endif
