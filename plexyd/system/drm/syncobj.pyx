"""Explicit synchronization: DRM timelines, and the sync files that stand for a GPU's work."""

cimport cython
from cpython.exc cimport PyErr_SetFromErrno
from libc.errno cimport EAGAIN, EINTR, errno
from libc.stdint cimport int32_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memset

from ..._wire cimport Descriptor

import os


cdef extern from "syncobj.h":
    ctypedef struct SyncobjName:
        uint32_t handle, flags
    ctypedef struct SyncobjFile:
        uint32_t handle, flags
        int32_t fd
        uint32_t pad
    ctypedef struct SyncobjPoints:
        uint64_t handles, points
        uint32_t count, flags
    ctypedef struct SyncobjEventfd:
        uint32_t handle, flags
        uint64_t point
        int32_t fd
        uint32_t pad
    ctypedef struct SyncobjTransfer:
        uint32_t source, target
        uint64_t source_point, target_point
        uint32_t flags, pad
    ctypedef struct SyncFileInfo:
        int32_t status
        uint32_t count
        uint64_t fences
    ctypedef struct SyncFenceInfo:
        uint64_t time_ns
    unsigned long SYNCOBJ_CREATE, SYNCOBJ_DESTROY, SYNCOBJ_FD_TO_HANDLE, SYNCOBJ_QUERY
    unsigned long SYNCOBJ_TRANSFER, SYNCOBJ_TIMELINE_SIGNAL, SYNCOBJ_EVENTFD, SYNC_FILE_INFO
    enum:
        SYNCOBJ_IMPORT_SYNC_FILE, EFD_CLOEXEC, EFD_NONBLOCK
    int ioctl(int fd, unsigned long request, ...)
    int new_eventfd "eventfd"(unsigned value, int flags)

cdef enum:
    MAX_FENCES = 4


cdef bint ask(Descriptor file, unsigned long request, void *argument) noexcept:
    while ioctl(file.fd, request, argument) != 0:
        if errno != EINTR and errno != EAGAIN:
            return False
    return True


cdef Timeline adopt(Descriptor device, uint32_t handle):
    cdef Timeline timeline = Timeline.__new__(Timeline)
    timeline.device, timeline.handle = device, handle
    return timeline


cdef Timeline new_syncobj(Descriptor device):
    cdef SyncobjName name = SyncobjName(0, 0)
    if not ask(device, SYNCOBJ_CREATE, &name):
        PyErr_SetFromErrno(OSError)
    return adopt(device, name.handle)


@cython.final
cdef class SyncDevice:
    cdef Descriptor file

    def __init__(self, str path not None):
        self.file = Descriptor(os.open(path, os.O_RDWR | os.O_CLOEXEC))
        new_syncobj(self.file).eventfd(1)

    def import_timeline(self, int fd):
        cdef SyncobjFile request = SyncobjFile(0, 0, fd, 0)
        if not ask(self.file, SYNCOBJ_FD_TO_HANDLE, &request):
            PyErr_SetFromErrno(OSError)
        return adopt(self.file, request.handle)


@cython.final
@cython.no_gc
cdef class Timeline:
    cdef Descriptor device
    cdef uint32_t handle

    def __dealloc__(self):
        cdef SyncobjName name = SyncobjName(self.handle, 0)
        if self.device is not None:
            ask(self.device, SYNCOBJ_DESTROY, &name)

    cdef bint ask_about(self, unsigned long request, uint64_t *point) noexcept:
        cdef SyncobjPoints points = SyncobjPoints(<uintptr_t>&self.handle, <uintptr_t>point, 1, 0)
        return ask(self.device, request, &points)

    def has_signalled(self, uint64_t point):
        cdef uint64_t reached = 0
        # If the device has gone, nothing will ever signal, and waiting is no use.
        return not self.ask_about(SYNCOBJ_QUERY, &reached) or reached >= point

    def eventfd(self, uint64_t point):
        cdef int fd = new_eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)
        if fd < 0:
            PyErr_SetFromErrno(OSError)
        cdef Descriptor file = Descriptor(fd)
        cdef SyncobjEventfd request = SyncobjEventfd(self.handle, 0, point, fd, 0)
        if not ask(self.device, SYNCOBJ_EVENTFD, &request):
            PyErr_SetFromErrno(OSError)
        return file

    def signal(self, uint64_t point, Descriptor after=None):
        # A point that comes too early shows a glitch; one that never comes hangs the program.
        if after is None or not self.signal_after(point, after):
            self.ask_about(SYNCOBJ_TIMELINE_SIGNAL, &point)

    cdef bint signal_after(self, uint64_t point, Descriptor sync_file) except -1:
        """A sync file reaches a point only by way of a syncobj of its own."""
        cdef Timeline carrier
        try:
            carrier = new_syncobj(self.device)
        except OSError:
            return False
        cdef SyncobjFile load = SyncobjFile(
            carrier.handle, SYNCOBJ_IMPORT_SYNC_FILE, sync_file.fd, 0
        )
        cdef SyncobjTransfer transfer = SyncobjTransfer(carrier.handle, self.handle, 0, point, 0, 0)
        return (ask(self.device, SYNCOBJ_FD_TO_HANDLE, &load)
                and ask(self.device, SYNCOBJ_TRANSFER, &transfer))


def signal_time(Descriptor sync_file not None):
    cdef SyncFenceInfo fences[MAX_FENCES]
    cdef SyncFileInfo info
    cdef uint64_t latest = 0
    cdef uint32_t index
    memset(&info, 0, sizeof(info))
    info.count, info.fences = MAX_FENCES, <uintptr_t>fences
    if ask(sync_file, SYNC_FILE_INFO, &info) and info.status == 1:
        for index in range(info.count):
            latest = max(latest, fences[index].time_ns)
    return latest
