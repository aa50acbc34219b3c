"""Pictures of one window or of the cursor for trusted clients, now or at their next change.

A picture has changed when any surface in it has. That is looked at after each frame and motion,
and on a timer for a window that no screen shows, but only while a capture waits.
"""

from __future__ import annotations

import math
import time
from asyncio import TimerHandle
from collections.abc import Iterator
from typing import NamedTuple

from ...config.values import MAX_SIDE
from ...protocol import messages as m
from ...protocol.constants import CaptureFlag, ErrorCode
from ...protocol.errors import RequestError
from ...render.surface import Surface
from ..base.clients import Client
from ..base.context import Context
from ..base.role import toplevel_of
from ..lock import Lock
from ..outputs.outputs import Outputs
from ..seat.seat import Seat
from .manager import WindowManager
from .window import Window

_CURSOR = 0
_MAX_WATCHES = _MAX_WAITING = 64
# As often as a hidden window is asked to draw.
_HIDDEN_SECONDS = 0.1


class _Picture(NamedTuple):
    size: tuple[int, int]
    scale: float
    trees: list[tuple[Surface, float, float]]


def _contents(surface: Surface, x: float, y: float) -> Iterator[tuple[object, ...]]:
    """All that decides how a subtree looks."""
    yield x, y, surface.width, surface.height, id(surface.buffer), surface.framed_commit
    for child in surface.children:
        if child.visible:
            yield from _contents(child, x + child.x, y + child.y)


class _Watch:
    def __init__(self) -> None:
        self.size: tuple[int, int] | None = None
        self.contents: object = None
        self.place: m.CursorPlace | None = None
        self.waiting: list[m.CapturePicture] = []


