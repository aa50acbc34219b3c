"""A key combination that equals each of its spellings."""

from __future__ import annotations

import functools
from collections.abc import Iterable

from plexyd.system.key_combinations import parse_combination


@functools.lru_cache(1024)
def _parsed(text: str) -> tuple[int, int] | None:
    try:
        return parse_combination(text)
    except ValueError:
        return None


class Shortcut(str):
    """Its own text alone decides its hash, since no hash could suit all spellings."""

    _readings: frozenset[tuple[int, int]] = frozenset()

    @classmethod
    def of(cls, text: str, readings: Iterable[tuple[int, int]]) -> Shortcut:
        shortcut = cls(text)
        shortcut._readings = frozenset(readings)
        return shortcut

    def __eq__(self, other: object) -> bool:
        if type(other) is not str:
            return super().__eq__(other)
        return super().__eq__(other) or _parsed(other) in self._readings

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__
