# Cython's typed memoryviews would double each module's size and build time for just this.
from cpython.memoryview cimport PyMemoryView_GET_BUFFER
from libc.stdint cimport uint8_t


cdef inline uint8_t *address_of(view, bint writing) except NULL:
    """Where a memoryview's bytes start. It is valid while the view lives."""
    if writing and view.readonly:
        raise ValueError("the pixels are read-only")
    return <uint8_t *>PyMemoryView_GET_BUFFER(view).buf
