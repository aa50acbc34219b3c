"""Keeps the server's copies of the selections for the next server.

They may hold secrets, so they go into no file with a name. They are in memory files, which a small
process, the keeper, holds open. It outlives the server by ten minutes at most, and the next server
reads the files through /proc. A file has the index's offset, the data, and a JSON index.

A crash empties a file that is being written. So each selection has its own, which is written only
when that selection's copy has changed.
"""

from __future__ import annotations

import contextlib
import logging
import os
import signal
from asyncio import AbstractEventLoop
from collections.abc import Callable, Iterator, Mapping

from ...desktop.sharing.sharing import SELECTIONS, Sharing
from ...protocol.constants import SelectionKind
from ...system import linux, processes
from . import children

log = logging.getLogger(__name__)

_KEEPER = ("/bin/sh", "-c", "read _; exec sleep 600")
_NAME = "plexyd-selections"
_KEEPERS_FD = {SelectionKind.CLIPBOARD: 1, SelectionKind.PRIMARY: 2}
_BYTES_PER_TURN = 1 << 20
# The offset is written last, so a file that a crash cut short counts as empty.
_HEADER_BYTES = 8

_Copy = Mapping[str, bytes | bytearray]


class SavedSelections:
    def __init__(self, loop: AbstractEventLoop, sharing: Sharing, socket_path: str) -> None:
        self._loop = loop
        self._sharing = sharing
        self._socket_path = socket_path
        self._on_new_keeper: Callable[[], object] = lambda: None
        # Its id and start time.
        self._keeper: tuple[int, int] | None = None
        # The last server's. It stays on record until our own has everything.
        self._earlier: tuple[int, int] | None = None
        # What our keeper's files hold. One that is half written has an empty entry.
        self._written: dict[int, _Copy] = {}
        # The keeper waits for this to close.
        self._lifeline: int | None = None
        self._steps: Iterator[None] | None = None
        self._closed = False

    def snapshot(self) -> tuple[int, int] | None:
        return self._earlier or self._keeper

    def resume(self, saved: object, on_new_keeper: Callable[[], object]) -> None:
        """Takes an earlier snapshot, or whatever a damaged file holds in its place."""
        self._on_new_keeper = on_new_keeper
        self._sharing.copies_changed.connect(self._save_soon)
        match saved:
            case [int(pid), int(started)] if _is_keeper(pid, started):
                self._earlier = pid, started
                for selection in SELECTIONS:
                    self._load(pid, selection)

    def flush(self) -> None:
        while self._steps is not None:
            self._step()

    def discard(self) -> None:
        self._closed, self._steps = True, None
        self._dismiss_keepers()

    def _load(self, keeper: int, selection: int) -> None:
        try:
            if copy := _read(_file_of(keeper, selection)):
                self._sharing.hold(selection, copy)
        except (OSError, ValueError, TypeError) as error:
            log.warning("the clipboard is lost: %s", error)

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
            self._dismiss_keepers()
            log.warning("a restart would lose the clipboard: %s", error)

    def _save(self) -> Iterator[None]:
        """Yields wherever other work may have a turn."""
        copies = self._sharing.copies()
        is_new = self._keeper is None or not _is_keeper(*self._keeper)
        if is_new and not copies:
            self._dismiss_keepers()
            return
        if is_new:
            self._start_keeper()
            self._on_new_keeper()
        assert self._keeper is not None
        keeper = self._keeper[0]
        for selection, written in tuple(self._written.items()):
            if written != copies.get(selection):
                del self._written[selection]
                os.truncate(_file_of(keeper, selection), 0)
        for selection in copies.keys() - self._written.keys():
            self._written[selection] = {}
            yield from _write(_file_of(keeper, selection), copies[selection])
            self._written[selection] = copies[selection]
        if earlier := self._earlier:
            self._earlier = None
            self._on_new_keeper()
            _end(earlier)

    def _start_keeper(self) -> None:
        self._forget_keeper()
        with contextlib.ExitStack() as given:
            given.callback(os.close, clipboard := linux.memfd_create(_NAME))
            given.callback(os.close, primary := linux.memfd_create(_NAME))
            waiting_end, self._lifeline = os.pipe()
            given.callback(os.close, waiting_end)
            # The variable lets the janitor know it for one of ours.
            environment = {"PATH": os.defpath, "PLEXY_SOCKET": self._socket_path}
            pid = children.spawn_unseen(_KEEPER, waiting_end, clipboard, primary, environment)
        self._keeper = pid, processes.start_time(pid) or 0

    def _dismiss_keepers(self) -> None:
        _end(self._earlier)
        _end(self._keeper)
        self._earlier = None
        self._forget_keeper()

    def _forget_keeper(self) -> None:
        self._keeper, self._written = None, {}
        if self._lifeline is not None:
            os.close(self._lifeline)
            self._lifeline = None


def _write(path: str, copy: _Copy) -> Iterator[None]:
    import json

    with open(path, "wb") as file:
        file.write(bytes(_HEADER_BYTES))
        index, offsets = [], {}
        for mime_type, data in copy.items():
            # Types with the same data share one copy.
            if id(data) not in offsets:
                offsets[id(data)] = file.tell()
                for start in range(0, len(data), _BYTES_PER_TURN):
                    if start:
                        file.flush()
                        yield
                    file.write(data[start : start + _BYTES_PER_TURN])
            index.append((mime_type, offsets[id(data)], len(data)))
        index_at = file.tell()
        file.write(json.dumps(index).encode())
        file.seek(0)
        file.write(index_at.to_bytes(_HEADER_BYTES, "little"))


def _read(path: str) -> dict[str, bytes]:
    import json

    with open(path, "rb") as file:
        if not (index_at := int.from_bytes(file.read(_HEADER_BYTES), "little")):
            return {}
        file.seek(index_at)
        copy: dict[str, bytes] = {}
        read: dict[int, bytes] = {}
        for mime_type, offset, size in json.load(file):
            if size and offset not in read:
                file.seek(offset)
                read[offset] = file.read(size)
            copy[mime_type] = read[offset] if size else b""
    return copy


def _file_of(keeper: int, selection: int = SelectionKind.CLIPBOARD) -> str:
    return f"/proc/{keeper}/fd/{_KEEPERS_FD[selection]}"


def _is_keeper(pid: int, started: int) -> bool:
    try:
        return processes.start_time(pid) == started and _NAME in os.readlink(_file_of(pid))
    except OSError:
        return False


def _end(keeper: tuple[int, int] | None) -> None:
    if keeper is not None and _is_keeper(*keeper):
        with contextlib.suppress(OSError):
            os.kill(keeper[0], signal.SIGKILL)
