#include "source.h"

#include "../../boxes.h"

static Box layer_opaque_box(const Layer *layer)
{
    bool all = layer->pixels ? layer->format == PIXELS_XRGB || layer->format == PIXELS_XBGR
                             : layer->color >= ALPHA_BITS;
    return all ? layer->box : box_clip(layer->box, layer->opaque);
}

/* One axis of the buffer, and the part of it that is shown. */
typedef struct {
    double start, length;
    int32_t size;
    ptrdiff_t pitch;
    bool mirrored;
} Extent;

/* Lays `extent` over the pixels from `from` to `to`, of which those from `visible_from` to
 * `visible_to` lie on the target. Rounding errors add up from the first visible pixel, so they stay
 * under a quarter of a pixel however far the layer reaches outside. */
static Axis lay_axis(const uint8_t **origin, Extent extent, int32_t from, int32_t to,
                     int32_t visible_from, int32_t visible_to)
{
    double end = extent.start + extent.length;
    int32_t first = lesser((int32_t)extent.start, extent.size - 1);
    int32_t past = lesser((int32_t)end + ((int32_t)end < end), extent.size);
    double scale = extent.length / (to - from);
    double along = (visible_from - from + 0.5) * scale;
    double centre = (extent.mirrored ? end - along : extent.start + along) - first;
    int32_t step = visible_to - visible_from > 1 ? (int32_t)(scale * FIXED_ONE + 0.5) : FIXED_ONE;
    *origin += first * extent.pitch;
    return (Axis){
        .start = (int32_t)(centre * FIXED_ONE + 0.5) - FIXED_ONE / 2,
        .step = extent.mirrored ? -step : step,
        .last = greater(past - first - 1, 0),
        .pitch = extent.pitch,
    };
}

void source_init(Source *source, const Layer *layer, const Target *target)
{
    Box box = box_clip(layer->box, (Box){0, 0, target->width, target->height});
    *source = (Source){
        .box = box,
        .opaque = box_clip(box, layer_opaque_box(layer)),
        .kind = SOURCE_COLOR,
        .color = layer->color,
    };
    if (!layer->pixels)
        return;
    Extent columns = {layer->source_x, layer->source_width, layer->width, 4, layer->mirror_x};
    Extent rows = {layer->source_y, layer->source_height, layer->height, layer->stride,
                   layer->mirror_y};
    Sampling *sampling = &source->sampling;
    sampling->pixels = layer->pixels;
    sampling->x = lay_axis(&sampling->pixels, layer->swap_axes ? rows : columns, layer->box.x1,
                           layer->box.x2, box.x1, box.x2);
    sampling->y = lay_axis(&sampling->pixels, layer->swap_axes ? columns : rows, layer->box.y1,
                           layer->box.y2, box.y1, box.y2);
    sampling->swap_axes = layer->swap_axes;
    sampling->swap_red_blue = layer->format == PIXELS_ABGR || layer->format == PIXELS_XBGR;
    bool direct = !layer->swap_axes && sampling->x.step > 0 &&
                  axis_is_one_to_one(&sampling->x, box.x2 - box.x1) &&
                  axis_is_one_to_one(&sampling->y, box.y2 - box.y1);
    source->kind = direct ? SOURCE_DIRECT : SOURCE_SAMPLED;
}
