/* Paints a box in which every pixel shows the same quads. */
#ifndef PLEXYD_STACK_H
#define PLEXYD_STACK_H

#include "source.h"

#define MAX_STACK_WIDTH 4096
#define MAX_STACK_HEIGHT 64

typedef struct {
    const Source **sources; /* top first */
    int count;
    bool opaque; /* whether the last one counts as opaque, whatever its alpha says */
} Stack;

/* Where `part` lies in an output that shows `box`. */
static inline Output output_part(const Output *output, Box box, Box part)
{
    return (Output){output->pixels + (part.y1 - box.y1) * output->stride + 4 * (part.x1 - box.x1),
                    output->stride, part.x2 - part.x1, part.y2 - part.y1};
}

/* The output shows the box, which is at most MAX_STACK_WIDTH by MAX_STACK_HEIGHT. */
void paint_stack(const Output *output, Box box, Stack stack);

#endif
