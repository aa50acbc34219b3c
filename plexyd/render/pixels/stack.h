/* Paints a box in which every pixel shows the same layers. */
#ifndef PLEXYD_STACK_H
#define PLEXYD_STACK_H

#include "source.h"

typedef struct {
    const Source **sources; /* top first */
    int count;
    bool opaque; /* whether the last one counts as opaque, whatever its alpha says */
} Stack;

void paint_stack(const Target *target, Box box, Stack stack, bool bypass_cache);

#endif
