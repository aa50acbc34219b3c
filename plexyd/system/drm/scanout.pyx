# cython: boundscheck=False, wraparound=False
"""The calls that a card gets for each frame and each motion, made without Python or libdrm."""

cimport cython
from cpython.exc cimport PyErr_SetFromErrno
from libc.errno cimport EAGAIN, EBUSY, EINTR, errno
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memcpy, strerror
from posix.unistd cimport read


cdef extern from "scanout.h":
    ctypedef struct AtomicRequest:
        uint32_t flags, object_count
        uint64_t objects, property_counts, properties, values, reserved, user_data
    ctypedef struct BlobRequest:
        uint64_t data
        uint32_t length, id
    ctypedef struct FlipRequest:
        uint32_t crtc_id, fb_id, flags, reserved
        uint64_t user_data
    ctypedef struct CursorRequest:
        uint32_t flags, crtc_id
        int32_t x, y
        uint32_t width, height, handle
        int32_t hot_x, hot_y
    ctypedef struct FlipEvent:
        uint32_t type, length
        uint64_t user_data
        uint32_t seconds, microseconds, sequence, crtc_id
    unsigned long MODE_PAGE_FLIP, MODE_CURSOR2, MODE_ATOMIC
    unsigned long MODE_CREATEPROPBLOB, MODE_DESTROYPROPBLOB
    enum:
        MODE_PAGE_FLIP_EVENT, MODE_ATOMIC_TEST_ONLY, MODE_ATOMIC_NONBLOCK
        MODE_CURSOR_BO, MODE_CURSOR_MOVE, EVENT_FLIP_COMPLETE
    int ioctl(int fd, unsigned long request, ...)

cdef enum:
    MAX_CLIPS = 64


cdef int ask(int fd, unsigned long request, void *argument) noexcept:
    """Returns 0 or the errno."""
    while ioctl(fd, request, argument) != 0:
        if errno != EINTR and errno != EAGAIN:
            return errno
    return 0


cdef int check(int code) except -1:
    if code:
        raise OSError(code, strerror(code).decode(errors="replace"))
    return 0


cdef uint32_t new_blob(int fd, const void *data, size_t length) except 0:
    cdef BlobRequest request = BlobRequest(<uintptr_t>data, length, 0)
    check(ask(fd, MODE_CREATEPROPBLOB, &request))
    return request.id


cdef void destroy_blob(int fd, uint32_t blob_id) noexcept:
    """The kernel keeps it for as long as its state refers to it."""
    if blob_id:
        ask(fd, MODE_DESTROYPROPBLOB, &blob_id)


