/* Paints a cell of the target in which many quads have their edges. */
#ifndef PLEXYD_CROWD_H
#define PLEXYD_CROWD_H

#include "stack.h"

#define CELL_WIDTH (TILE_PIXELS / MAX_STACK_HEIGHT)

typedef struct {
    const Source *source;
    Box box; /* around the part that no opaque source above it hides */
} Showing;

/* Lists the candidates that show in the cell, top first, and returns their number. The last
 * candidate is opaque over the whole cell, which is at most CELL_WIDTH by MAX_STACK_HEIGHT. */
int find_showing(Box cell, const Source *const *candidates, Showing *showing);

/* `room` is for `count` sources. */
void paint_crowd(const Output *output, Box cell, const Showing *showing, int count,
                 const Source *background, const Source **room);

#endif
