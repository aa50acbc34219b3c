"""Tells the input method about the focused field, and that field about the input method's edits."""

from __future__ import annotations

import itertools

from ...protocol import messages as m
from ...protocol.constants import ErrorCode, Feature, FieldFlag
from ...protocol.errors import RequestError
from ...render.surface import Surface
from ..base.clients import Client
from ..base.context import Context
from ..base.rects import Rect, check_coordinates
from ..lock import Lock
from ..seat.keyboard import Keyboard
from ..seat.virtual import VirtualDevices
from .key_grab import KeyGrab
from .popups import CandidatePopups

MAX_TEXT_BYTES = 4000
_NO_FIELD = m.FocusedField(0, 0, 0, 0, 0, 0, 0, "")


def _check_texts(*texts: str) -> None:
    if any(len(text.encode()) > MAX_TEXT_BYTES for text in texts):
        raise RequestError(ErrorCode.LIMIT, f"a text for input may have {MAX_TEXT_BYTES} bytes")


def _on_boundary(text: str, offset: int) -> int:
    """The nearest offset before it that lies between characters, which both sides count on."""
    return offset if offset < 0 else len(text.encode()[:offset].decode(errors="ignore").encode())


class TextInput:
    def __init__(
        self,
        context: Context,
        lock: Lock,
        keyboard: Keyboard,
        virtual_devices: VirtualDevices,
        popups: CandidatePopups,
    ) -> None:
        self._clients = context.clients
        self._lock = lock
        self._keyboard = keyboard
        self._virtual_devices = virtual_devices
        self._popups = popups
        self._fields: dict[Surface, m.SetTextField] = {}
        self._method: Client | None = None
        # The surface whose field the input method has, and what it knows that field by.
        self._served: Surface | None = None
        self._field_id = 0
        self._field_ids = itertools.count(1)
        self._has_preedit = False
        self.grab = KeyGrab(context, lock, keyboard, on_hang_changed=self._update)
        keyboard.focus_changed.connect(self._update)
        lock.toggled.connect(self._update)
        context.clients.features_enabled.connect(self._features_enabled)
        context.clients.surface_destroyed.connect(self.clear_field)
        context.clients.left.connect(self.stop_method)

    # What programs with text fields say.

    def set_field(self, surface: Surface, field: m.SetTextField) -> None:
        _check_texts(field.surrounding)
        check_coordinates(field.x, field.y, field.width, field.height)
        if self._lock.locked and surface.client is self._lock.holder:
            # Kept, the password would go out in the moment after the lock has opened.
            self.clear_field(surface)
            return
        self._fields[surface] = field
        if surface is not self._served:
            self._update()
        elif field.flags & FieldFlag.NEW:
            self._serve(surface)
        else:
            self._describe()

    def clear_field(self, surface: Surface) -> None:
        if self._fields.pop(surface, None) is not None:
            self._update()

    # What the input method says.

    def start_method(self, client: Client) -> None:
        if self._method is None:
            self._set_method(client)
        elif self._method is not client:
            client.send(m.InputMethodRefused())

    def stop_method(self, client: Client) -> None:
        if client is self._method:
            self._set_method(None)

    def require_method(self, client: Client) -> None:
        if client is not self._method:
            raise RequestError(ErrorCode.DENIED, "this request is for the input method alone")

    def grab_keys(self, on: bool) -> None:
        assert self._method is not None
        self.grab.set_wanted(on)
        if not on:
            # It hears no more releases, so it could never let go of what it has passed on.
            self._virtual_devices.release_keys(self._method)

    def edit(self, edit: m.EditField) -> None:
        if len(edit.texts) != 2:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, "an edit has a commit and a preedit")
        _check_texts(*edit.texts)
        if self._served is None or edit.field_id != self._field_id:
            return
        self.grab.note_answer()
        preedit = edit.texts[1]
        begin = _on_boundary(preedit, edit.preedit_cursor)
        end = _on_boundary(preedit, edit.preedit_cursor_end)
        self._has_preedit = bool(preedit)
        self._served.client.send(
            m.TextEdit(
                self._served.id, edit.delete_before, edit.delete_after, begin, end, edit.texts
            )
        )

    # Keeping the two together.

    def _set_method(self, method: Client | None) -> None:
        if method is None:
            self._end_preedit()
            self.grab.replay_unread()
            self._serve(None)
        self._method = method
        self.grab.set_method(method)
        for client in self._clients:
            if client.wants(Feature.TEXT_INPUT):
                client.send(m.InputMethodPresent(method is not None))
        self._update()

    def _features_enabled(self, client: Client, features: int) -> None:
        if features & Feature.TEXT_INPUT and self._method is not None:
            client.send(m.InputMethodPresent(True))

    def _update(self) -> None:
        focus = self._keyboard.focus
        can_serve = self._method is not None and not self.grab.hangs and not self._lock.locked
        wanted = focus if can_serve and focus in self._fields else None
        if wanted is not self._served:
            self._serve(wanted)

    def _end_preedit(self) -> None:
        surface, had_preedit, self._has_preedit = self._served, self._has_preedit, False
        if had_preedit and surface in self._fields and surface is self._keyboard.focus:
            assert surface is not None
            surface.client.send(m.TextEdit(surface.id, 0, 0, 0, 0, ["", ""]))

    def _serve(self, surface: Surface | None) -> None:
        self._end_preedit()
        if self._served is not None and self._method is not None:
            self._method.send(_NO_FIELD)
            # One that hangs would leave a key held for ever.
            self._virtual_devices.release_keys(self._method)
        self._served = surface
        self._field_id = 0 if surface is None else next(self._field_ids)
        self._describe()
        self.grab.set_active(surface is not None)

    def _describe(self) -> None:
        surface = self._served
        if surface is None or self._method is None:
            self._popups.show_at(None, None)
            return
        field = self._fields[surface]
        text = field.surrounding
        self._method.send(
            m.FocusedField(
                self._field_id,
                field.flags & FieldFlag.SURROUNDING,
                field.hints,
                field.purpose,
                field.by_input_method,
                _on_boundary(text, field.cursor),
                _on_boundary(text, field.anchor),
                text,
            )
        )
        caret = Rect(0, 0, surface.width, surface.height)
        if field.flags & FieldFlag.CARET:
            caret = Rect(field.x, field.y, max(field.width, 0), max(field.height, 0))
        self._popups.show_at(self._method, (surface, caret))
