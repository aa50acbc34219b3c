"""What waits for a host that is behind or away. Work that is superseded merges.

libwayland ends a program whose socket is full, so the bridge cannot pass the host's slowness on by
not reading. It reads on, and keeps here the least that will bring the host up to date.
"""

from __future__ import annotations

import copy
import itertools
from collections import OrderedDict
from collections.abc import Container, Hashable, Iterator
from typing import NamedTuple

from plexyd._wire import Descriptor, Message
from plexyd.protocol import messages as m

from ..frame_path import SurfaceCore

# With as many, the program has to wait after all.
MAX_ENTRIES = 16384
MAX_DESCRIPTORS = 256

# By name, because a message's class is made at first use. Of these, and of all whose names begin
# with "Set", the last for a surface makes the earlier ones needless.
_SETTINGS = frozenset(
    (
        *("UpdatePopup", "RequestMaximize", "RequestFullscreen", "FullscreenOnOutput"),
        *("RequestMinimize", "RestoreWindow", "InhibitIdle", "ConstrainPointer", "WarpPointer"),
    )
)
# A rebuild sends a new host all state. These are no state, and make sense to any host.
_WISHES = frozenset(
    (
        *("RequestMaximize", "RequestFullscreen", "FullscreenOnOutput", "RequestMinimize"),
        *("RestoreWindow", "RaiseWindow", "SetPosition", "SetWorkspace", "SessionUnlock"),
    )
)


class Commit(NamedTuple):
    """It keeps no pixels: those that the surface has by then stand in."""

    surface: SurfaceCore
    has_buffer: bool


class _Held:
    """What is held for one surface."""

    def __init__(self) -> None:
        self.keys: set[Hashable] = set()
        self.is_new = False
        # Counts the messages that no setting may move past, such as a change of role.
        self.epoch = 0


class Outbox:
    """In the order of sending. While `away`, it keeps only what a rebuild would not send."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, Message | Commit] = OrderedDict()
        self._by_surface: dict[int, _Held] = {}
        self._numbers = itertools.count()
        self._descriptors = 0
        self._away = False

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def full(self) -> bool:
        return len(self._entries) >= MAX_ENTRIES or self._descriptors >= MAX_DESCRIPTORS

    def put(self, message: Message) -> None:
        name, surface_id = type(message).__name__, _surface_of(message)
        if name == "DestroyWindow" and self._cancel(surface_id):
            return
        if self._away and not (name in _WISHES or name.startswith("Inject")):
            return
        if (fd := getattr(message, "fd", None)) is not None:
            # The sender may close its own.
            message = copy.copy(message)
            vars(message)["fd"] = Descriptor.copy_of(fd.fileno())
            self._descriptors += 1
        if not surface_id:
            self._entries[next(self._numbers)] = message
            return
        held = self._by_surface.setdefault(surface_id, _Held())
        held.is_new |= name == "CreateSurface"
        if isinstance(message, m.RaiseWindow):
            name += str(message.flags)
        elif name not in _SETTINGS and not name.startswith("Set"):
            held.epoch += 1
        self._add(held, (surface_id, held.epoch, name), message)

    def put_commit(self, surface: SurfaceCore) -> None:
        if self._away:
            return
        held = self._by_surface.setdefault(surface.host_id, _Held())
        key: Hashable = (surface.host_id, held.epoch, "first commit")
        # The first stays in its place, since a popup or a capture that follows may need it.
        if key in held.keys:
            key = (surface.host_id, held.epoch, "last commit")
        self._add(held, key, Commit(surface, surface.pixels is not None))

    def pop(self) -> Message | Commit:
        key, entry = self._entries.popitem(last=False)
        if isinstance(entry, Commit):
            surface_id = entry.surface.host_id
        else:
            surface_id = _surface_of(entry)
            self._descriptors -= hasattr(entry, "fd")
        if held := self._by_surface.get(surface_id):
            held.keys.remove(key)
            held.is_new = False
            if not held.keys:
                del self._by_surface[surface_id]
        return entry

    def host_lost(self) -> None:
        entries = list(self._drain())
        self._away = True
        for entry in entries:
            if type(entry).__name__ in _WISHES and not isinstance(entry, Commit):
                self.put(entry)

    def host_returned(self, own_ids: Container[int]) -> list[Message]:
        """Empties it, and returns what to send after the rebuild. Other windows' ids are stale."""
        self._away = False
        wishes: list[Message] = []
        for entry in self._drain():
            assert not isinstance(entry, Commit)
            if _surface_of(entry) and _surface_of(entry) not in own_ids:
                continue
            if isinstance(entry, m.SessionUnlock):
                # The rebuild asked for no lock, since the program had let go of it.
                wishes.append(m.SessionLock(1))
            elif isinstance(entry, m.FullscreenOnOutput):
                # Outputs' ids have changed.
                entry = m.RequestFullscreen(entry.window_id, True)
            wishes.append(entry)
        return wishes

    def _drain(self) -> Iterator[Message | Commit]:
        while self._entries:
            yield self.pop()

    def _add(self, held: _Held, key: Hashable, entry: Message | Commit) -> None:
        held.keys.add(key)
        self._entries[key] = entry
        self._entries.move_to_end(key)

    def _cancel(self, surface_id: int) -> bool:
        """Forgets a surface that the host has not heard of. False if the host has."""
        held = self._by_surface.get(surface_id)
        if held is None or not (held.is_new or self._away):
            return False
        for key in self._by_surface.pop(surface_id).keys:
            del self._entries[key]
        return True


def _surface_of(message: Message) -> int:
    fields = vars(message)
    return int(fields.get("surface_id") or fields.get("window_id") or 0)
