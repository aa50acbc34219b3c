"""What a dialog asks. The user's choices are written into it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

_T = TypeVar("_T", covariant=True)


@dataclass(eq=False)
class Choice(Generic[_T]):
    label: str
    value: _T
    on: bool = False


@dataclass
class Group(Generic[_T]):
    heading: str
    choices: Sequence[Choice[_T]]
    single: bool = False

    @property
    def chosen(self) -> list[_T]:
        return [choice.value for choice in self.choices if choice.on]

    def press(self, pressed: Choice[object]) -> None:
        for choice in self.choices:
            if choice is pressed:
                choice.on = self.single or not choice.on
            elif self.single:
                choice.on = False


@dataclass
class Question:
    title: str
    program: str
    text: str
    groups: Sequence[Group[object]] = ()
    allow: str = "Allow"
    deny: str = "Deny"
