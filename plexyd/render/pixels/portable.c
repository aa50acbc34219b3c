/* The kernels in plain C, with a pixel's four channels spread over one 64-bit word. */
#include "kernels.h"

#define LOW_BYTES 0x00ff00ff00ff00ffu
#define LOW_BITS 0x0001000100010001u

/* 0xAARRGGBB becomes 0x00AA00GG00RR00BB. */
static inline uint64_t spread(uint32_t pixel)
{
    return (pixel | (uint64_t)pixel << 24) & LOW_BYTES;
}

static inline uint32_t gather(uint64_t channels)
{
    return (uint32_t)(channels | channels >> 24);
}

static inline uint32_t plane_pixel(const Plane *plane, int x, int y)
{
    uint32_t pixel = load_pixel(plane->pixels + y * plane->stride + 4 * x);
    if (plane->swap_red_blue)
        return (pixel & 0xff00ff00) | (pixel & 0xff) << 16 | (pixel >> 16 & 0xff);
    return pixel;
}

static inline uint64_t over(uint32_t above, uint64_t below)
{
    uint64_t product = below * (~above >> 24) + 0x80 * LOW_BITS;
    uint64_t scaled = (product + (product >> 8 & LOW_BYTES)) >> 8 & LOW_BYTES;
    uint64_t sum = scaled + spread(above);
    return (sum | (sum >> 8 & LOW_BITS) * 0xff) & LOW_BYTES;
}

static void blend(const Output *output, const Blend *shared)
{
    const Blend job = *shared; /* a copy, which the stores below cannot alias */
    const int width = output->width;
    for (int y = 0; y < output->height; y++) {
        uint32_t *row = (uint32_t *)(output->pixels + y * output->stride);
        if (job.count == 1) {
            for (int x = 0; x < width; x++)
                row[x] = plane_pixel(job.planes, x, y) | job.bottom_alpha;
            continue;
        }
        for (int x = 0; x < width; x++) {
            uint64_t result = spread(plane_pixel(job.planes, x, y) | job.bottom_alpha);
            for (int i = 1; i < job.count; i++)
                result = over(plane_pixel(&job.planes[i], x, y), result);
            row[x] = gather(result);
        }
    }
}

static inline uint64_t mix(uint64_t first, uint64_t second, uint64_t weight)
{
    return first * (128 - weight) + second * weight;
}

static void sample(const Output *output, const Sampling *sampling)
{
    const uint64_t low_halves = 0x0000ffff0000ffffu, result_bytes = 0x000000ff000000ffu;
    const Axis x_axis = sampling->x;
    for (int y = 0; y < output->height; y++) {
        uint32_t *row = (uint32_t *)(output->pixels + y * output->stride);
        Tap down = axis_tap(&sampling->y, y);
        const uint8_t *top = sampling->pixels + down.first;
        const uint8_t *bottom = sampling->pixels + down.second;
        for (int x = 0; x < output->width; x++) {
            Tap across = axis_tap(&x_axis, x);
            uint64_t left = mix(spread(load_pixel(top + across.first)),
                                spread(load_pixel(bottom + across.first)), down.weight);
            uint64_t right = mix(spread(load_pixel(top + across.second)),
                                 spread(load_pixel(bottom + across.second)), down.weight);
            uint64_t even = mix(left & low_halves, right & low_halves, across.weight);
            uint64_t odd = mix(left >> 16 & low_halves, right >> 16 & low_halves, across.weight);
            row[x] = gather((even >> 14 & result_bytes) | (odd >> 14 & result_bytes) << 16);
        }
    }
}

static bool supported(void)
{
    return true;
}

const Kernels portable_kernels = {"portable", supported, blend, sample};
