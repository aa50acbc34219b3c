cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from .._wire cimport Channel

cdef enum:
    MAX_ARGUMENTS = 16


@cython.final
cdef class _Signature:
    cdef str name
    cdef uint32_t opcode, since
    cdef bint destructor
    cdef int count
    cdef char kinds[MAX_ARGUMENTS]
    cdef bint nullable[MAX_ARGUMENTS]
    cdef list interfaces
    cdef object handler


@cython.final
cdef class _Messages:
    cdef str interface
    cdef list incoming
    cdef dict outgoing


cdef class Object:
    cdef readonly ObjectChannel channel
    cdef readonly uint64_t id
    cdef readonly uint32_t version
    cdef readonly bint alive
    cdef _Messages messages
    cdef int emit(self, str name, tuple arguments) except -1
    cdef int end(self) except -1


cdef class ObjectChannel(Channel):
    cdef readonly dict objects
    cdef public Py_ssize_t object_limit
    cdef public object on_error, on_unknown_object, on_congestion
    cdef public bint batches_replies, awaits_sync
    cdef bint server, wide, congested, tracing
    cdef uint64_t next_id, first_server_id
    cdef list free_ids
    cdef object allocate_id(self)
    cdef int forget(self, Object gone) except -1
    cdef int dispatch(
        self, uint64_t target_id, uint32_t opcode, const uint8_t *at, const uint8_t *end
    ) except -1
    cdef tuple decode(
        self, Object target, _Signature signature, const uint8_t *at, const uint8_t *end
    )
    cdef Object find_argument(self, Object target, _Signature signature, int index, uint64_t id)
    cdef int encode(self, Object sender, _Signature signature, tuple arguments) except -1