@cython.final
cdef class Scanout:
    cdef int fd
    cdef uint32_t crtc_id, plane_id
    cdef uint32_t fb_property, clips_property, fence_property, gamma_property
    cdef bytes next_gamma

    def __init__(self, int fd, uint32_t crtc_id, uint32_t plane_id, dict properties not None):
        self.fd, self.crtc_id, self.plane_id = fd, crtc_id, plane_id
        self.fb_property = properties.get("FB_ID", 0)
        self.clips_property = properties.get("FB_DAMAGE_CLIPS", 0)
        self.fence_property = properties.get("IN_FENCE_FD", 0)
        self.gamma_property = properties.get("GAMMA_LUT", 0)

    cdef int commit(self, uint32_t flags, uint64_t serial, uint32_t fb_id, uint32_t clips,
                    int fence, int64_t gamma) noexcept:
        """No clips is 0. No fence, and no change of gamma, are -1."""
        cdef uint32_t[2] objects = [self.plane_id, self.crtc_id]
        cdef uint32_t[2] counts = [1, 1]
        cdef uint32_t[4] properties
        cdef uint64_t[4] values
        properties[0], values[0] = self.fb_property, fb_id
        if clips:
            properties[counts[0]], values[counts[0]] = self.clips_property, clips
            counts[0] += 1
        if fence >= 0:
            properties[counts[0]], values[counts[0]] = self.fence_property, fence
            counts[0] += 1
        properties[counts[0]], values[counts[0]] = self.gamma_property, gamma
        cdef AtomicRequest request = AtomicRequest(
            flags, 1 + (gamma >= 0), <uintptr_t>&objects[0], <uintptr_t>&counts[0],
            <uintptr_t>&properties[0], <uintptr_t>&values[0], 0, serial,
        )
        return ask(self.fd, MODE_ATOMIC, &request)

    cdef uint32_t clips_of(self, list damage) except? 0:
        cdef int32_t[MAX_CLIPS][4] boxes
        cdef Py_ssize_t index, count = len(damage)
        if not (self.clips_property and 0 < count <= MAX_CLIPS):
            return 0
        for index in range(count):
            boxes[index][0], boxes[index][1], boxes[index][2], boxes[index][3] = damage[index]
        return new_blob(self.fd, boxes, count * sizeof(boxes[0]))

    def flip(self, uint32_t fb_id, list damage not None, uint32_t serial, int fence):
        cdef FlipRequest legacy = FlipRequest(self.crtc_id, fb_id, MODE_PAGE_FLIP_EVENT, 0, serial)
        cdef uint32_t flags = MODE_ATOMIC_NONBLOCK | MODE_PAGE_FLIP_EVENT
        cdef int64_t gamma = -1
        cdef int code
        if not self.fb_property:
            # The kernel waits for the buffer's own fences instead.
            check(ask(self.fd, MODE_PAGE_FLIP, &legacy))
            return
        if not self.fence_property:
            fence = -1
        cdef uint32_t clips = self.clips_of(damage)
        try:
            if self.next_gamma is not None:
                gamma = 0
            if self.next_gamma:
                gamma = new_blob(self.fd, <char *>self.next_gamma, len(self.next_gamma))
            code = self.commit(flags, serial, fb_id, clips, fence, gamma)
            if code and code != EBUSY and fence >= 0:
                # NVIDIA's driver before 560 lists the property and refuses it.
                code = self.commit(flags, serial, fb_id, clips, -1, gamma)
                if not code:
                    self.fence_property = 0
            check(code)
            self.next_gamma = None
        finally:
            destroy_blob(self.fd, clips)
            destroy_blob(self.fd, max(gamma, 0))

    def accepts(self, uint32_t fb_id):
        return not (self.fb_property and self.commit(MODE_ATOMIC_TEST_ONLY, 0, fb_id, 0, -1, -1))

    def queue_gamma(self, bytes table not None):
        self.next_gamma = table

    def set_cursor(self, uint32_t handle, uint32_t width, uint32_t height, int hot_x, int hot_y):
        cdef CursorRequest request = CursorRequest(
            MODE_CURSOR_BO, self.crtc_id, 0, 0, width, height, handle, hot_x, hot_y
        )
        check(ask(self.fd, MODE_CURSOR2, &request))

    def move_cursor(self, int x, int y):
        cdef CursorRequest request = CursorRequest(
            MODE_CURSOR_MOVE, self.crtc_id, x, y, 0, 0, 0, 0, 0
        )
        check(ask(self.fd, MODE_CURSOR2, &request))


def read_flips(int fd):
    cdef uint8_t[4096] data
    cdef FlipEvent event
    cdef Py_ssize_t start = 0, size = read(fd, data, sizeof(data))
    cdef int64_t time_ns
    if size < 0 and errno != EAGAIN and errno != EINTR:
        PyErr_SetFromErrno(OSError)
    flips = []
    while start + <Py_ssize_t>sizeof(event) <= size:
        memcpy(&event, &data[start], sizeof(event))
        if event.type == EVENT_FLIP_COMPLETE:
            time_ns = <int64_t>event.seconds * 1000000000 + <int64_t>event.microseconds * 1000
            flips.append((event.user_data, time_ns, event.sequence))
        start += event.length
    return flips
