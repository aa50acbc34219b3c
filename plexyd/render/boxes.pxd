from libc.stdint cimport int32_t, int64_t, uint8_t

from .quad cimport Box


cdef extern from "boxes.h" nogil:
    enum:
        DAMAGE_BOXES

    ctypedef struct Damage:
        int count
        Box boxes[DAMAGE_BOXES]

    ctypedef struct Transform:
        uint8_t swap, mirror_x, mirror_y

    int32_t bounded(double value)
    Box box_of_rect(double x, double y, double width, double height)
    Box box_everything()
    bint box_is_empty(Box a)
    int64_t box_area(Box a)
    bint boxes_touch(Box a, Box b)
    bint box_contains(Box outer, Box inner)
    bint box_has_point(Box a, double x, double y)
    Box box_clip(Box a, Box b)
    Box box_join(Box a, Box b)
    Box box_transform(Box a, Transform t, int32_t width, int32_t height)
    void damage_add(Damage *damage, Box box)
    void damage_merge(Damage *damage, const Damage *more)
    Box damage_bounds(const Damage *damage)
    Transform transform_from_wayland(int transform)
    Transform transform_invert(Transform t)
    Transform transform_compose(Transform first, Transform second)
