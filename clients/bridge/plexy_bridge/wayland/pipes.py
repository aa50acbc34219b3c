"""The data drivers: `noop` passes a descriptor on, and `copy` puts a pipe of ours before it."""

from __future__ import annotations

import os
from collections.abc import Callable

from plexyd._wire import Descriptor

from ..loop import Loop
from ..session import Session
from .resource import over_limit

CHUNK_BYTES = 64 << 10
MAX_TRANSFERS = 256


class Pipes:
    def __init__(self, session: Session) -> None:
        self._loop = session.loop
        self._copying = session.options.data_driver == "copy"
        self._transfers = 0
        self.on_idle: Callable[[], object] = lambda: None

    @property
    def is_busy(self) -> bool:
        return self._transfers > 0

    def through_driver(self, target: Descriptor) -> Descriptor:
        """The descriptor to hand to whoever is to write to `target`."""
        if not self._copying:
            return target
        if self._transfers >= MAX_TRANSFERS:
            raise over_limit(f"{MAX_TRANSFERS} transfers may run at once")
        readable, writable = map(Descriptor, os.pipe())
        _Transfer(self._loop, readable, target, self._count_end)
        self._transfers += 1
        return writable

    def _count_end(self) -> None:
        self._transfers -= 1
        if not self._transfers:
            self.on_idle()


class _Transfer:
    """It waits either for data or for room, so it never holds more than one chunk."""

    def __init__(
        self, loop: Loop, source: Descriptor, target: Descriptor, on_end: Callable[[], object]
    ) -> None:
        self._loop = loop
        self._source = source
        self._target = target
        self._on_end = on_end
        self._unwritten = b""
        loop.add_reader(source.fileno(), self._read)

    def _read(self) -> None:
        self._loop.remove_reader(self._source.fileno())
        self._unwritten = os.read(self._source.fileno(), CHUNK_BYTES)
        if self._unwritten:
            self._write()
        else:
            self._end()

    def _write_more(self) -> None:
        self._loop.remove_writer(self._target.fileno())
        self._write()

    def _write(self) -> None:
        target = self._target.fileno()
        try:
            os.set_blocking(target, False)
            while self._unwritten:
                self._unwritten = self._unwritten[os.write(target, self._unwritten) :]
        except BlockingIOError:
            self._loop.add_writer(target, self._write_more)
        except OSError:
            # A reader that has gone ends the transfer, and the writer then finds its pipe broken.
            self._end()
        else:
            self._loop.add_reader(self._source.fileno(), self._read)

    def _end(self) -> None:
        self._source.close()
        self._target.close()
        self._on_end()
