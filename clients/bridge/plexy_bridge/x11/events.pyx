"""The window manager's queue of X11 events, in which a later one replaces what it supersedes.

A program can cause a million events a second, and a handler asks Xwayland questions. Handlers read
the present state, so the last event of a kind for a window is all that they need. Events merge as
bytes, since even making an object of each would be too slow.
"""

cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from collections import OrderedDict

ctypedef uint8_t *(*PollForEvent)(void *connection) noexcept nogil

cdef enum:
    FOCUS_IN = 9
    FOCUS_OUT = 10
    CREATE_NOTIFY = 16
    DESTROY_NOTIFY = 17
    UNMAP_NOTIFY = 18
    MAP_NOTIFY = 19
    MAP_REQUEST = 20
    CONFIGURE_NOTIFY = 22
    CONFIGURE_REQUEST = 23
    PROPERTY_NOTIFY = 28
    CLIENT_MESSAGE = 33
    GENERIC_EVENT = 35
    SENT_BY_CLIENT = 0x80
    # Of a ConfigureRequest's mask. The five bits below them are for its 16-bit fields.
    SIBLING = 0x20
    STACK_MODE = 0x40
    # With libxcb's full sequence number.
    EVENT_BYTES = 36
    # Once as many wait for one window, its messages merge too, though that may lose a toggle.
    FLOOD = 64


@cython.final
@cython.internal
cdef class Waiting:
    """The events that wait for one window."""

    # Each one's code by its number, oldest first.
    cdef dict codes
    # The numbers of those that a later one can still replace, by kind.
    cdef dict replaceable

    def __cinit__(self):
        self.codes, self.replaceable = {}, {}


cdef inline uint32_t word(const uint8_t *event, int offset) noexcept:
    return (<const uint32_t *>(event + offset))[0]


cdef inline uint16_t *mask_of(const uint8_t *request) noexcept:
    return <uint16_t *>(request + 26)


@cython.final
cdef class EventQueue:
    cdef PollForEvent poll
    cdef void *connection
    cdef int shape_notify, selection_notify
    cdef object events
    cdef dict windows
    cdef unsigned long long next_number
    cdef public uint32_t clock_atom, clock_time

    def __init__(self, uintptr_t poll, uintptr_t connection, shape_notify, selection_notify):
        self.poll, self.connection = <PollForEvent>poll, <void *>connection
        self.shape_notify, self.selection_notify = shape_notify, selection_notify
        self.events, self.windows = OrderedDict(), {}

    def __len__(self):
        return len(self.events)

    def read(self, int most):
        cdef uint8_t *event
        cdef int count
        for count in range(most):
            event = self.poll(self.connection)
            if event == NULL:
                return count
            try:
                self.add(event)
            finally:
                free(event)
        return most

    def pop(self):
        cdef Waiting waiting
        number, (event, window) = self.events.popitem(False)
        if window:
            waiting = self.windows[window]
            del waiting.codes[number]
            if not waiting.codes:
                del self.windows[window]
        return event

    cdef int add(self, uint8_t *event) except -1:
        cdef int code = event[0], size = EVENT_BYTES
        cdef uint32_t window = self.window_of(event)
        cdef Waiting waiting
        if code == PROPERTY_NOTIFY and word(event, 8) == self.clock_atom:
            self.clock_time = word(event, 12)
            return 0
        if code == GENERIC_EVENT:
            size += 4 * word(event, 4)
        number = self.next_number
        self.next_number += 1
        if window:
            waiting = self.windows.get(window)
            if waiting is None:
                waiting = self.windows[window] = Waiting()
            if self.cancels(code, word(event, 4), waiting):
                if not waiting.codes:
                    del self.windows[window]
                return 0
            self.replace(event, number, waiting)
            # Only a menu's MapNotify can be cancelled, so that of any other window gets no code.
            waiting.codes[number] = 0 if code == MAP_NOTIFY and not event[12] else code
        self.events[number] = (event[:size], window)
        return 0

    cdef uint32_t window_of(self, const uint8_t *event) noexcept:
        cdef int code = event[0] & ~SENT_BY_CLIENT
        if CREATE_NOTIFY <= code <= CONFIGURE_REQUEST:
            return word(event, 8)
        if code in (FOCUS_IN, FOCUS_OUT, PROPERTY_NOTIFY, CLIENT_MESSAGE):
            return word(event, 4)
        return word(event, 4) if code in (self.shape_notify, self.selection_notify) else 0

    cdef bint cancels(self, int code, uint32_t parent, Waiting waiting) except -1:
        """Forgets a window, or a menu's showing, that began and ended before we saw either."""
        if code != DESTROY_NOTIFY and code != UNMAP_NOTIFY:
            return False
        opening = CREATE_NOTIFY if code == DESTROY_NOTIFY else MAP_NOTIFY
        since = []
        for number, earlier in reversed(waiting.codes.items()):
            # Xwayland's own message names the surface of a window that is mapped.
            if code == DESTROY_NOTIFY or earlier == MAP_NOTIFY or earlier == CLIENT_MESSAGE:
                since.append(number)
            if earlier == opening:
                # Ids are reused, so we may have framed it for a request of its predecessor's.
                if word(<bytes>self.events[number][0], 4) != parent:
                    break
                for each in since:
                    del waiting.codes[each], self.events[each]
                return True
            if earlier == code or len(since) > FLOOD:
                break
        return False

    cdef int replace(self, uint8_t *event, number, Waiting waiting) except -1:
        kind = self.kind_of(event, len(waiting.codes) > FLOOD)
        if kind is None:
            waiting.replaceable.clear()
            return 0
        earlier = waiting.replaceable.get(kind)
        if earlier in waiting.codes:
            del waiting.codes[earlier]
            superseded = self.events.pop(earlier)[0]
            if event[0] == CONFIGURE_REQUEST:
                inherit(event, <bytes>superseded)
        elif event[0] == MAP_REQUEST:
            # What a program asks for before it maps its window must be done by then.
            waiting.replaceable.clear()
        waiting.replaceable[kind] = number
        return 0

    cdef object kind_of(self, const uint8_t *event, bint flooded):
        """What two events about a window must share to merge. None if this one may not."""
        cdef int code = event[0]
        if code == CONFIGURE_REQUEST:
            # A place beside a sibling depends on the requests for that sibling.
            return None if mask_of(event)[0] & SIBLING and not flooded else code
        if code == PROPERTY_NOTIFY:
            return code, word(event, 8), event[16]
        if code == CONFIGURE_NOTIFY or code == MAP_REQUEST:
            return code, word(event, 4)
        if code == FOCUS_IN or code == FOCUS_OUT:
            return code, event[1], event[8]
        if code == self.shape_notify:
            return code, event[1]
        if code == self.selection_notify:
            return code, word(event, 12)
        if code == CLIENT_MESSAGE | SENT_BY_CLIENT and flooded:
            return code, word(event, 8), word(event, 12)
        return None


cdef void inherit(uint8_t *request, const uint8_t *earlier) noexcept:
    cdef uint16_t missing = mask_of(earlier)[0] & ~mask_of(request)[0]
    cdef int field
    for field in range(5):
        if missing & 1 << field:
            memcpy(request + 16 + 2 * field, earlier + 16 + 2 * field, 2)
    if missing & STACK_MODE:
        request[1] = earlier[1]
        memcpy(request + 12, earlier + 12, 4)
    else:
        missing &= ~SIBLING
    mask_of(request)[0] |= missing
