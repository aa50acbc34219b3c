"""What a selection holds: a client's source, the server's copy of it, or both.

A source can vanish at any moment, so the copy is made as soon as the clipboard is set. While
the source lives, clients that paste are served by it.

A pipe ends in the same way whether its writer has finished or died, and a program may well write
everything and exit. But one that finishes closes the pipe at once. So data counts as cut short if
its pipe had stalled, and then ended together with its source; or if the source's process had failed
by the time that the pipe ended.
"""

from __future__ import annotations

import functools
from asyncio import AbstractEventLoop, TimerHandle
from collections.abc import Callable, Mapping

from ..._wire import Descriptor
from ...protocol.errors import RequestError
from ...system.exits import ExitWatch
from ...system.pipes import Delivery, Drain, Intake
from . import TEXT_TYPES
from .objects import Source

SECRET_HINT = "x-kde-passwordManagerHint"
MAX_KEPT_TYPES = 16
# How long what is still on its way may take once the source has gone.
_GRACE_SECONDS = 5.0
# How long after a dead program's pipe its source may end, as when a bridge reports the death.
TOGETHER_SECONDS = 1.0
_PLAIN_TYPES = (*TEXT_TYPES, "text/html", "text/uri-list", "image/png")


class Content:
    def __init__(self, loop: AbstractEventLoop, drain: Drain, source: Source | None = None) -> None:
        self._loop = loop
        self._drain = drain
        self.source = source
        self._offered = list(source.mime_types) if source else []
        self._kept: dict[str, bytes | bytearray] = {}
        self._arriving: dict[str, Intake] = {}
        self._waiting: dict[str, list[Delivery]] = {}
        # When the pipes ended that had stalled before.
        self._doubted: dict[str, float] = {}
        self._writer: ExitWatch | None = None
        self._byte_limit = 0
        self._grace: TimerHandle | None = None
        # Called when a type is lost after the source has gone.
        self.on_shrunk: Callable[[], object] | None = None
        self.on_kept: Callable[[], object] | None = None

    @classmethod
    def of_bytes(cls, loop: AbstractEventLoop, drain: Drain, copy: Mapping[str, bytes]) -> Content:
        content = cls(loop, drain)
        content._offered = list(copy)
        content._kept = dict(copy)
        return content

    @property
    def copy(self) -> dict[str, bytes | bytearray]:
        """Empty while a source has more to give: a part must not keep it from offering again."""
        if self.source is not None and (self._doubted or len(self._kept) < len(self._offered)):
            return {}
        return {each: self._kept[each] for each in self._offered if each in self._kept}

    @property
    def mime_types(self) -> list[str]:
        if self.source is not None:
            return self._offered
        return [each for each in self._offered if each in self._kept or each in self._arriving]

    def keep_copy(self, byte_limit: int) -> None:
        if self.source is None or SECRET_HINT in self._offered or not byte_limit:
            return
        self._byte_limit = byte_limit
        self._writer = self.source.watch_program() if self._offered else None
        plain_first = sorted(self._offered, key=lambda each: each not in _PLAIN_TYPES)
        for mime_type in plain_first[:MAX_KEPT_TYPES]:
            try:
                self._fetch(self.source, mime_type)
            except (OSError, RequestError):
                self._lose(mime_type)

    def receive(
        self, mime_type: str, fd: Descriptor, deliver: Callable[[Descriptor], Delivery]
    ) -> None:
        if mime_type not in self.mime_types:
            fd.close()
        elif self.source is not None:
            self.source.send(mime_type, fd)
        elif mime_type in self._kept:
            deliver(fd).start(self._kept[mime_type])
        else:
            self._waiting.setdefault(mime_type, []).append(deliver(fd))

    def receive_copy_first(
        self, mime_type: str, fd: Descriptor, deliver: Callable[[Descriptor], Delivery]
    ) -> None:
        """For scripts, which paste before a bridge has reported that the program has exited."""
        if self.kept_size(mime_type) is not None:
            deliver(fd).start(self._kept[mime_type])
        else:
            self.receive(mime_type, fd, deliver)

    def kept_size(self, mime_type: str) -> int | None:
        """None unless there is a copy that is beyond doubt."""
        if intake := self._arriving.get(mime_type):
            intake.catch_up()
        doubted = mime_type in self._doubted and self.source is not None
        return len(self._kept[mime_type]) if mime_type in self._kept and not doubted else None

    def offer_destroyed(self) -> None:
        """A selection does not care who still looks at it."""

    def lose_source(self) -> None:
        self.source = None
        for mime_type, ended_at in self._doubted.items():
            if self._loop.time() - ended_at < TOGETHER_SECONDS:
                del self._kept[mime_type]
        if self._arriving:
            self._grace = self._loop.call_later(_GRACE_SECONDS, self._stop_fetching)

    def end(self) -> None:
        """Offers of it may live on; they then have no types."""
        self.source = self.on_shrunk = self.on_kept = None
        self._kept.clear()
        self._stop_fetching()

    def _fetch(self, source: Source, mime_type: str) -> None:
        on_end = functools.partial(self._arrived, mime_type)
        intake = self._arriving[mime_type] = Intake(self._loop, self._keep_within_limit, on_end)
        source.send(mime_type, intake.write_end)

    def _keep_within_limit(self) -> None:
        # Types with the same data share one copy.
        copies = {id(data): data for data in self._kept.values()}
        kept_bytes = sum(map(len, copies.values()))
        sizes = {mime_type: len(intake.data) for mime_type, intake in self._arriving.items()}
        if kept_bytes + sum(sizes.values()) > self._byte_limit:
            # Among equals, the type that was asked for last goes.
            self._lose(max(reversed(sizes), key=sizes.__getitem__))

    def _arrived(self, mime_type: str) -> None:
        intake = self._arriving[mime_type]
        data = intake.data
        # A source that never answered looks just like one with nothing to say.
        failed = self._writer is not None and self._writer.has_failed
        if not data or failed or (intake.stalled and self.source is None):
            self._lose(mime_type)
            return
        del self._arriving[mime_type]
        if intake.stalled:
            self._doubted[mime_type] = self._loop.time()
        self._kept[mime_type] = next((same for same in self._kept.values() if same == data), data)
        for delivery in self._waiting.pop(mime_type, ()):
            delivery.start(data)
        if not self._arriving:
            self._all_arrived()
        if self.on_kept is not None:
            self.on_kept()

    def _lose(self, mime_type: str) -> None:
        if intake := self._arriving.pop(mime_type, None):
            self._drain.discard(intake)
        for delivery in self._waiting.pop(mime_type, ()):
            delivery.abort()
        if not self._arriving:
            self._all_arrived()
        if self.source is None and self.on_shrunk is not None:
            self.on_shrunk()

    def _stop_fetching(self) -> None:
        while self._arriving:
            self._lose(next(iter(self._arriving)))

    def _all_arrived(self) -> None:
        self._writer = None
        if self._grace is not None:
            self._grace.cancel()
            self._grace = None
