"""Clients' files in the server's memory.

A mapping lives while a buffer uses it, and is found again by its inode: a new one would fault
all its pages in again on every frame.
"""

cimport cython
from libc.errno cimport ENOMEM, errno
from libc.stdint cimport uint32_t
from libc.stdlib cimport calloc, free
from libc.string cimport strerror
from posix.mman cimport MAP_FAILED, MAP_SHARED, PROT_READ, PROT_WRITE, mmap, mprotect, munmap

from weakref import ref

from ..protocol.constants import ErrorCode
from ..protocol.errors import RequestError


cdef extern from "guard.h":
    ctypedef struct Guard:
        uint8_t *start
        size_t size
        void *owner
    void guard_add(Guard *guard)
    void guard_remove(Guard *guard)
    void *guard_next_tripped()

cdef extern from *:
    """
    #include <fcntl.h>
    #include <poll.h>
    #include <sys/ioctl.h>
    #include <sys/stat.h>
    /* From linux/dma-buf.h. */
    #define DMA_BUF_IOCTL_SYNC _IOW('b', 0, uint64_t)
    enum { DMA_BUF_SYNC_READ = 1, DMA_BUF_SYNC_WRITE = 2, DMA_BUF_SYNC_END = 4 };
    typedef struct statx FileFacts;
    """
    enum:
        AT_EMPTY_PATH, AT_STATX_DONT_SYNC, STATX_INO, STATX_SIZE, STATX_TYPE, F_GET_SEALS, POLLIN
        DMA_BUF_SYNC_READ, DMA_BUF_SYNC_WRITE, DMA_BUF_SYNC_END
    unsigned long DMA_BUF_IOCTL_SYNC
    ctypedef struct FileFacts:
        uint64_t stx_ino, stx_size
        uint32_t stx_dev_major, stx_dev_minor, stx_mode
    struct pollfd:
        int fd
        short events, revents
    int statx(int fd, const char *path, int flags, unsigned mask, FileFacts *facts)
    bint S_ISREG(uint32_t mode)
    int fcntl(int fd, int command, ...)
    int ioctl(int fd, unsigned long request, ...)
    int poll(pollfd *fds, unsigned long count, int timeout)

cdef enum:
    # Large pools are mapped in parts of this size, so that a sparse one costs only what it uses.
    PART_SIZE = 32 << 20
    MAX_MAPPINGS = 4096
    MAX_DMABUFS = 1024


cdef object refusal(str cause):
    return RequestError(ErrorCode.BUFFER_FAILED, cause)


@cython.final
@cython.no_gc
cdef class DmaBuf:
    def __dealloc__(self):
        del self.owner.dmabufs[self.key]

    cdef bint is_ready(self) noexcept:
        """Whether the fences of all writers have signalled."""
        cdef pollfd query = pollfd(self.file.fd, POLLIN, 0)
        return poll(&query, 1, 0) != 0


@cython.final
@cython.no_gc
cdef class Mapping:
    def __dealloc__(self):
        if self.guard == NULL:
            return
        guard_remove(<Guard *>self.guard)
        free(self.guard)
        munmap(self.memory, self.size)
        self.owner.size -= self.size
        self.owner.count -= 1
        known = self.owner.by_file.get(self.key)
        if known is not None and known() is None:
            del self.owner.by_file[self.key]

    cdef bint begin_access(self, bint writing) noexcept:
        # The ioctl would wait for a fence added after the commit; that client gets tearing.
        cdef uint64_t flags = DMA_BUF_SYNC_WRITE if writing else DMA_BUF_SYNC_READ
        if self.dmabuf is None or not self.dmabuf.is_ready():
            return False
        return ioctl(self.dmabuf.file.fd, DMA_BUF_IOCTL_SYNC, &flags) == 0

    cdef void end_access(self, bint writing) noexcept:
        cdef uint64_t flags = DMA_BUF_SYNC_WRITE if writing else DMA_BUF_SYNC_READ
        flags |= DMA_BUF_SYNC_END
        ioctl(self.dmabuf.file.fd, DMA_BUF_IOCTL_SYNC, &flags)

    cdef bint make_writable(self) noexcept:
        return mprotect(self.memory, self.size, PROT_READ | PROT_WRITE) == 0


