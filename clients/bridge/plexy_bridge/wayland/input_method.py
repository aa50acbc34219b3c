"""input-method-v2, with its keyboard grab and its candidate popups."""

from __future__ import annotations

import fcntl
import termios

from plexyd.protocol import messages as m
from plexyd.protocol.constants import FieldFlag

from ..session import Session
from .resource import Lazy, PrivilegedGlobal, Resource, now_ms
from .surface import Role, Surface, Surfaces
from .tables import WlKeyboard
from .text_input import fitted
from .text_input_tables import (
    ZwpInputMethodKeyboardGrabV2,
    ZwpInputMethodManagerV2,
    ZwpInputMethodV2,
    ZwpInputPopupSurfaceV2,
    ZwpTextInputV3,
)


class InputMethodLink:
    """Joins the program's one working input method to the host."""

    def __init__(self, session: Session, surfaces: Surfaces) -> None:
        self._session = session
        self._surfaces = surfaces
        self.method: InputMethod | None = None
        self.grab: KeyboardGrab | None = None
        host = self._host = session.host
        host.on(m.InputMethodRefused, lambda _: self._refused())
        host.on(m.FocusedField, self._focused)
        host.on(m.GrabbedKeymap, self._keymap)
        host.on(m.GrabbedModifiers, self._modifiers)
        host.on(m.GrabbedKey, lambda key: self._to_grab("key", now_ms(), key.keycode, key.state))
        host.on(m.PingKeys, self._ping)
        host.on(m.CaretPosition, self._caret_moved)
        host.lost.append(self._lost)
        host.restored.append(self._declare)

    def start(self, method: InputMethod) -> None:
        if self.method is None:
            self.method = method
            self._declare()
        else:
            method.send("unavailable")

    def stop(self) -> None:
        self.method = self.grab = None
        self._host.send(m.StopInputMethod())

    def set_grab(self, grab: KeyboardGrab | None) -> None:
        self.grab = grab
        self._host.send(m.GrabKeys(grab is not None))

    def _declare(self) -> None:
        if self.method is not None:
            self._host.send(m.StartInputMethod())
        if self.grab is not None:
            self.set_grab(self.grab)

    def _refused(self) -> None:
        if self.method is not None:
            self.method.send("unavailable")
        self.method = self.grab = None

    def _lost(self) -> None:
        self._focused(m.FocusedField(0, 0, 0, 0, 0, 0, 0, ""))

    def _focused(self, field: m.FocusedField) -> None:
        if self.method is not None:
            self.method.describe(field)

    def _keymap(self, keymap: m.GrabbedKeymap) -> None:
        if self.grab is not None:
            self.grab.send("keymap", WlKeyboard.KEYMAP_FORMAT_XKB_V1, keymap.fd, keymap.size)
            self.grab.send("repeat_info", keymap.repeat_rate, keymap.repeat_delay_ms)

    def _modifiers(self, event: m.GrabbedModifiers) -> None:
        self._to_grab("modifiers", event.depressed, event.latched, event.locked, event.group)

    def _to_grab(self, name: str, *arguments: int) -> None:
        if self.grab is not None:
            self.grab.send(name, self._session.next_serial(), *arguments)

    def _ping(self, ping: m.PingKeys) -> None:
        """The protocol has no ping, but the socket tells whether the program reads."""
        channel = self._session.channel
        unread = fcntl.ioctl(channel.fileno(), termios.TIOCOUTQ, bytes(4))
        if not channel.queued_bytes and not any(unread):
            self._host.send(m.KeysRead(ping.serial))

    def _caret_moved(self, event: m.CaretPosition) -> None:
        surface = self._surfaces.get(event.surface_id)
        if surface is not None and isinstance(surface.role_object, CandidatePopup):
            rect = (event.x, event.y, event.width, event.height)
            surface.role_object.send("text_input_rectangle", *map(self._session.to_client, rect))


class InputMethodManager(PrivilegedGlobal, ZwpInputMethodManagerV2):
    def __init__(
        self, session: Session, id: int, version: int, link: Lazy[InputMethodLink]
    ) -> None:
        super().__init__(session, id, version)
        self._link = link

    def on_get_input_method(self, seat: Resource, new_id: int) -> None:
        InputMethod(self.session, new_id, self._link.get())


class InputMethod(Resource, ZwpInputMethodV2):
    """One that was told `unavailable` ignores requests."""

    def __init__(self, session: Session, id: int, link: InputMethodLink) -> None:
        super().__init__(session, id)
        self._link = link
        self._field_id = 0
        # How many `done` it has been sent, and how many it had when it got the present field.
        self._dones = self._dones_at_activation = 0
        self._popups: list[CandidatePopup] = []
        self._reset_edit()
        link.start(self)

    def _reset_edit(self) -> None:
        self._commit, self._preedit, self._deleted = "", ("", 0, 0), (0, 0)

    def describe(self, field: m.FocusedField) -> None:
        if not field.field_id and not self._field_id:
            return
        self._dones += 1
        if field.field_id != self._field_id:
            self._field_id, self._dones_at_activation = field.field_id, self._dones
            self._reset_edit()
            self.send("activate" if field.field_id else "deactivate")
        if field.field_id:
            if field.flags & FieldFlag.SURROUNDING:
                self.send("surrounding_text", field.surrounding, field.cursor, field.anchor)
            cause = ZwpTextInputV3.CHANGE_CAUSE_OTHER * (not field.by_input_method)
            self.send("text_change_cause", cause)
            self.send("content_type", field.hints, field.purpose)
        self.send("done")

    def on_commit_string(self, text: str) -> None:
        self._commit = fitted(text)

    def on_set_preedit_string(self, text: str, cursor_begin: int, cursor_end: int) -> None:
        self._preedit = fitted(text), cursor_begin, cursor_end

    def on_delete_surrounding_text(self, before: int, after: int) -> None:
        self._deleted = before, after

    def on_commit(self, serial: int) -> None:
        if self._link.method is self and self._field_id and serial >= self._dones_at_activation:
            preedit, begin, end = self._preedit
            texts = [self._commit, preedit]
            self.host.send(m.EditField(self._field_id, *self._deleted, begin, end, texts))
        self._reset_edit()

    def on_get_input_popup_surface(self, new_id: int, surface: Surface) -> None:
        surface.claim_role("input popup", self, self.ERROR_ROLE)
        self._popups = [popup for popup in self._popups if popup.alive]
        self._popups.append(CandidatePopup(self.session, new_id, surface))

    def on_grab_keyboard(self, new_id: int) -> None:
        grab = KeyboardGrab(self.session, new_id, self._link)
        if self._link.method is self:
            self._link.set_grab(grab)

    def destroyed(self) -> None:
        for popup in self._popups:
            popup.role.destroy()
        if self._link.method is self:
            self._link.stop()


class KeyboardGrab(Resource, ZwpInputMethodKeyboardGrabV2):
    def __init__(self, session: Session, id: int, link: InputMethodLink) -> None:
        super().__init__(session, id)
        self._link = link

    def destroyed(self) -> None:
        if self._link.grab is self:
            self._link.set_grab(None)


class _CandidateRole(Role):
    def declare(self) -> None:
        self.send(m.MakeCandidatePopup(self.id))


class CandidatePopup(Resource, ZwpInputPopupSurfaceV2):
    def __init__(self, session: Session, id: int, surface: Surface) -> None:
        super().__init__(session, id)
        surface.role_object = self
        self.role = _CandidateRole(surface)
        self.role.declare()

    def destroyed(self) -> None:
        self.role.surface.role_object = None
        self.role.destroy()
