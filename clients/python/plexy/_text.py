"""Text fields, and what an input method does to them. The wire counts bytes, and we characters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from plexyd.protocol import messages as m
from plexyd.protocol.constants import FieldFlag, TextHint, TextPurpose

from ._checks import check_tuple, check_type, choose

Purpose = Literal[
    "normal", "alpha", "digits", "number", "phone", "url", "email", "name", "password", "pin",
    "date", "time", "datetime", "terminal",
]  # fmt: skip

_PURPOSES: dict[Purpose, int] = {
    name: getattr(TextPurpose, name.upper()) for name in get_args(Purpose)
}
# So many characters on each side of the cursor always fit into a message.
_REACH = 500


@dataclass(frozen=True, slots=True, kw_only=True)
class TextField:
    """What an input method needs to know. Make a new one after each change."""

    caret: tuple[int, int, int, int]
    """x, y, width and height in the surface. Candidates show beside it."""
    text: str = ""
    """Without the preedit."""
    cursor: int | None = None
    """An index into `text`; None is its end."""
    anchor: int | None = None
    """The other end of the selection; None is no selection."""
    purpose: Purpose = "normal"

    def __post_init__(self) -> None:
        check_tuple(self.caret, "x, y, width, height", "caret")
        check_type(self.text, str, "text")
        choose(_PURPOSES, self.purpose, "purpose")
        for index in (self.cursor, self.anchor):
            if index is not None and not 0 <= index <= len(self.text):
                raise ValueError(f"{index} is no place in a text of {len(self.text)} characters")


@dataclass(frozen=True, slots=True, kw_only=True)
class TextEvent:
    """Remove the old preedit, delete about the cursor, insert `text`, and show the new preedit."""

    text: str
    preedit: str
    """What is being composed. It is not part of the field's text."""
    preedit_cursor: int | None
    """An index into `preedit`; None hides the cursor."""
    delete_before: int
    delete_after: int
    """Characters, counted from the ends of the selection."""


def _selection(field: TextField) -> tuple[int, int]:
    cursor = len(field.text) if field.cursor is None else field.cursor
    return cursor, cursor if field.anchor is None else field.anchor


def _characters(data: bytes) -> int:
    return len(data.decode(errors="ignore"))


def describe_field(
    surface_id: int, field: TextField | None, by_input_method: bool
) -> m.SetTextField | m.ClearTextField:
    if field is None:
        return m.ClearTextField(surface_id)
    is_secret = field.purpose in ("password", "pin")
    cursor, anchor = _selection(field)
    start = max(cursor - _REACH, 0)
    near = "" if is_secret else field.text[start : cursor + _REACH].replace("\0", " ")
    cursor, anchor = (
        len(near[: max(index - start, 0)].encode(errors="replace")) for index in (cursor, anchor)
    )
    flags = FieldFlag.CARET | FieldFlag.SURROUNDING * (not is_secret)
    hints = (TextHint.HIDDEN | TextHint.SENSITIVE) * is_secret
    x, y, width, height = map(round, field.caret)
    content = hints, _PURPOSES[field.purpose], by_input_method
    return m.SetTextField(surface_id, flags, x, y, width, height, *content, cursor, anchor, near)


def text_event(edit: m.TextEdit, field: TextField) -> TextEvent:
    commit, preedit = edit.texts
    first, last = sorted(_selection(field))
    before, after = (
        part.encode(errors="replace") for part in (field.text[:first], field.text[last:])
    )
    is_hidden = edit.preedit_cursor < 0
    return TextEvent(
        text=commit,
        preedit=preedit,
        preedit_cursor=None if is_hidden else _characters(preedit.encode()[: edit.preedit_cursor]),
        delete_before=_characters(before[max(len(before) - edit.delete_before, 0) :]),
        delete_after=_characters(after[: edit.delete_after]),
    )
