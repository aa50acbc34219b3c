/* Plain layers are read where they lie. Colours, sampled layers and the partial results of deep
 * stacks pass through tiles that are small enough to stay in the cache. */
#include "stack.h"

#include "boxes.h"

#define TILE_PIXELS (4 * MAX_SAMPLE_WIDTH)
/* A row of the target is a column of a turned buffer, so those get nearly square tiles. */
#define TURNED_TILE_WIDTH 128

typedef struct {
    _Alignas(64) uint32_t pixels[TILE_PIXELS];
} Tile;

static Output tile_output(Tile *tile, Box box)
{
    int width = box.x2 - box.x1;
    return (Output){(uint8_t *)tile->pixels, 4 * width, width, box.y2 - box.y1, false};
}

static Plane source_plane(const Source *source, Box box, Tile *tile)
{
    if (source->kind == SOURCE_COLOR) {
        uint32_t run[4] = {source->color, source->color, source->color, source->color};
        for (int x = 0; x < box.x2 - box.x1; x += 4)
            memcpy(tile->pixels + x, run, sizeof run);
        return (Plane){(uint8_t *)tile->pixels, 0, false};
    }
    Sampling sampling = source->sampling;
    sampling.x.start += (box.x1 - source->box.x1) * sampling.x.step;
    sampling.y.start += (box.y1 - source->box.y1) * sampling.y.step;
    if (source->kind == SOURCE_DIRECT) {
        ptrdiff_t offset = (sampling.y.start >> 16) * sampling.y.pitch + (sampling.x.start >> 16) * 4;
        return (Plane){sampling.pixels + offset, sampling.y.pitch, source->swap_red_blue};
    }
    Output output = tile_output(tile, box);
    current_kernels()->sample(&output, &sampling);
    return (Plane){output.pixels, output.stride, source->swap_red_blue};
}

static void paint_tile(const Target *target, Box box, Stack stack, bool bypass_cache)
{
    Tile tiles[MAX_PLANES], partial_result;
    Blend blend;
    blend.count = 0;
    blend.bottom_alpha = stack.opaque ? ALPHA_BITS : 0;
    for (int i = stack.count - 1; i >= 0; i--) {
        if (blend.count == MAX_PLANES) {
            Output partial = tile_output(&partial_result, box);
            current_kernels()->blend(&partial, &blend);
            blend.planes[0] = (Plane){partial.pixels, partial.stride, false};
            blend.count = 1;
        }
        blend.planes[blend.count] = source_plane(stack.sources[i], box, &tiles[blend.count]);
        blend.count++;
    }
    Output output = {target->pixels + (ptrdiff_t)box.y1 * target->stride + 4 * box.x1,
                     target->stride, box.x2 - box.x1, box.y2 - box.y1, bypass_cache};
    current_kernels()->blend(&output, &blend);
}

void paint_stack(const Target *target, Box box, Stack stack, bool bypass_cache)
{
    int width = box.x2 - box.x1, height = box.y2 - box.y1;
    bool fills_tiles = stack.count > MAX_PLANES;
    for (int i = 0; i < stack.count; i++) {
        const Source *source = stack.sources[i];
        fills_tiles |= source->kind == SOURCE_SAMPLED;
        if (source->swap_axes)
            width = smaller(width, TURNED_TILE_WIDTH);
    }
    width = smaller(width, fills_tiles ? MAX_SAMPLE_WIDTH : TILE_PIXELS);
    if (fills_tiles)
        height = TILE_PIXELS / width;
    for (int y = box.y1; y < box.y2; y += height)
        for (int x = box.x1; x < box.x2; x += width)
            paint_tile(target, box_intersection(box, (Box){x, y, x + width, y + height}), stack,
                       bypass_cache);
}
