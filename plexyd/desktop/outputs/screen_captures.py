"""Copies of the screen for trusted clients, straight into their buffers, now or at a change."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from ...protocol import messages as m
from ...protocol.constants import CaptureFlag, ErrorCode
from ...protocol.errors import RequestError
from ...render.screen import Screen
from ..base.clients import Clients
from .outputs import Outputs

if TYPE_CHECKING:
    from ..base.clients import Client
    from .output import Output

_MAX_WAITING = 64
_Box = tuple[int, int, int, int]


class _Watch:
    """What has changed on one screen since one client last captured it."""

    def __init__(self, client: Client, screen: Screen) -> None:
        self._client = client
        self._screen = screen
        self._changed: _Box | None = (0, 0, *screen.upright_size)
        self.waiting: list[m.Capture] = []
        screen.observers.append(self._note)

    def capture(self, request: m.Capture) -> None:
        if self._changed is None and request.flags & CaptureFlag.ON_CHANGE:
            if len(self.waiting) >= _MAX_WAITING:
                raise RequestError(ErrorCode.LIMIT, f"{_MAX_WAITING} captures are waiting")
            self.waiting.append(request)
        else:
            self._answer(request)
            self._changed = None

    def end(self) -> None:
        self._screen.observers.remove(self._note)
        for request in self.waiting:
            _fail(self._client, request)

    def _note(self, box: _Box) -> None:
        old = self._changed or box
        self._changed = (
            min(old[0], box[0]),
            min(old[1], box[1]),
            max(old[2], box[2]),
            max(old[3], box[3]),
        )
        if self.waiting:
            while self.waiting:
                self._answer(self.waiting.pop(0))
            self._changed = None

    def _answer(self, request: m.Capture) -> None:
        try:
            buffer = self._client.buffers.get(request.buffer_id)
            cursor = bool(request.flags & CaptureFlag.CURSOR)
            self._screen.capture_into(buffer, request.x, request.y, cursor)
        except RequestError:
            _fail(self._client, request)
            return
        x1, y1, x2, y2 = self._changed or (0, 0, 0, 0)
        now = time.monotonic_ns()
        self._client.send(m.Captured(request.capture_id, True, now, x1, y1, x2 - x1, y2 - y1))


def _fail(client: Client, request: m.Capture) -> None:
    client.send(m.Captured(request.capture_id, False, 0, 0, 0, 0, 0))


class ScreenCaptures:
    def __init__(self, clients: Clients, outputs: Outputs) -> None:
        self._outputs = outputs
        self._watches: dict[tuple[Client, Output], _Watch] = {}
        clients.left.connect(self._end_watches_of)
        outputs.removed.connect(self._end_watches_of)

    def capture(self, client: Client, request: m.Capture) -> None:
        output = self._outputs.by_id.get(request.output_id)
        if output is None:
            _fail(client, request)
            return
        if (client, output) not in self._watches:
            self._watches[client, output] = _Watch(client, output.screen)
        self._watches[client, output].capture(request)

    def cancel(self, client: Client, capture_id: int) -> None:
        for (watcher, _), watch in self._watches.items():
            if watcher is client:
                watch.waiting = [each for each in watch.waiting if each.capture_id != capture_id]

    def _end_watches_of(self, gone: Client | Output) -> None:
        for key in [key for key in self._watches if gone in key]:
            self._watches.pop(key).end()
