/* Rectangles, and damage as a short list of them. */
#ifndef PLEXYD_BOXES_H
#define PLEXYD_BOXES_H

#include "quad.h"

static inline int32_t lesser(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t greater(int32_t a, int32_t b) { return a > b ? a : b; }

/* Far enough for any layout, near enough that sums of two cannot overflow. */
static inline int32_t bounded(double value)
{
    const double far = 1 << 28;
    return value > -far ? (value < far ? (int32_t)value : (int32_t)far) : (int32_t)-far;
}

static inline Box box_of_rect(double x, double y, double width, double height)
{
    return (Box){bounded(x), bounded(y), bounded(x + width), bounded(y + height)};
}

static inline Box box_everything(void) { return (Box){0, 0, 1 << 28, 1 << 28}; }

static inline int box_is_empty(Box a) { return a.x1 >= a.x2 || a.y1 >= a.y2; }

static inline int64_t box_area(Box a)
{
    return box_is_empty(a) ? 0 : (int64_t)(a.x2 - a.x1) * (a.y2 - a.y1);
}

static inline int boxes_touch(Box a, Box b)
{
    return (a.x1 < b.x2) & (b.x1 < a.x2) & (a.y1 < b.y2) & (b.y1 < a.y2);
}

static inline int box_contains(Box outer, Box inner)
{
    return outer.x1 <= inner.x1 && outer.y1 <= inner.y1 && outer.x2 >= inner.x2 &&
           outer.y2 >= inner.y2;
}

static inline int box_has_point(Box a, double x, double y)
{
    return (a.x1 <= x) & (x < a.x2) & (a.y1 <= y) & (y < a.y2);
}

static inline Box box_clip(Box a, Box b)
{
    return (Box){greater(a.x1, b.x1), greater(a.y1, b.y1), lesser(a.x2, b.x2), lesser(a.y2, b.y2)};
}

static inline Box box_join(Box a, Box b)
{
    if (box_is_empty(a) || box_is_empty(b))
        return box_is_empty(a) ? b : a;
    return (Box){lesser(a.x1, b.x1), lesser(a.y1, b.y1), greater(a.x2, b.x2), greater(a.y2, b.y2)};
}

/* Boxes may overlap, and a full list grows its boxes instead. Painting too much is harmless, and
 * unlike an exact region this bounds the cost of a commit whatever a client sends. */
#define DAMAGE_BOXES 32

typedef struct {
    int count;
    Box boxes[DAMAGE_BOXES];
} Damage;

static inline void damage_add(Damage *damage, Box box)
{
    if (box_is_empty(box))
        return;
    for (int i = 0; i < damage->count; i++)
        if (box_contains(damage->boxes[i], box))
            return;
    for (;;) {
        int cheapest = -1;
        int64_t least_waste = INT64_MAX, area = box_area(box);
        for (int i = 0; i < damage->count; i++) {
            Box other = damage->boxes[i];
            int64_t waste = box_area(box_join(other, box)) - box_area(other) - area;
            if (waste < least_waste)
                least_waste = waste, cheapest = i;
        }
        if (least_waste > 0 && damage->count < DAMAGE_BOXES)
            break;
        box = box_join(box, damage->boxes[cheapest]);
        damage->boxes[cheapest] = damage->boxes[--damage->count];
    }
    damage->boxes[damage->count++] = box;
}

static inline void damage_merge(Damage *damage, const Damage *more)
{
    for (int i = 0; i < more->count; i++)
        damage_add(damage, more->boxes[i]);
}

static inline Box damage_bounds(const Damage *damage)
{
    Box bounds = {0, 0, 0, 0};
    for (int i = 0; i < damage->count; i++)
        bounds = box_join(bounds, damage->boxes[i]);
    return bounds;
}

/* One of the eight ways to lay a picture down: swap the axes, then mirror them. */
typedef struct {
    uint8_t swap, mirror_x, mirror_y;
} Transform;

/* From upright to what a Wayland transform makes of it. */
static inline Transform transform_from_wayland(int transform)
{
    static const Transform turns[8] = {{0, 0, 0}, {1, 0, 1}, {0, 1, 1}, {1, 1, 0},
                                  {0, 1, 0}, {1, 0, 0}, {0, 0, 1}, {1, 1, 1}};
    return turns[transform & 7];
}

static inline Transform transform_invert(Transform t)
{
    return t.swap ? (Transform){1, t.mirror_y, t.mirror_x} : t;
}

static inline Transform transform_compose(Transform first, Transform second)
{
    return (Transform){first.swap ^ second.swap,
                  (second.swap ? first.mirror_y : first.mirror_x) ^ second.mirror_x,
                  (second.swap ? first.mirror_x : first.mirror_y) ^ second.mirror_y};
}

/* Where a box of a width x height picture lies once the picture is turned. */
static inline Box box_transform(Box a, Transform t, int32_t width, int32_t height)
{
    int32_t across = t.swap ? height : width, down = t.swap ? width : height;
    if (t.swap)
        a = (Box){a.y1, a.x1, a.y2, a.x2};
    if (t.mirror_x)
        a = (Box){across - a.x2, a.y1, across - a.x1, a.y2};
    if (t.mirror_y)
        a = (Box){a.x1, down - a.y2, a.x2, down - a.y1};
    return a;
}

#endif