class Pictures:
    def __init__(
        self, context: Context, outputs: Outputs, lock: Lock, seat: Seat, windows: WindowManager
    ) -> None:
        self._context = context
        self._outputs = outputs
        self._lock = lock
        self._pointer = seat.pointer
        self._activity = seat.activity
        self._windows = windows
        self._watches: dict[tuple[Client, int], _Watch] = {}
        self._timer: TimerHandle | None = None
        context.clients.left.connect(self._client_left)
        outputs.layout_changed.connect(self._follow_frames)
        lock.changed.connect(self._update)
        for signal in (windows.arranged, windows.closed):
            signal.connect(self._update)

    def watch(self, client: Client, source_id: int) -> None:
        if sum(watcher is client for watcher, _ in self._watches) >= _MAX_WATCHES:
            raise RequestError(ErrorCode.LIMIT, f"a client may watch {_MAX_WATCHES} pictures")
        watch = self._watches.setdefault((client, source_id), _Watch())
        watch.size = watch.place = watch.contents = None
        self._follow_frames()

    def unwatch(self, client: Client, source_id: int) -> None:
        if watch := self._watches.pop((client, source_id), None):
            for request in watch.waiting:
                _fail(client, request)
            self._follow_frames()

    def capture(self, client: Client, request: m.CapturePicture) -> None:
        watch = self._watches.get((client, request.source_id))
        if watch is None or len(watch.waiting) >= _MAX_WAITING:
            _fail(client, request)
        else:
            watch.waiting.append(request)
            self._update()

    def cancel(self, client: Client, capture_id: int) -> None:
        for (watcher, _), watch in self._watches.items():
            if watcher is client:
                watch.waiting = [each for each in watch.waiting if each.capture_id != capture_id]

    def _client_left(self, client: Client) -> None:
        self._watches = {key: each for key, each in self._watches.items() if key[0] is not client}
        self._follow_frames()

    def _follow_frames(self) -> None:
        for output in self._outputs:
            observers = output.screen.observers
            observers[:] = [each for each in observers if each != self._update]
            if self._watches:
                observers.append(self._update)
        self._activity.watch_motion(self._update, bool(self._watches))
        self._update()

    def _update(self, _cause: object = None) -> None:
        for (client, source_id), watch in list(self._watches.items()):
            self._serve(client, source_id, watch)
        if self._timer is None and any(
            watch.waiting and (window := self._window(source_id)) and window.is_away
            for (_, source_id), watch in self._watches.items()
        ):
            batch = self._context.reactor.batch
            self._timer = self._context.loop.call_later(_HIDDEN_SECONDS, batch, self._ring)

    def _ring(self) -> None:
        self._timer = None
        self._update()

    def _serve(self, client: Client, source_id: int, watch: _Watch) -> None:
        picture = self._picture(source_id, with_cursor=False)
        if picture.size != watch.size:
            watch.size = picture.size
            client.send(m.PictureSize(source_id, *picture.size))
        if source_id == _CURSOR and (place := self._cursor_place(picture)) != watch.place:
            watch.place = place
            client.send(place)
        if picture.size == (0, 0):
            del self._watches[client, source_id]
        elif self._lock.locked and source_id != _CURSOR:
            return
        requests, watch.waiting = watch.waiting, []
        for request in requests:
            self._answer(client, watch, request)

    def _answer(self, client: Client, watch: _Watch, request: m.CapturePicture) -> None:
        picture = self._picture(request.source_id, bool(request.flags & CaptureFlag.CURSOR))
        contents = picture.size, [list(_contents(*tree)) for tree in picture.trees]
        if request.flags & CaptureFlag.ON_CHANGE and contents == watch.contents:
            watch.waiting.append(request)
            return
        try:
            buffer = client.buffers.get(request.buffer_id)
            if (buffer.width, buffer.height) != picture.size:
                raise RequestError(ErrorCode.BUFFER_FAILED, "the picture has another size")
            self._context.scene.capture_into(buffer, picture.scale, picture.trees)
        except RequestError:
            _fail(client, request)
            return
        watch.contents = contents
        client.send(m.Captured(request.capture_id, True, time.monotonic_ns(), 0, 0, *picture.size))

    def _window(self, source_id: int) -> Window | None:
        window = self._windows.by_id.get(source_id)
        return window if window is not None and window.mapped else None

    def _window_under_pointer(self) -> Window | None:
        focus = self._pointer.focus
        role = toplevel_of(focus).role if focus and not self._lock.locked else None
        return role if isinstance(role, Window) else None

    def _picture(self, source_id: int, with_cursor: bool) -> _Picture:
        if source_id == _CURSOR:
            return self._cursor_picture()
        window = self._window(source_id)
        if window is None:
            return _Picture((0, 0), 1, [])
        left, top, width, height = window.surface.content
        trees: list[tuple[Surface, float, float]] = [(window.surface, -left, -top)]
        cursor = self._context.scene.cursor
        if with_cursor and cursor.visible and self._window_under_pointer() is window:
            trees.insert(0, (cursor, cursor.x - window.rect.x, cursor.y - window.rect.y))
        return _Picture(_pixels(width, height, window.scale), window.scale, trees)

    def _cursor_picture(self) -> _Picture:
        """With no cursor, one clear pixel."""
        group, output = (
            self._context.scene.cursor,
            self._outputs.at(self._pointer.x, self._pointer.y),
        )
        scale = output.screen.scale if output else 1
        images = [each for each in group.children if each.visible and each.buffer and group.visible]
        if not images:
            return _Picture((1, 1), scale, [])
        image = images[-1]
        return _Picture(
            _pixels(image.width, image.height, scale), scale, [(group, -image.x, -image.y)]
        )

    def _cursor_place(self, picture: _Picture) -> m.CursorPlace:
        x, y, window = self._pointer.x, self._pointer.y, self._window_under_pointer()
        left, top = picture.trees[0][1:] if picture.trees else (0, 0)
        hotspot = round(left * picture.scale), round(top * picture.scale)
        within = (0, 0, 0)
        if window is not None:
            across, down = ((x - window.rect.x) * window.scale, (y - window.rect.y) * window.scale)
            within = window.id, math.floor(across), math.floor(down)
        return m.CursorPlace(bool(picture.trees), x, y, *hotspot, *within)


def _pixels(width: int, height: int, scale: float) -> tuple[int, int]:
    across, down = (min(max(int(side * scale + 0.5), 1), MAX_SIDE) for side in (width, height))
    return across, down


def _fail(client: Client, request: m.CapturePicture) -> None:
    client.send(m.Captured(request.capture_id, False, 0, 0, 0, 0, 0))
