#ifndef PLEXYD_BOXES_H
#define PLEXYD_BOXES_H

#include <stdbool.h>

#include "compose.h"

static inline int32_t smaller(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static inline int32_t larger(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static inline bool box_is_empty(Box box)
{
    return box.x1 >= box.x2 || box.y1 >= box.y2;
}

static inline Box box_intersection(Box a, Box b)
{
    return (Box){larger(a.x1, b.x1), larger(a.y1, b.y1), smaller(a.x2, b.x2), smaller(a.y2, b.y2)};
}

static inline bool box_contains(Box outer, Box inner)
{
    return outer.x1 <= inner.x1 && outer.y1 <= inner.y1 && outer.x2 >= inner.x2 &&
           outer.y2 >= inner.y2;
}

#endif
