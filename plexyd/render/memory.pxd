from cpython.memoryview cimport PyMemoryView_GET_BUFFER
from libc.stdint cimport uint8_t
from libc.stdlib cimport realloc


# Cython's typed memoryviews would double each module's size and build time for just this.
cdef inline uint8_t *address_of(view, bint writing) except NULL:
    """Where a memoryview's bytes start. It is valid while the view lives."""
    if writing and view.readonly:
        raise ValueError("the pixels are read-only")
    return <uint8_t *>PyMemoryView_GET_BUFFER(view).buf


cdef inline void *grown(void *array, Py_ssize_t *capacity, size_t item_size) except NULL:
    """The array with over twice the room. On MemoryError nothing has changed."""
    array = realloc(array, (2 * capacity[0] + 16) * item_size)
    if array == NULL:
        raise MemoryError
    capacity[0] = 2 * capacity[0] + 16
    return array
