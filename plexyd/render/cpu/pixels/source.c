#include "source.h"

#include "../../boxes.h"

static Box quad_opaque_box(const Quad *quad)
{
    bool all = quad->pixels ? quad->format == PIXELS_XRGB || quad->format == PIXELS_XBGR
                             : quad->color >= ALPHA_BITS;
    return all ? quad->box : box_clip(quad->box, quad->opaque);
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
 * under a quarter of a pixel however far the quad reaches outside. */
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

/* The edges of a shadow are one pixel long and stretched, which needs no filter. */
static SourceKind upright_kind(Sampling *sampling, Box box)
{
    if (sampling->y.last == 0)
        sampling->y.start = sampling->y.step = 0;
    else if (!axis_is_one_to_one(&sampling->y, box.y2 - box.y1))
        return SOURCE_SAMPLED;
    if (sampling->x.step > 0 && axis_is_one_to_one(&sampling->x, box.x2 - box.x1))
        return SOURCE_DIRECT;
    if (sampling->x.last > 0)
        return SOURCE_SAMPLED;
    sampling->x.start = sampling->x.step = 0;
    return SOURCE_COLUMN;
}

void source_init(Source *source, const Quad *quad, const Target *target)
{
    Box box = box_clip(quad->box, (Box){0, 0, target->width, target->height});
    *source = (Source){
        .box = box,
        .opaque = box_clip(box, quad_opaque_box(quad)),
        .kind = SOURCE_COLOR,
        .color = quad->color,
    };
    if (!quad->pixels)
        return;
    Extent columns = {quad->source_x, quad->source_width, quad->width, 4, quad->mirror_x};
    Extent rows = {quad->source_y, quad->source_height, quad->height, quad->stride,
                   quad->mirror_y};
    Sampling *sampling = &source->sampling;
    sampling->pixels = quad->pixels;
    sampling->x = lay_axis(&sampling->pixels, quad->swap_axes ? rows : columns, quad->box.x1,
                           quad->box.x2, box.x1, box.x2);
    sampling->y = lay_axis(&sampling->pixels, quad->swap_axes ? columns : rows, quad->box.y1,
                           quad->box.y2, box.y1, box.y2);
    sampling->swap_axes = quad->swap_axes;
    sampling->swap_red_blue = quad->format == PIXELS_ABGR || quad->format == PIXELS_XBGR;
    source->kind = quad->swap_axes ? SOURCE_SAMPLED : upright_kind(sampling, box);
}
