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

/* The box is at most MAX_STACK_WIDTH by MAX_STACK_HEIGHT. */
void paint_stack(const Target *target, Box box, Stack stack);

#endif
