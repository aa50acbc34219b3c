/* Cutting along the edges of n quads can give n * n pieces, each with a stack of its own. A crowd
 * is painted from the bottom up instead, each quad once, so that the cost follows the pixels. The
 * target is never read, so the picture builds up in a tile. */
#include "crowd.h"

#include "../../boxes.h"

_Static_assert(MAX_STACK_HEIGHT == 64, "a column of a cell has a bit for each row");

static uint64_t rows_of(Box box, Box cell)
{
    return UINT64_MAX >> (64 - (box.y2 - box.y1)) << (box.y1 - cell.y1);
}

/* Shrinks `box` around those of its pixels that are still open. */
static Box open_part(const uint64_t *open, Box box, Box cell)
{
    uint64_t rows = rows_of(box, cell), open_rows = 0;
    for (int x = box.x1; x < box.x2; x++)
        open_rows |= open[x - cell.x1];
    open_rows &= rows;
    if (!open_rows)
        return (Box){0, 0, 0, 0};
    while (!(open[box.x1 - cell.x1] & rows))
        box.x1++;
    while (!(open[box.x2 - 1 - cell.x1] & rows))
        box.x2--;
    box.y1 = cell.y1 + __builtin_ctzll(open_rows);
    box.y2 = cell.y1 + 64 - __builtin_clzll(open_rows);
    return box;
}

int find_showing(Box cell, const Source *const *candidates, Showing *showing)
{
    uint64_t open[CELL_WIDTH];
    memset(open, 0xff, sizeof open);
    int count = 0;
    for (Box bounds = cell; !box_is_empty(bounds); candidates++) {
        const Source *source = *candidates;
        Box box = box_clip(bounds, source->box);
        if (box_is_empty(box) || box_is_empty(box = open_part(open, box, cell)))
            continue;
        showing[count++] = (Showing){source, box};
        Box opaque = box_clip(box, source->opaque);
        if (!box_is_empty(opaque)) {
            uint64_t rows = rows_of(opaque, cell);
            for (int x = opaque.x1; x < opaque.x2; x++)
                open[x - cell.x1] &= ~rows;
            bounds = open_part(open, bounds, cell);
        }
    }
    return count;
}

typedef struct {
    Output output;
    Source source; /* the same pixels, to be read */
} Scratch;

static void paint_onto(const Scratch *scratch, Box box, Stack stack)
{
    if (!box_is_empty(box)) {
        Output output = output_part(&scratch->output, scratch->source.box, box);
        paint_stack(&output, box, stack);
    }
}

static bool is_translucent(const Showing *showing)
{
    return box_is_empty(box_clip(showing->box, showing->source->opaque));
}

void paint_crowd(const Output *output, Box cell, const Showing *showing, int count,
                 const Source *background, const Source **room)
{
    Tile tile;
    uint8_t *pixels = (uint8_t *)tile.pixels;
    int width = output->width, height = output->height;
    Sampling whole = {.pixels = pixels,
                      .x = {0, FIXED_ONE, width - 1, 4},
                      .y = {0, FIXED_ONE, height - 1, 4 * width}};
    Scratch scratch = {{pixels, 4 * width, width, height},
                       {.box = cell, .kind = SOURCE_DIRECT, .sampling = whole}};
    const Source *below = &scratch.source;
    while (count) {
        const Showing *lowest = &showing[--count];
        Box box = lowest->box;
        if (is_translucent(lowest)) {
            /* Neighbours with the same box share their passes over the tile. */
            while (count && !memcmp(&showing[count - 1].box, &box, sizeof box) &&
                   is_translucent(&showing[count - 1]))
                count--;
            int depth = 0;
            for (const Showing *each = &showing[count]; each <= lowest; each++)
                room[depth++] = each->source;
            room[depth++] = below;
            paint_onto(&scratch, box, (Stack){room, depth, false});
        } else {
            const Source *pair[] = {lowest->source, below};
            Stack over = {pair, 2, false};
            Box hole = box_clip(box, pair[0]->opaque);
            paint_onto(&scratch, hole, (Stack){pair, 1, pair[0] != background});
            paint_onto(&scratch, (Box){box.x1, box.y1, box.x2, hole.y1}, over);
            paint_onto(&scratch, (Box){box.x1, hole.y1, hole.x1, hole.y2}, over);
            paint_onto(&scratch, (Box){hole.x2, hole.y1, box.x2, hole.y2}, over);
            paint_onto(&scratch, (Box){box.x1, hole.y2, box.x2, box.y2}, over);
        }
    }
    paint_stack(output, cell, (Stack){&below, 1, false});
}
