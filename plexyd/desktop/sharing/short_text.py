"""Answers CLIPBOARD_GET_TEXT, which carries the start of the clipboard's text in the message."""

from __future__ import annotations

from asyncio import AbstractEventLoop
from typing import TYPE_CHECKING

from ...protocol.constants import SelectionKind
from ...protocol.errors import RequestError
from ...protocol.messages import ClipboardText
from ...system.pipes import Intake
from .sharing import Sharing

if TYPE_CHECKING:
    from ..base.clients import Client

MAX_WAITING_PER_CLIENT = 8
# More than the message holds, so that the codec finds the last whole character.
_BYTES_NEEDED = 1028
_PATIENCE_SECONDS = 3.0


class ShortTextRequest:
    """There is always an answer. It is empty if there is no text that the client may see."""

    def __init__(
        self, loop: AbstractEventLoop, sharing: Sharing, client: Client, window_id: int
    ) -> None:
        self._client = client
        self._window_id = window_id
        self._drain = sharing.drain
        self._device = sharing.of(client)
        mime_type = sharing.text_type(SelectionKind.CLIPBOARD)
        crowded = self._device.texts_awaited >= MAX_WAITING_PER_CLIENT
        if mime_type is None or crowded or not sharing.has_focus(client):
            client.send(ClipboardText(window_id, ""))
            return
        self._encoding = "latin-1" if mime_type == "STRING" else "utf-8"
        self._intake = Intake(loop, self._answer_if_enough, self._answer)
        self._timer = loop.call_later(_PATIENCE_SECONDS, self._answer)
        self._device.texts_awaited += 1
        try:
            sharing.receive(SelectionKind.CLIPBOARD, mime_type, self._intake.write_end, client)
        except RequestError:
            self._answer()

    def _answer_if_enough(self) -> None:
        if len(self._intake.data) >= _BYTES_NEEDED:
            self._answer()

    def _answer(self) -> None:
        self._device.texts_awaited -= 1
        self._timer.cancel()
        text = self._intake.data[:_BYTES_NEEDED].decode(self._encoding, errors="replace")
        self._drain.discard(self._intake)
        self._client.send(ClipboardText(self._window_id, text))
