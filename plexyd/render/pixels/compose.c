/* Decides which layers show where. Damage is cut into strips, and each strip along the layers'
 * edges, from the top layer down, until every piece shows one fixed stack. What lies under an
 * opaque piece is never looked at. */
#include <stdlib.h>

#include "boxes.h"
#include "stack.h"

#define STRIP_ROWS 64

typedef struct {
    const Target *target;
    const Source **candidates; /* those that touch the strip, top first, down to an opaque one */
    const Source **stack;
    const Source *background;
    bool bypass_cache;
} Painter;

static void paint_piece(const Painter *painter, Box box, const Source **next, int depth);

/* Paints the part of `box` that lies outside `hole`. */
static void paint_around(const Painter *painter, Box box, Box hole, const Source **next, int depth)
{
    if (box.y1 < hole.y1)
        paint_piece(painter, (Box){box.x1, box.y1, box.x2, hole.y1}, next, depth);
    if (box.x1 < hole.x1)
        paint_piece(painter, (Box){box.x1, hole.y1, hole.x1, hole.y2}, next, depth);
    if (hole.x2 < box.x2)
        paint_piece(painter, (Box){hole.x2, hole.y1, box.x2, hole.y2}, next, depth);
    if (hole.y2 < box.y2)
        paint_piece(painter, (Box){box.x1, hole.y2, box.x2, box.y2}, next, depth);
}

/* The first `depth` entries of the stack cover `box`, and `next` is the candidate below them.
 * Each level of recursion has a smaller box, which bounds it at a strip's width plus its height. */
static void paint_piece(const Painter *painter, Box box, const Source **next, int depth)
{
    for (;;) {
        const Source *source = *next++;
        Box covered = box_intersection(box, source->box);
        if (box_is_empty(covered))
            continue;
        paint_around(painter, box, covered, next, depth);
        box = covered;
        painter->stack[depth++] = source;
        Box opaque = box_intersection(box, source->opaque);
        if (!box_is_empty(opaque)) {
            paint_around(painter, box, opaque, next, depth);
            Stack stack = {painter->stack, depth, source != painter->background};
            paint_stack(painter->target, opaque, stack, painter->bypass_cache);
            return;
        }
    }
}

/* The last source is opaque all over the strip. */
static void paint_strip(const Painter *painter, Box strip, const Source *sources)
{
    const Source **candidate = painter->candidates;
    for (const Source *source = sources;; source++) {
        if (!box_is_empty(box_intersection(strip, source->box)))
            *candidate++ = source;
        if (box_contains(source->opaque, strip))
            break;
    }
    paint_piece(painter, strip, painter->candidates, 0);
}

/* Fills `sources` with the layers that may show in `box`, then the background. */
static int find_sources(Source *sources, const Target *target, Box box, uint32_t background,
                        const Layer *layers, int layer_count)
{
    int count = 0;
    for (const Layer *layer = layers; layer < layers + layer_count; layer++) {
        if (box_is_empty(box_intersection(box, layer->box)))
            continue;
        source_init(&sources[count], layer, target);
        if (box_contains(sources[count++].opaque, box))
            break;
    }
    sources[count] = (Source){.box = box, .opaque = box, .kind = SOURCE_COLOR, .color = background};
    return count + 1;
}

int compose(const Target *target, uint32_t background, const Layer *layers, int layer_count,
            const Box *damage, int damage_count)
{
    size_t most = (size_t)layer_count + 1;
    Source *sources = malloc(most * (sizeof(Source) + 2 * sizeof(Source *)));
    if (!sources)
        return -1;
    const Source **lists = (const Source **)(sources + most);
    for (int i = 0; i < damage_count; i++) {
        Box box = box_intersection(damage[i], (Box){0, 0, target->width, target->height});
        if (box_is_empty(box))
            continue;
        int count = find_sources(sources, target, box, background, layers, layer_count);
        Painter painter = {target, lists, lists + most, &sources[count - 1], false};
        for (int y = box.y1; y < box.y2; y += STRIP_ROWS)
            paint_strip(&painter, (Box){box.x1, y, box.x2, smaller(y + STRIP_ROWS, box.y2)}, sources);
    }
    free(sources);
    return 0;
}
