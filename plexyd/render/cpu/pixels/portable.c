/* The kernels in the compiler's generic vectors, which become SSE2, another processor's vector
 * instructions, or plain arithmetic. */
#include "kernels.h"

#define KERNEL
#define LANES 4

typedef uint32_t Vector __attribute__((vector_size(16)));
typedef uint16_t Channels __attribute__((vector_size(16)));
typedef bool Order;
typedef struct {
    Channels red_blue, alpha_green;
} Sum;

INLINE Vector repeat(uint32_t pixel)
{
    return (Vector){pixel, pixel, pixel, pixel};
}

INLINE Vector load(const void *address, int count)
{
    Vector pixels = {0};
    memcpy(&pixels, address, 4 * count);
    return pixels;
}

INLINE void store(void *address, Vector pixels, int count)
{
    memcpy(address, &pixels, 4 * count);
}

INLINE Vector combine_bits(Vector a, Vector b)
{
    return a | b;
}

INLINE bool is_opaque(Vector pixels)
{
    uint64_t halves[2];
    memcpy(halves, &pixels, sizeof halves);
    return !(~(halves[0] & halves[1]) & 0xff000000ff000000u);
}

INLINE Order plane_order(bool swap_red_blue)
{
    return swap_red_blue;
}

INLINE Vector to_argb(Vector pixels, Order swap_red_blue)
{
    if (!swap_red_blue)
        return pixels;
    return (pixels & 0xff00ff00) | (pixels & 0xff) << 16 | (pixels >> 16 & 0xff);
}

INLINE Sum start_sum(Vector pixels, Order order)
{
    Channels pairs = (Channels)to_argb(pixels, order);
    return (Sum){pairs & 0xff, pairs >> 8};
}

/* above + below * rest / 255, rounded, and at most 255. */
INLINE Channels add_scaled(Channels above, Channels below, Channels rest)
{
    Channels product = below * rest + 0x80;
    Channels sum = above + ((product + (product >> 8)) >> 8);
    return (sum | -(sum >> 8)) & 0xff;
}

INLINE Sum over(Vector pixels, Order order, Sum below)
{
    Vector rest = ~pixels >> 24;
    rest |= rest << 16;
    Sum above = start_sum(pixels, order);
    return (Sum){add_scaled(above.red_blue, below.red_blue, (Channels)rest),
                 add_scaled(above.alpha_green, below.alpha_green, (Channels)rest)};
}

INLINE Vector finish_sum(Sum sum)
{
    return (Vector)(sum.red_blue | sum.alpha_green << 8);
}

#include "vector_blend.h"

/* A filtered row holds a Sum for each four pixels. */
static void filter_row(FilteredRow *filtered, const uint8_t *row, const Taps *taps)
{
    for (int x = 0, count = taps->count; x < count; x += LANES) {
        const uint32_t *at = taps->offsets + x;
        const uint64_t *weights = taps->weights + x;
        Vector lefts = {load_pixel(row + at[0]), load_pixel(row + at[1]), load_pixel(row + at[2]),
                        load_pixel(row + at[3])};
        Vector rights = {load_pixel(row + at[0] + 4), load_pixel(row + at[1] + 4),
                         load_pixel(row + at[2] + 4), load_pixel(row + at[3] + 4)};
        Channels weight = (Channels)(Vector){weights[0], weights[1], weights[2], weights[3]} >> 8;
        Sum left = start_sum(lefts, taps->swap_red_blue);
        Sum right = start_sum(rights, taps->swap_red_blue);
        Sum sum = {left.red_blue * (128 - weight) + right.red_blue * weight,
                   left.alpha_green * (128 - weight) + right.alpha_green * weight};
        memcpy(filtered->pixels + x, &sum, sizeof sum);
    }
}

/* The weighted sum needs 22 bits, so its high and low parts are added up apart. */
INLINE Channels mix(Channels upper, Channels lower, uint16_t weight)
{
    uint16_t rest = 128 - weight;
    Channels low = (upper & 127) * rest + (lower & 127) * weight;
    return ((upper >> 7) * rest + (lower >> 7) * weight + (low >> 7)) >> 7;
}

static void mix_rows(const Output *rows, const Mix *job)
{
    uint32_t *output = (uint32_t *)rows->pixels, alpha = job->alpha;
    const FilteredRow *upper = job->upper, *lower = job->lower;
    int width = rows->width, weight = job->weight;
    for (int x = 0; x < width; x += LANES) {
        Sum top, bottom;
        memcpy(&top, upper->pixels + x, sizeof top);
        memcpy(&bottom, lower->pixels + x, sizeof bottom);
        Sum sum = {mix(top.red_blue, bottom.red_blue, weight),
                   mix(top.alpha_green, bottom.alpha_green, weight)};
        if (x + LANES <= width)
            store(output + x, finish_sum(sum) | alpha, LANES);
        else
            store(output + x, finish_sum(sum) | alpha, width - x);
    }
}

static void transpose(const Output *output, const uint8_t *pixels, ptrdiff_t stride)
{
    transpose_margins(output, pixels, stride, output->width + 1); /* no block fits */
}

static bool supported(void)
{
    return true;
}

const Kernels portable_kernels = {
    "portable", supported, vector_blend, filter_row, mix_rows, transpose, 0,
};
