cimport cython
from libc.stdint cimport uint64_t

from .cpu.kernels cimport Target


@cython.final
cdef class Framebuffer:
    cdef Target target
    cdef object memory
    cdef object history
    cdef uint64_t frame


cdef Framebuffer private_framebuffer(int width, int height)
