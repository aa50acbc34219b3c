/* Decides which quads show where. Damage is cut into strips, and each strip along the quads'
 * edges, from the top quad down, until every piece shows one fixed stack. What lies under an
 * opaque piece is never looked at. Where the edges are too many for that, crowd.c takes over. */
#include <stdlib.h>

#include "../../boxes.h"
#include "crowd.h"
#include "workers.h"

/* Waking a thread takes up to 0.1 ms, which is about a quarter of the time for this many. */
#define PIXELS_PER_THREAD 400000
/* This many need no malloc, whose cold caches would cost a small update more than its pixels. */
#define FEW_QUADS 8
/* With up to this many in a strip, or showing in a cell, cutting is the faster way. */
#define MOST_CUTTING_A_STRIP 32
#define MOST_CUTTING_A_CELL 8

/* One damage box. */
typedef struct {
    const Target *target;
    Box box;
    Source *sources; /* those that may show, top first, then the background */
    int source_count;
    const Source **lists; /* room for two lists of all sources on each thread */
    Showing *showing;     /* and for one of these, if they are more than a few */
} Repaint;

typedef struct {
    const Target *target;
    const Source **stack;
    const Source *background;
} Painter;

static Output target_output(const Target *target, Box box)
{
    return (Output){target->pixels + (ptrdiff_t)box.y1 * target->stride + 4 * box.x1,
                    target->stride, box.x2 - box.x1, box.y2 - box.y1};
}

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
 * Each level of recursion has one candidate less. */
static void paint_piece(const Painter *painter, Box box, const Source **next, int depth)
{
    for (;;) {
        const Source *source = *next++;
        Box covered = box_clip(box, source->box);
        if (box_is_empty(covered))
            continue;
        paint_around(painter, box, covered, next, depth);
        box = covered;
        painter->stack[depth++] = source;
        Box opaque = box_clip(box, source->opaque);
        if (!box_is_empty(opaque)) {
            paint_around(painter, box, opaque, next, depth);
            Stack stack = {painter->stack, depth, source != painter->background};
            Output output = target_output(painter->target, opaque);
            paint_stack(&output, opaque, stack);
            return;
        }
    }
}

__attribute__((noinline)) static void paint_cells(const Painter *painter, Box strip,
                                                  const Source **candidates, Showing *showing)
{
    for (int32_t x = strip.x1; x < strip.x2; x += CELL_WIDTH) {
        Box cell = {x, strip.y1, lesser(x + CELL_WIDTH, strip.x2), strip.y2};
        int count = find_showing(cell, candidates, showing);
        if (count > MOST_CUTTING_A_CELL) {
            Output output = target_output(painter->target, cell);
            paint_crowd(&output, cell, showing, count, painter->background, painter->stack);
        } else {
            const Source *few[MOST_CUTTING_A_CELL];
            for (int i = 0; i < count; i++)
                few[i] = showing[i].source;
            paint_piece(painter, cell, few, 0);
        }
    }
}

static bool same_edges(const Source *a, const Source *b)
{
    return !memcmp(&a->box, &b->box, sizeof(Box)) && !memcmp(&a->opaque, &b->opaque, sizeof(Box));
}

/* Aligned quads share their cuts, and an opaque one ends the cutting where it lies. */
static bool is_crowded(const Source **candidates, int count)
{
    if (count <= MOST_CUTTING_A_STRIP)
        return false;
    int outlines = 0, translucent = 0;
    for (int i = 0; i < count; i++) {
        outlines += !i || !same_edges(candidates[i], candidates[i - 1]);
        translucent += !box_contains(candidates[i]->opaque, candidates[i]->box);
    }
    return outlines > MOST_CUTTING_A_CELL && count + 3 * translucent > 4 * MOST_CUTTING_A_STRIP;
}

static void paint_strip(void *context, int index, int thread)
{
    const Repaint *repaint = context;
    const Source **candidates = repaint->lists + 2 * (size_t)thread * repaint->source_count;
    Painter painter = {repaint->target, candidates + repaint->source_count,
                       &repaint->sources[repaint->source_count - 1]};
    int32_t y = repaint->box.y1 + index * MAX_STACK_HEIGHT;
    for (int32_t x = repaint->box.x1; x < repaint->box.x2; x += MAX_STACK_WIDTH) {
        Box strip = {x, y, x + MAX_STACK_WIDTH, y + MAX_STACK_HEIGHT};
        strip = box_clip(strip, repaint->box);
        const Source **candidate = candidates;
        for (const Source *source = repaint->sources;; source++) {
            if (!box_is_empty(box_clip(strip, source->box)))
                *candidate++ = source;
            if (box_contains(source->opaque, strip)) /* the background at the latest */
                break;
        }
        if (!is_crowded(candidates, candidate - candidates))
            paint_piece(&painter, strip, candidates, 0);
        else
            paint_cells(&painter, strip, candidates,
                        repaint->showing + (size_t)thread * repaint->source_count);
    }
}

/* Returns an upper bound on the pixels to read. */
static int64_t find_sources(Repaint *repaint, uint32_t background, const Quad *quads, int count)
{
    Box box = repaint->box;
    Source *source = repaint->sources;
    int64_t pixels = 0;
    for (int i = 0; i < count; i++) {
        Box covered = box_clip(box, quads[i].box);
        if (box_is_empty(covered))
            continue;
        pixels += box_area(covered);
        source_init(source, &quads[i], repaint->target);
        if (box_contains((source++)->opaque, box))
            break;
    }
    *source++ = (Source){.box = box, .opaque = box, .kind = SOURCE_COLOR, .color = background};
    repaint->source_count = source - repaint->sources;
    return pixels;
}

int compose(const Target *target, uint32_t background, const Quad *quads, int quad_count,
            const Box *damage, int damage_count)
{
    size_t most = (size_t)quad_count + 1;
    struct {
        Source sources[FEW_QUADS];
        const Source *lists[2 * MAX_THREADS * FEW_QUADS];
    } few;
    Source *sources = few.sources;
    const Source **lists = few.lists;
    Showing *showing = NULL;
    if (most > FEW_QUADS) {
        size_t for_each_thread = 2 * sizeof(Source *) + sizeof(Showing);
        sources = malloc(most * (sizeof(Source) + MAX_THREADS * for_each_thread));
        if (!sources)
            return -1;
        lists = (const Source **)(sources + most);
        showing = (Showing *)(lists + 2 * MAX_THREADS * most);
    }
    current_kernels(); /* chosen before any helper asks */
    for (int i = 0; i < damage_count; i++) {
        Box box = box_clip(damage[i], (Box){0, 0, target->width, target->height});
        if (box_is_empty(box))
            continue;
        Repaint repaint = {target, box, sources, 0, lists, showing};
        int64_t work = box_area(box) + find_sources(&repaint, background, quads, quad_count);
        int64_t threads = work / (2 * PIXELS_PER_THREAD);
        int strips = (box.y2 - box.y1 + MAX_STACK_HEIGHT - 1) / MAX_STACK_HEIGHT;
        run_tasks(paint_strip, &repaint, strips,
                  lesser(strips, threads < MAX_THREADS ? threads : MAX_THREADS));
    }
    if (sources != few.sources)
        free(sources);
    return 0;
}