@cython.final
@cython.no_gc_clear
cdef class Mappings:
    def __cinit__(self):
        self.by_file, self.dmabufs = {}, {}
        self.size_limit = <uint64_t>4 << 30

    cdef Mapping find(self, Descriptor file, uint64_t offset, uint64_t length, uint64_t claimed):
        """A mapping with `length` bytes from `offset` of a file of at least `claimed` bytes."""
        cdef FileFacts facts = examine(file)
        cdef Mapping mapping
        if offset > facts.stx_size or max(claimed, offset + length) > facts.stx_size:
            needed = max(<object>claimed, <object>offset + <object>length)
            raise refusal(f"the buffer needs {needed} bytes, but its file has {facts.stx_size}")
        cdef uint64_t start = offset - offset % PART_SIZE
        cdef uint64_t end = offset + length + PART_SIZE - 1
        key = (facts.stx_dev_major, facts.stx_dev_minor, facts.stx_ino, start)
        known = self.by_file.get(key)
        mapping = None if known is None else known()
        if mapping is None or mapping.truncated or start + mapping.size < offset + length:
            end = min(end - end % PART_SIZE, facts.stx_size)
            mapping = map_file(self, file, S_ISREG(facts.stx_mode), start, end - start)
            mapping.key = key
            self.by_file[key] = ref(mapping)
        file.foreign = False
        return mapping

    cdef DmaBuf dmabuf(self, Descriptor file):
        """None if the file is no DMA-BUF."""
        cdef FileFacts facts = examine(file)
        key = (facts.stx_dev_major, facts.stx_dev_minor, facts.stx_ino)
        if key in self.dmabufs:
            return self.dmabufs[key]()
        if is_shared_memory(file) or not ask_proc("is_dmabuf", file):
            return None
        if len(self.dmabufs) >= MAX_DMABUFS:
            raise RequestError(ErrorCode.LIMIT, f"a client may have {MAX_DMABUFS} DMA-BUFs")
        cdef Descriptor kept = Descriptor.copy_of(file.fd)
        kept.foreign = file.foreign = False
        cdef DmaBuf dmabuf = DmaBuf()
        dmabuf.owner, dmabuf.key, dmabuf.file, dmabuf.size = self, key, kept, facts.stx_size
        self.dmabufs[key] = ref(dmabuf)
        return dmabuf


cdef FileFacts examine(Descriptor file) except *:
    cdef FileFacts facts
    if file is None or file.fd < 0:
        raise refusal("no descriptor came with the buffer, or the server has none to spare")
    if statx(file.fd, "", AT_EMPTY_PATH | AT_STATX_DONT_SYNC,
             STATX_TYPE | STATX_INO | STATX_SIZE, &facts) != 0:
        raise refusal(f"cannot examine the buffer's file: {strerror(errno).decode()}")
    return facts


cdef bint is_shared_memory(Descriptor file) noexcept:
    return fcntl(file.fd, F_GET_SEALS) >= 0


cdef bint ask_proc(str question, Descriptor file) except -1:
    from . import files
    try:
        return getattr(files, question)(file.fd)
    except OSError as error:
        raise refusal(f"cannot examine the buffer's file: {error.strerror}") from None


cdef Mapping map_file(Mappings owner, Descriptor file, bint regular, uint64_t start, uint64_t size):
    cdef DmaBuf dmabuf = None
    if not is_shared_memory(file):
        dmabuf = owner.dmabuf(file)
        if dmabuf is None and not (regular and ask_proc("is_local", file)):
            raise refusal("a buffer must be shared memory, a DMA-BUF or a file on a local disk")
    if owner.size + size > owner.size_limit:
        raise RequestError(ErrorCode.OUT_OF_MEMORY, f"a client may map {owner.size_limit} bytes")
    if owner.count >= MAX_MAPPINGS:
        raise RequestError(ErrorCode.LIMIT, f"a client may map {MAX_MAPPINGS} files")

    cdef Mapping mapping = Mapping()
    cdef Guard *guard = <Guard *>calloc(1, sizeof(Guard))
    if guard == NULL:
        raise MemoryError
    cdef void *memory = mmap(NULL, size, PROT_READ, MAP_SHARED, file.fd, start)
    cdef int failure = errno
    if memory == MAP_FAILED:
        free(guard)
        raise RequestError(
            ErrorCode.OUT_OF_MEMORY if failure == ENOMEM else ErrorCode.BUFFER_FAILED,
            f"cannot map the buffer: {strerror(failure).decode()}",
        )
    mapping.owner, mapping.guard, mapping.dmabuf = owner, guard, dmabuf
    mapping.memory, mapping.start, mapping.size = <uint8_t *>memory, start, size
    guard.start, guard.size, guard.owner = mapping.memory, size, <void *>mapping
    guard_add(guard)
    owner.size += size
    owner.count += 1
    return mapping


cdef bint report_truncations() except -1:
    """Tells the owners of files that shrank while they were read. True if there were any."""
    cdef Mapping mapping
    cdef bint found = False
    cdef void *tripped = guard_next_tripped()
    while tripped != NULL:
        mapping = <Mapping>tripped
        mapping.truncated = found = True
        if mapping.owner.on_truncated is not None:
            mapping.owner.on_truncated(mapping)
        tripped = guard_next_tripped()
    return found
