"""Keeps the server's copies of the selections for the next server.

They may hold secrets, so they go into no file with a name. They are in a memory file, which a small
process, the keeper, holds open. It outlives the server by ten minutes at most, and the next server
reads the file through /proc. The file has the index's offset, the data, and a JSON index.
"""

from __future__ import annotations

import contextlib
import logging
import os
import signal
from asyncio import AbstractEventLoop
from collections.abc import Callable, Iterator

from ...desktop.sharing.sharing import SELECTIONS, Sharing
from ...system import linux, processes
from . import children

log = logging.getLogger(__name__)

_KEEPER = ("/bin/sh", "-c", "read _; exec sleep 600")
_NAME = "plexyd-selections"
_BYTES_PER_TURN = 1 << 20
# The offset is written last, so a file that a crash cut short counts as empty.
_HEADER_BYTES = 8


class SavedSelections:
    def __init__(self, loop: AbstractEventLoop, sharing: Sharing, socket_path: str) -> None:
        self._loop = loop
        self._sharing = sharing
        self._socket_path = socket_path
        self._on_new_keeper: Callable[[], object] = lambda: None
        # Its id and start time.
        self._keeper: tuple[int, int] | None = None
        # The keeper waits for this to close.
        self._lifeline: int | None = None
        self._steps: Iterator[None] | None = None
        self._closed = False

    def snapshot(self) -> tuple[int, int] | None:
        return self._keeper

    def resume(self, saved: object, on_new_keeper: Callable[[], object]) -> None:
        """Takes an earlier snapshot, or whatever a damaged file holds in its place."""
        self._on_new_keeper = on_new_keeper
        self._sharing.copies_changed.connect(self._save_soon)
        match saved:
            case [int(pid), int(started)] if _is_keeper(pid, started):
                self._keeper = pid, started
                try:
                    self._load(pid)
                except (OSError, ValueError, TypeError) as error:
                    log.warning("the clipboard is lost: %s", error)

    def flush(self) -> None:
        while self._steps is not None:
            self._step()

    def discard(self) -> None:
        self._closed, self._steps = True, None
        self._dismiss_keeper()

    def _load(self, pid: int) -> None:
        import json

        with open(_file_of(pid), "rb") as file:
            if not (index_at := int.from_bytes(file.read(_HEADER_BYTES), "little")):
                return
            file.seek(index_at)
            copies: dict[int, dict[str, bytes]] = {}
            read: dict[int, bytes] = {}
            for selection, mime_type, offset, size in json.load(file):
                if size and offset not in read:
                    file.seek(offset)
                    read[offset] = file.read(size)
                copies.setdefault(selection, {})[mime_type] = read[offset] if size else b""
        for selection in copies.keys() & SELECTIONS:
            self._sharing.hold(selection, copies[selection])

    def _save_soon(self) -> None:
        if not self._closed:
            if self._steps is None:
                self._loop.call_soon(self._work)
            self._steps = self._save()

    def _work(self) -> None:
        if self._steps is not None:
            self._step()
            self._loop.call_soon(self._work)

    def _step(self) -> None:
        assert self._steps is not None
        try:
            next(self._steps)
        except StopIteration:
            self._steps = None
        except (OSError, MemoryError) as error:
            self._steps = None
            self._dismiss_keeper()
            log.warning("a restart would lose the clipboard: %s", error)

    def _save(self) -> Iterator[None]:
        """Yields wherever other work may have a turn."""
        import json

        copies = self._sharing.copies()
        has_own_keeper = self._lifeline is not None and self._keeper and _is_keeper(*self._keeper)
        if not copies and not has_own_keeper:
            self._dismiss_keeper()
            return
        earlier = None if has_own_keeper else self._keeper
        if not has_own_keeper:
            self._start_keeper()
        assert self._keeper is not None
        try:
            with open(_file_of(self._keeper[0]), "wb") as file:
                file.write(bytes(_HEADER_BYTES))
                index, offsets = [], {}
                for selection, copy in copies.items():
                    for mime_type, data in copy.items():
                        # Types with the same data share one copy.
                        if id(data) not in offsets:
                            offsets[id(data)] = file.tell()
                            for start in range(0, len(data), _BYTES_PER_TURN):
                                if start:
                                    file.flush()
                                    yield
                                file.write(data[start : start + _BYTES_PER_TURN])
                        index.append((selection, mime_type, offsets[id(data)], len(data)))
                index_at = file.tell()
                file.write(json.dumps(index).encode())
                file.seek(0)
                file.write(index_at.to_bytes(_HEADER_BYTES, "little"))
        finally:
            # Until the new keeper is on record, a crash must still find the earlier one.
            if not has_own_keeper:
                self._on_new_keeper()
            _end(earlier)

    def _start_keeper(self) -> None:
        self._drop_lifeline()
        with contextlib.ExitStack() as given:
            given.callback(os.close, memory := linux.memfd_create(_NAME))
            waiting_end, self._lifeline = os.pipe()
            given.callback(os.close, waiting_end)
            # The variable lets the janitor know it for one of ours.
            environment = {"PATH": os.defpath, "PLEXY_SOCKET": self._socket_path}
            pid = children.spawn_unseen(_KEEPER, waiting_end, memory, environment)
        self._keeper = pid, processes.start_time(pid) or 0

    def _dismiss_keeper(self) -> None:
        _end(self._keeper)
        self._keeper = None
        self._drop_lifeline()

    def _drop_lifeline(self) -> None:
        if self._lifeline is not None:
            os.close(self._lifeline)
            self._lifeline = None


def _file_of(keeper: int) -> str:
    return f"/proc/{keeper}/fd/1"


def _is_keeper(pid: int, started: int) -> bool:
    try:
        return processes.start_time(pid) == started and _NAME in os.readlink(_file_of(pid))
    except OSError:
        return False


def _end(keeper: tuple[int, int] | None) -> None:
    if keeper is not None and _is_keeper(*keeper):
        with contextlib.suppress(OSError):
            os.kill(keeper[0], signal.SIGKILL)
