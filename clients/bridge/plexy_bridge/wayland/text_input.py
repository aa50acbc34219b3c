"""text-input-v3: a program's text fields."""

from __future__ import annotations

from typing import NamedTuple

from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, FieldFlag

from ..host.outputs import Rect
from ..session import Session
from .keyboard import Keyboard
from .resource import Lazy, Resource
from .surface import Surface
from .text_input_tables import ZwpTextInputManagerV3, ZwpTextInputV3

MAX_TEXT_BYTES = 4000
# The host takes no coordinate past this.
_FARTHEST = 1 << 20


def fitted(text: str) -> str:
    """The host ends a client that sends more, and bytes that are no UTF-8 grow on the way."""
    return text.encode()[:MAX_TEXT_BYTES].decode(errors="ignore")


class _Field(NamedTuple):
    surrounding: tuple[str, int, int] | None = None
    caret: Rect | None = None
    content: tuple[int, int] = (0, 0)
    by_input_method: bool = True


class TextInputs:
    def __init__(self, session: Session, keyboard: Keyboard) -> None:
        self._keyboard = keyboard
        self.has_method = False
        self.resources: list[TextInput] = []
        self.enabled: TextInput | None = None
        host = session.host
        keyboard.focus_changed.append(self.follow_focus)
        host.on(m.InputMethodPresent, lambda event: self._set_has_method(bool(event.present)))
        host.on(m.TextEdit, self._edit)
        host.lost.append(lambda: self._set_has_method(False))
        host.enable(Feature.TEXT_INPUT)

    def follow_focus(self) -> None:
        for resource in self.resources:
            resource.set_focus(self._keyboard.focus)

    def _set_has_method(self, has_method: bool) -> None:
        self.has_method = has_method
        if self.enabled is not None and self.enabled.has_untold_changes:
            self.enabled.describe(is_new=False)

    def _edit(self, edit: m.TextEdit) -> None:
        if self.enabled is not None:
            self.enabled.apply(edit)


class TextInputManager(Resource, ZwpTextInputManagerV3):
    def __init__(self, session: Session, id: int, version: int, inputs: Lazy[TextInputs]) -> None:
        super().__init__(session, id, version)
        self._inputs = inputs

    def on_get_text_input(self, new_id: int, seat: Resource) -> None:
        TextInput(self.session, new_id, self._inputs.get())


class TextInput(Resource, ZwpTextInputV3):
    def __init__(self, session: Session, id: int, inputs: TextInputs) -> None:
        super().__init__(session, id)
        self._inputs = inputs
        self._focus: Surface | None = None
        self._pending = self._current = _Field()
        self._pending_enable: bool | None = None
        self._commits = 0
        self._preedit: tuple[str, int, int] | None = None
        self._was_edited = self.has_untold_changes = False
        inputs.resources.append(self)
        inputs.follow_focus()

    def on_enable(self) -> None:
        self._pending, self._pending_enable = _Field(), True

    def on_disable(self) -> None:
        self._pending_enable = False

    def on_set_surrounding_text(self, text: str, cursor: int, anchor: int) -> None:
        surrounding = fitted(text), max(cursor, 0), max(anchor, 0)
        self._pending = self._pending._replace(surrounding=surrounding)

    def on_set_text_change_cause(self, cause: int) -> None:
        is_own = cause == self.CHANGE_CAUSE_INPUT_METHOD
        self._pending = self._pending._replace(by_input_method=is_own)

    def on_set_content_type(self, hints: int, purpose: int) -> None:
        self._pending = self._pending._replace(content=(hints, purpose))

    def on_set_cursor_rectangle(self, x: int, y: int, width: int, height: int) -> None:
        self._pending = self._pending._replace(caret=(x, y, width, height))

    def on_commit(self) -> None:
        self._commits = (self._commits + 1) & 0xFFFFFFFF
        self._current, enable = self._pending, self._pending_enable
        self._pending, self._pending_enable = self._pending._replace(by_input_method=True), None
        if self._focus is None:
            return
        if enable and self._inputs.enabled is None:
            self._inputs.enabled = self
        if enable is False:
            self._disable()
        elif self._inputs.enabled is self:
            self.describe(is_new=bool(enable))
            # This commit may have crossed the last edit, whose serial was then out of date. foot
            # holds such an edit back until a `done` with the right one.
            if self._was_edited and not enable:
                self._finish_edit()
        self._was_edited = False

    def destroyed(self) -> None:
        self._disable()
        self._inputs.resources.remove(self)

    def set_focus(self, surface: Surface | None) -> None:
        if surface is self._focus:
            return
        if self._focus is not None:
            self._disable()
            # A program keeps its preedit through a leave, which is then no one's to finish.
            if self._preedit is not None:
                self._preedit = None
                self._finish_edit()
            self.send("leave", self._focus)
        self._focus = surface
        if surface is not None:
            self.send("enter", surface)

    def apply(self, edit: m.TextEdit) -> None:
        if self._focus is None or self._focus.host_id != edit.surface_id:
            return
        commit, preedit = edit.texts
        self._preedit = (preedit, edit.preedit_cursor, edit.preedit_cursor_end) if preedit else None
        self._was_edited = True
        if commit:
            self.send("commit_string", commit)
        if edit.delete_before or edit.delete_after:
            self.send("delete_surrounding_text", edit.delete_before, edit.delete_after)
        self._finish_edit()

    def _finish_edit(self) -> None:
        if self._preedit is not None:
            self.send("preedit_string", *self._preedit)
        self.send("done", self._commits)

    def _disable(self) -> None:
        if self._inputs.enabled is self:
            self._inputs.enabled = None
            if self._focus is not None and self._focus.alive:
                self.host.send(m.ClearTextField(self._focus.host_id))

    def describe(self, is_new: bool) -> None:
        surface, field = self._focus, self._current
        # A terminal's caret moves with every frame, which is of no use without an input method.
        self.has_untold_changes = not (is_new or self._inputs.has_method)
        if surface is None or self.has_untold_changes:
            return
        flags = FieldFlag.NEW * is_new
        flags |= FieldFlag.SURROUNDING * bool(field.surrounding) | FieldFlag.CARET * bool(
            field.caret
        )
        x, y, width, height = (
            max(-_FARTHEST, min(self.session.to_host(value), _FARTHEST))
            for value in field.caret or (0, 0, 0, 0)
        )
        text, cursor, anchor = field.surrounding or ("", 0, 0)
        described = (*field.content, field.by_input_method, cursor, anchor, text)
        self.host.send(m.SetTextField(surface.host_id, flags, x, y, width, height, *described))
