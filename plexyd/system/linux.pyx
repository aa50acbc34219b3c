"""System calls that `os`, `fcntl` and `signal` lack where Python was built for an old C library.

Conda's Pythons are built that way. This module is compiled against the machine's own C library.
"""

from cpython.exc cimport PyErr_SetFromErrno


cdef extern from "<fcntl.h>":
    enum: F_ADD_SEALS, F_GET_SEALS, F_SEAL_SEAL, F_SEAL_SHRINK, F_SEAL_GROW, F_SEAL_WRITE
    int fcntl(int fd, int command, ...)

cdef extern from "<sys/mman.h>":
    enum: MFD_CLOEXEC, MFD_ALLOW_SEALING
    int c_memfd_create "memfd_create"(const char *name, unsigned flags)

cdef extern from "<sys/syscall.h>":
    enum: SYS_pidfd_open, SYS_pidfd_send_signal

cdef extern from "<unistd.h>":
    long syscall(long number, ...)


cdef long checked(long result) except -1:
    if result < 0:
        PyErr_SetFromErrno(OSError)
    return result


def memfd_create(str name, *, bint sealable=False):
    cdef unsigned flags = MFD_CLOEXEC | (MFD_ALLOW_SEALING if sealable else 0)
    return checked(c_memfd_create(name.encode(), flags))


def seal_against_shrinking(int fd):
    checked(fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK))


def seal_against_change(int fd):
    checked(fcntl(fd, F_ADD_SEALS, F_SEAL_SEAL | F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE))


def is_in_memory(int fd):
    # Only the files of tmpfs and hugetlbfs have seals.
    return fcntl(fd, F_GET_SEALS) >= 0


def pidfd_open(int pid):
    return checked(syscall(SYS_pidfd_open, pid, 0))


def pidfd_send_signal(int pidfd, int number):
    checked(syscall(SYS_pidfd_send_signal, pidfd, number, NULL, 0))
