/* Composition: a stack of quads becomes the pixels of a target. */
#ifndef PLEXYD_COMPOSE_H
#define PLEXYD_COMPOSE_H

#include "../../quad.h"

/* Paints each damage box (inside the target; they may overlap) as `background` with the quads,
 * top first, over it. A pixel's value does not depend on how the damage is cut up. Bilinear
 * filtering reaches at most one buffer pixel away. Returns 0, or -1 if memory ran out.
 * Buffers and targets are at most 32767 pixels a side. One thread calls this at a time. */
int compose(const Target *target, uint32_t background, const Quad *quads, int quad_count,
            const Box *damage, int damage_count);

/* The name of the kernels in use, such as "avx2". */
const char *compose_kernels(void);

/* The names of the kernels that this processor can run, widest first, then NULL. */
const char *compose_supported_kernels(int index);

/* Returns 0, or -1 if this processor has no such kernels. */
int compose_use_kernels(const char *name);

#endif
