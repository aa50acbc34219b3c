/* Plain quads are read where they lie. Colours, sampled quads and the partial results of deep
 * stacks pass through tiles. */
#include "stack.h"

#include "../../boxes.h"

/* Sampling has a cost per column, which a tile's rows share. */
#define TILE_WIDTH 512
/* A row of the target is a column of a turned buffer, so those get nearly square tiles. */
#define TURNED_TILE_WIDTH 128

static Sampling sampling_from(const Source *source, Box box)
{
    Sampling sampling = source->sampling;
    sampling.x.start += (box.x1 - source->box.x1) * sampling.x.step;
    sampling.y.start += (box.y1 - source->box.y1) * sampling.y.step;
    return sampling;
}

/* Writes up to three pixels too many. */
static void fill_row(uint32_t *row, int width, uint32_t pixel)
{
    uint32_t run[4] = {pixel, pixel, pixel, pixel};
    for (int x = 0; x < width; x += 4)
        memcpy(row + x, run, sizeof run);
}

static Plane stretch_column(Plane column, int width, int height, Tile *tile)
{
    for (int y = 0; y < height; y++)
        fill_row(tile->pixels + y * width, width, load_pixel(column.pixels + y * column.stride));
    return (Plane){(uint8_t *)tile->pixels, 4 * width, column.swap_red_blue};
}

static Plane source_plane(const Source *source, Box box, Tile *tile)
{
    if (source->kind == SOURCE_COLOR) {
        fill_row(tile->pixels, box.x2 - box.x1, source->color);
        return (Plane){(uint8_t *)tile->pixels, 0, false};
    }
    Sampling sampling = sampling_from(source, box);
    if (source->kind == SOURCE_SAMPLED)
        return sample_to_tile(tile, box.x2 - box.x1, box.y2 - box.y1, &sampling);
    Plane plane = {first_pixel(&sampling), axis_stride(&sampling.y), sampling.swap_red_blue};
    if (source->kind == SOURCE_COLUMN)
        return stretch_column(plane, box.x2 - box.x1, box.y2 - box.y1, tile);
    return plane;
}

static void paint_tile(const Output *output, Box box, Stack stack)
{
    Tile tiles[MAX_PLANES], partial_result;
    Blend blend;
    blend.count = 0;
    blend.bottom_alpha = stack.opaque ? ALPHA_BITS : 0;
    for (int i = stack.count - 1; i >= 0; i--) {
        if (blend.count == MAX_PLANES) {
            Output partial = {(uint8_t *)partial_result.pixels, 4 * output->width, output->width,
                              output->height};
            current_kernels()->blend(&partial, &blend);
            blend.planes[0] = (Plane){partial.pixels, partial.stride, false};
            blend.count = 1;
        }
        blend.planes[blend.count] = source_plane(stack.sources[i], box, &tiles[blend.count]);
        blend.count++;
    }
    current_kernels()->blend(output, &blend);
}

/* Returns 0 for a stack that is painted in one go. */
static int tile_width(Stack stack)
{
    int width = stack.count > MAX_PLANES ? TILE_WIDTH : 0;
    for (int i = 0; i < stack.count; i++) {
        if (stack.sources[i]->sampling.swap_axes)
            return TURNED_TILE_WIDTH;
        if (stack.sources[i]->kind == SOURCE_SAMPLED || stack.sources[i]->kind == SOURCE_COLUMN)
            width = TILE_WIDTH;
    }
    return width;
}

void paint_stack(const Output *whole, Box box, Stack stack)
{
    const Source *top = stack.sources[0];
    if (stack.count == 1 && top->kind == SOURCE_SAMPLED && !top->sampling.swap_axes) {
        for (int x = box.x1; x < box.x2; x += MAX_TAPS) {
            Box part = {x, box.y1, lesser(x + MAX_TAPS, box.x2), box.y2};
            Output output = output_part(whole, box, part);
            Sampling sampling = sampling_from(top, part);
            sample_upright(&output, &sampling, ALPHA_BITS);
        }
        return;
    }
    int width = tile_width(stack), height = box.y2 - box.y1;
    if (!width) {
        paint_tile(whole, box, stack);
        return;
    }
    height = lesser(height, TILE_PIXELS / lesser(width, box.x2 - box.x1));
    for (int y = box.y1; y < box.y2; y += height)
        for (int x = box.x1; x < box.x2; x += width) {
            Box part = box_clip(box, (Box){x, y, x + width, y + height});
            Output output = output_part(whole, box, part);
            paint_tile(&output, part, stack);
        }
}
