/* Decides which quads show where. Damage is cut into strips, and each strip along the quads'
 * edges, from the top quad down, until every piece shows one fixed stack. What lies under an
 * opaque piece is never looked at. */
#include <stdlib.h>

#include "../../boxes.h"
#include "stack.h"
#include "workers.h"

/* Waking a thread takes up to 0.1 ms, which is about a quarter of the time for this many. */
#define PIXELS_PER_THREAD 400000
/* This many need no malloc, whose cold caches would cost a small update more than its pixels. */
#define FEW_QUADS 8

/* One damage box. */
typedef struct {
    const Target *target;
    Box box;
    Source *sources; /* those that may show, top first, then the background */
    int source_count;
    const Source **lists; /* room for two lists of all sources on each thread */
} Repaint;

typedef struct {
    const Target *target;
    const Source **stack;
    const Source *background;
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
            paint_stack(painter->target, opaque, stack);
            return;
        }
    }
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
        paint_piece(&painter, strip, candidates, 0);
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
    if (most > FEW_QUADS) {
        sources = malloc(most * (sizeof(Source) + 2 * MAX_THREADS * sizeof(Source *)));
        if (!sources)
            return -1;
        lists = (const Source **)(sources + most);
    }
    current_kernels(); /* chosen before any helper asks */
    for (int i = 0; i < damage_count; i++) {
        Box box = box_clip(damage[i], (Box){0, 0, target->width, target->height});
        if (box_is_empty(box))
            continue;
        Repaint repaint = {target, box, sources, 0, lists};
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
