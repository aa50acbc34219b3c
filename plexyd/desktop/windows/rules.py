"""The config's window rules. They set how a window starts; the user may change it afterwards."""

from __future__ import annotations

from collections.abc import Iterable

from ...config import Rule
from ...protocol.constants import WindowFlag
from .traits import FlagChoice


def _matches(pattern: str | None, text: str) -> bool:
    from fnmatch import fnmatchcase

    return pattern is None or fnmatchcase(text, pattern)


def matching_rules(rules: Iterable[Rule], app_id: str, title: str) -> list[Rule]:
    return [rule for rule in rules if _matches(rule.app_id, app_id) and _matches(rule.title, title)]


def ruled_flags(rule: Rule, choice: FlagChoice) -> FlagChoice:
    for flag, on in ((WindowFlag.ABOVE, rule.above), (WindowFlag.STICKY, rule.sticky)):
        if on is not None:
            choice = choice.changed(flag, on)
    return choice


def ruled_decorations(rules: Iterable[Rule]) -> bool | None:
    """Later rules win. None if no rule says."""
    choices = [rule.decorations for rule in rules if rule.decorations is not None]
    return choices[-1] if choices else None
