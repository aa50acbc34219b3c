from libc.stdint cimport uint32_t

from ..quad cimport Box, Quad, Target


cdef int paint(
    const Target *target, uint32_t background, const Quad *quads, int quad_count,
    const Box *damage, int damage_count,
) except -1
