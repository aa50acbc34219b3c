"""Screen capture for trusted clients, straight into their buffers."""

from __future__ import annotations

import time
from weakref import WeakKeyDictionary

from ...desktop.clients import Client
from ...desktop.desktop import Desktop
from ...protocol import messages as m
from ...protocol.constants import CaptureFlag, ErrorCode
from ...protocol.errors import RequestError
from ...render.screen import Screen
from . import handles

_MOST_WAITING = 64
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
            if len(self.waiting) >= _MOST_WAITING:
                raise RequestError(ErrorCode.LIMIT, f"{_MOST_WAITING} captures are waiting")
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


def _watches_of(desktop: Desktop) -> dict[tuple[int, int], _Watch]:
    """By client id and output id."""
    if desktop not in _watches:
        watches = _watches[desktop] = {}

        def end(position: int, gone: int) -> None:
            for key in [key for key in watches if key[position] == gone]:
                watches.pop(key).end()

        desktop.clients.left.connect(lambda client: end(0, client.id))
        desktop.outputs.removed.connect(lambda output: end(1, output.id))
    return _watches[desktop]


_watches: WeakKeyDictionary[Desktop, dict[tuple[int, int], _Watch]] = WeakKeyDictionary()


@handles(m.Capture)
def capture(desktop: Desktop, client: Client, request: m.Capture) -> None:
    client.require_trust()
    output = desktop.outputs.by_id.get(request.output_id)
    if output is None:
        _fail(client, request)
        return
    watches, key = _watches_of(desktop), (client.id, output.id)
    if key not in watches:
        watches[key] = _Watch(client, output.screen)
    watches[key].capture(request)


@handles(m.CancelCapture)
def cancel_capture(desktop: Desktop, client: Client, request: m.CancelCapture) -> None:
    client.require_trust()
    for (client_id, _), watch in _watches_of(desktop).items():
        if client_id == client.id:
            watch.waiting = [
                each for each in watch.waiting if each.capture_id != request.capture_id
            ]
