# cython: binding=True
"""The way of pointer motion through the bridge, which runs no Python."""

from libc.stdint cimport int64_t

from plexyd._wire cimport monotonic_ns
from plexyd.protocol.objects cimport Object


cdef class PointerCore:
    cdef public object focus, _session, _host_focus, _open
    cdef public tuple position, _host_position
    cdef public list resources, relative
    cdef public bint _detached

    def motion(self, x, y):
        cdef Object resource
        self.place(x, y)
        if self.focus is None or self._detached:
            return
        self.end_frame()
        self.position, self._open = self._host_position, "motion"
        arguments = (monotonic_ns() // 1000000, self.position[0], self.position[1])
        for resource in self.resources:
            resource.emit("motion", arguments)
        if not self.relative:
            self.end_frame()

    def relative_motion(self, double dx, double dy, raw_dx, raw_dy):
        cdef double scale
        if self.focus is None or self._detached or not self.relative:
            return
        if self._open != "motion":
            self.end_frame()
        scale = self._session.scale
        self.send_relative(dx * scale, dy * scale, raw_dx, raw_dy)

    def motion_read(self, bint is_cut_short):
        if self._open == "motion":
            if is_cut_short:
                self._finish_after_read()
            else:
                self.end_frame()

    # Not cpdef, which looks for an override in the subclass at each call.
    def _send_relative(self, dx, dy, raw_dx, raw_dy):
        self.send_relative(dx, dy, raw_dx, raw_dy)

    def _place(self, x, y):
        self.place(x, y)

    def _end_frame(self):
        self.end_frame()

    cdef send_relative(self, dx, dy, raw_dx, raw_dy):
        cdef Object relative
        cdef int64_t microseconds = monotonic_ns() // 1000
        arguments = (microseconds >> 32, microseconds & 0xFFFFFFFFU, dx, dy, raw_dx, raw_dy)
        for relative in self.relative:
            relative.emit("relative_motion", arguments)
        self._open = "motion"
        self.end_frame()

    cdef place(self, x, y):
        if self._host_focus is not None:
            self._host_position = self._host_focus.input_position(x, y)

    cdef end_frame(self):
        cdef Object resource
        if self._open is not None:
            self._open = None
            for resource in self.resources:
                resource.emit("frame", ())
