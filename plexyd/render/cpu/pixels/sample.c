/* Each buffer row is filtered sideways once, and each output row mixes two of those. A turned
 * buffer is sampled upright and then transposed, which gives the same sums. */
#include "sample.h"

#include "../../boxes.h"

/* A pixel, and the weight out of 128 of the one after it. */
typedef struct {
    int32_t index, weight;
} Tap;

static inline Tap axis_tap(const Axis *axis, int steps)
{
    int32_t position = axis->start + steps * axis->step, end = axis->last * FIXED_ONE;
    position = position < 0 ? 0 : position > end ? end : position;
    return (Tap){position >> 16, position >> 9 & 127};
}

static void find_taps(Taps *taps, Axis axis, int count)
{
    for (int x = 0; x < count; x++) {
        Tap tap = axis_tap(&axis, x);
        if (tap.index == axis.last && axis.last > 0) /* nothing may be read to its right */
            tap = (Tap){tap.index - 1, 128};
        taps->offsets[x] = 4 * tap.index;
        taps->weights[x] = (128 + 255 * tap.weight) * 0x0001000100010001u;
    }
    for (int x = count; x % TAP_GROUP; x++) {
        taps->offsets[x] = taps->offsets[count - 1];
        taps->weights[x] = taps->weights[count - 1];
    }
    taps->count = count;
}

/* Fails if the row is too short, or is shrunk to about half or less. */
static void find_spans(Taps *taps, int span, int32_t last)
{
    taps->span = 0;
    if (!span || last + 1 < span)
        return;
    int group = span / 2;
    for (int x = 0, index = 0; x < taps->count; x += group) {
        int32_t one = taps->offsets[x] / 4, other = taps->offsets[x + group - 1] / 4;
        int32_t first = lesser(lesser(one, other), last + 1 - span);
        if (greater(one, other) + 1 - first >= span)
            return;
        taps->span_offsets[index++] = 4 * first;
        for (int i = x; i < x + group; i++) {
            taps->picks[i][0] = taps->offsets[i] / 4 - first;
            taps->picks[i][1] = taps->offsets[i] / 4 - first + 1;
        }
    }
    taps->span = span;
}

typedef struct {
    Taps taps;
    FilteredRow rows[2]; /* the latest even row and the latest odd one */
    int32_t indices[2];
} RowCache;

static const FilteredRow *filtered_row(RowCache *cache, const Sampling *sampling, int32_t index)
{
    int slot = index & 1;
    if (cache->indices[slot] != index) {
        const uint8_t *row = sampling->pixels + index * sampling->y.pitch;
        uint32_t pair[2];
        if (sampling->x.last == 0) {
            pair[0] = pair[1] = load_pixel(row);
            row = (const uint8_t *)pair;
        }
        current_kernels()->filter_row(&cache->rows[slot], row, &cache->taps);
        cache->indices[slot] = index;
    }
    return &cache->rows[slot];
}

void sample_upright(const Output *output, const Sampling *sampling, uint32_t alpha)
{
    RowCache cache;
    cache.indices[0] = cache.indices[1] = -1;
    cache.taps.swap_red_blue = sampling->swap_red_blue;
    find_taps(&cache.taps, sampling->x, output->width);
    find_spans(&cache.taps, current_kernels()->span, sampling->x.last);
    int32_t step = sampling->y.step, rows = step / FIXED_ONE;
    cache.taps.ahead = sampling->y.pitch * (step < 0 ? lesser(rows, -1) : greater(rows, 1));
    for (int y = 0; y < output->height; y++) {
        Tap tap = axis_tap(&sampling->y, y);
        Mix mix = {.weight = tap.weight, .alpha = alpha};
        mix.upper = filtered_row(&cache, sampling, tap.index);
        mix.lower = filtered_row(&cache, sampling, tap.index + (tap.weight > 0));
        Output rest = {output->pixels + y * output->stride, output->stride, output->width,
                       output->height - y};
        current_kernels()->mix_rows(&rest, &mix);
    }
}

static void turn(Output output, const Sampling *sampling)
{
    const uint8_t *pixels = first_pixel(sampling);
    if (sampling->y.step < 0) { /* read the buffer's rows forwards and write from the bottom up */
        pixels -= 4 * (output.height - 1);
        output.pixels += (output.height - 1) * output.stride;
        output.stride = -output.stride;
    }
    current_kernels()->transpose(&output, pixels, axis_stride(&sampling->x));
}

static void scale_and_turn(Output output, const Sampling *sampling)
{
    Tile tile;
    Output upright = {(uint8_t *)tile.pixels, 4 * output.height, output.height, output.width};
    Sampling swapped = {sampling->pixels, sampling->y, sampling->x, false, false};
    sample_upright(&upright, &swapped, 0);
    current_kernels()->transpose(&output, upright.pixels, upright.stride);
}

Plane sample_to_tile(Tile *tile, int width, int height, const Sampling *sampling)
{
    Output output = {(uint8_t *)tile->pixels, 4 * width, width, height};
    if (!sampling->swap_axes)
        sample_upright(&output, sampling, 0);
    else if (axis_is_one_to_one(&sampling->x, width) && axis_is_one_to_one(&sampling->y, height))
        turn(output, sampling);
    else
        scale_and_turn(output, sampling);
    return (Plane){output.pixels, output.stride, sampling->swap_axes && sampling->swap_red_blue};
}
