"""ext-image-capture-source: outputs and windows as things to capture, and their sizes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from plexyd.protocol import messages as m

from ..host.outputs import Output
from ..session import Session
from . import desktop_tables as tables
from .output import OutputResource
from .resource import PrivilegedGlobal, Resource
from .toplevel_list import ListedToplevel

CURSOR = 0


class Picture(NamedTuple):
    """A window or the cursor, as one host knows it."""

    source_id: int
    generation: int


class Sources:
    """Keeps up with the sizes of what is being captured, and with the cursor's place."""

    def __init__(self, session: Session) -> None:
        self._host = host = session.host
        self._watchers: Counter[int] = Counter()
        self._sizes: dict[int, tuple[int, int]] = {}
        self.cursor: m.CursorPlace | None = None
        self.changed: list[Callable[[], object]] = []
        host.on(m.PictureSize, self._resized)
        host.on(m.CursorPlace, self._cursor_moved)
        host.restored.append(self._restored)
        session.outputs.changed.append(self._announce)

    def size(self, source: Output | Picture) -> tuple[int, int] | None:
        """None until it is known, and 0x0 once the source has gone."""
        if not isinstance(source, Picture):
            return source.pixel_size if source.present else (0, 0)
        return self._sizes.get(source.source_id) if self._is_current(source) else (0, 0)

    def watch(self, source: Output | Picture, change: int) -> None:
        if isinstance(source, Picture) and self._is_current(source):
            source_id = source.source_id
            self._watchers[source_id] += change
            if change > 0:  # Asking again also makes the next capture answer at once.
                self._host.send(m.WatchPicture(source_id))
            elif not self._watchers[source_id]:
                del self._watchers[source_id]
                self._sizes.pop(source_id, None)
                self._host.send(m.UnwatchPicture(source_id))

    def _is_current(self, picture: Picture) -> bool:
        return picture.source_id == CURSOR or picture.generation == self._host.generation

    def _resized(self, event: m.PictureSize) -> None:
        if event.source_id in self._watchers:
            self._sizes[event.source_id] = event.width, event.height
            self._announce()

    def _cursor_moved(self, place: m.CursorPlace) -> None:
        self.cursor = place
        self._announce()

    def _restored(self) -> None:
        """Windows have new ids now, so their captures stop."""
        self._watchers = +Counter({CURSOR: self._watchers[CURSOR]})
        self._sizes.clear()
        if self._watchers:
            self._host.send(m.WatchPicture(CURSOR))
        self._announce()

    def _announce(self) -> None:
        for listener in tuple(self.changed):
            listener()


class CaptureSource(Resource, tables.ExtImageCaptureSourceV1):
    def __init__(self, session: Session, id: int, source: Output | Picture) -> None:
        super().__init__(session, id)
        self.source = source


class OutputSourceManager(PrivilegedGlobal, tables.ExtOutputImageCaptureSourceManagerV1):
    def on_create_source(self, new_id: int, output: OutputResource) -> None:
        CaptureSource(self.session, new_id, output.output)


class ToplevelSourceManager(PrivilegedGlobal, tables.ExtForeignToplevelImageCaptureSourceManagerV1):
    def on_create_source(self, new_id: int, toplevel: ListedToplevel) -> None:
        # No host has the generation 0, so that is a window which has gone.
        generation = self.host.generation if toplevel.window_id else 0
        CaptureSource(self.session, new_id, Picture(toplevel.window_id or 1, generation))
