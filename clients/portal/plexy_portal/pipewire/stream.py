"""A PipeWire node that sends video, and drives its graph: a cycle runs for each frame."""

import asyncio
import ctypes
import functools
import itertools
import logging
from collections.abc import Callable
from typing import Any

from plexy._buffers import Buffer

from ..errors import FailedError
from . import api, params
from .slot import Box, Cursor, Slot

log = logging.getLogger(__name__)

_PROPERTIES = b"media.class=Video/Source media.role=Screen node.name=plexy-portal"
_FLUSH_SECONDS = 0.05


@functools.cache
def _main_loop() -> Any:
    """PipeWire's, run by asyncio's, so that every callback comes on the one thread."""
    loop = api.library().pw_loop_new(None)
    if not loop:
        raise FailedError("PipeWire's support plugins are missing")
    control = loop.contents.control.contents.cb
    methods = control.funcs.contents
    methods.enter(control.data)
    fd = methods.get_fd(control.data)
    asyncio.get_running_loop().add_reader(fd, methods.iterate, control.data, 0)
    return loop


def _pod_array(pods: list[bytes]) -> tuple[Any, int]:
    return (ctypes.c_char_p * len(pods))(*pods), len(pods)


class Stream:
    """`changed` is called soon after any of the attributes has changed."""

    def __init__(
        self,
        size: tuple[int, int],
        with_cursor: bool,
        allocate: Callable[[tuple[int, int]], Buffer],
        changed: Callable[[], object],
    ) -> None:
        self.size = size
        self.format: params.Format | None = None
        self.node_id: int | None = None
        self.ended = False
        self._streaming = False
        self._with_cursor = with_cursor
        self._allocate = allocate
        self._loop = asyncio.get_running_loop()
        self._on_change = changed
        self._slots: dict[int, Slot] = {}
        self._sequence = itertools.count()
        self._flush: asyncio.TimerHandle | None = None
        self._handle: int | None = None
        self._pw = pw = api.library()
        self._events = api.pw_stream_events(
            state_changed=api.StateChanged(self._state_changed),
            param_changed=api.ParamChanged(self._param_changed),
            add_buffer=api.BufferEvent(self._add_buffer),
            remove_buffer=api.BufferEvent(self._remove_buffer),
        )
        loop, properties = _main_loop(), pw.pw_properties_new_string(_PROPERTIES)
        events = ctypes.byref(self._events)
        self._handle = pw.pw_stream_new_simple(loop, b"plexy-portal", properties, events, None)
        flags = api.PW_STREAM_FLAG_DRIVER | api.PW_STREAM_FLAG_ALLOC_BUFFERS
        target = api.PW_DIRECTION_OUTPUT, api.PW_ID_ANY, flags, *_pod_array([params.offer(size)])
        if not self._handle or pw.pw_stream_connect(self._handle, *target) < 0:
            self.close()
            raise FailedError("cannot reach PipeWire: is it running?")

    @property
    def flowing(self) -> bool:
        return self._streaming and self.format is not None and self.format.size == self.size

    def resize(self, size: tuple[int, int]) -> None:
        self.size = size
        self._pw.pw_stream_update_params(self._handle, *_pod_array([params.offer(size)]))

    def take(self) -> Slot | None:
        """None while the consumer holds them all."""
        slot = self._slots.get(self._pw.pw_stream_dequeue_buffer(self._handle))
        if slot is None:
            # They come back only in a cycle.
            self._cycle()
        return slot

    def send(self, slot: Slot, damage: Box | None, cursor: Cursor | None) -> None:
        slot.describe(next(self._sequence), damage, cursor)
        self._pw.pw_stream_queue_buffer(self._handle, slot.address)
        self._cycle()
        # A frame stays queued if the consumer was still busy with the one before.
        if self._flush is not None:
            self._flush.cancel()
        self._flush = self._loop.call_later(_FLUSH_SECONDS, self._cycle)

    def close(self) -> None:
        handle, self._handle = self._handle, None
        self.ended, self._streaming = True, False
        if handle:
            self._pw.pw_stream_destroy(handle)

    def _changed(self) -> None:
        """Later, because the library must not be entered from its own callback."""
        self._loop.call_soon(lambda: self._on_change() if self._handle else None)

    def _cycle(self) -> None:
        if self._handle and self._streaming:
            self._pw.pw_stream_trigger_process(self._handle)

    def _state_changed(self, _data: int, _old: int, state: int, error: bytes | None) -> None:
        self._streaming = state == api.PW_STREAM_STATE_STREAMING
        if state <= api.PW_STREAM_STATE_UNCONNECTED:
            self.ended = True
            if error:
                log.warning("PipeWire: %r", error.decode(errors="replace"))
        elif state == api.PW_STREAM_STATE_PAUSED and self._handle:
            self.node_id = self._pw.pw_stream_get_node_id(self._handle)
        self._changed()

    def _param_changed(self, _data: int, param: int, pod: int | None) -> None:
        if param == api.SPA_PARAM_Format and self._handle:
            self.format = params.read_format(pod) if pod else None
            if self.format is not None:
                pods = params.buffers(self.format.size, self._with_cursor)
                self._pw.pw_stream_update_params(self._handle, *_pod_array(pods))
            self._changed()

    def _add_buffer(self, _data: int, address: int) -> None:
        try:
            size = self.format.size if self.format else self.size
            self._slots[address] = Slot(address, self._allocate(size))
        except OSError as error:
            log.warning("no memory for a stream: %s", error.strerror)
            self.ended = True
        self._changed()

    def _remove_buffer(self, _data: int, address: int) -> None:
        if slot := self._slots.pop(address, None):
            slot.removed = True
            slot.pixels.close()
            self._changed()
