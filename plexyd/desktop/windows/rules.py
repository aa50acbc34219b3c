"""The config's window rules. They set how a window starts; the user may change it afterwards."""

from __future__ import annotations

from ...config import Rule
from ...protocol.constants import WindowFlag
from ..base.context import Context
from ..shell.configures import ANY_SIZE
from .geometry import Geometry
from .traits import FlagChoice


def _matches(pattern: str | None, text: str) -> bool:
    from fnmatch import fnmatchcase

    return pattern is None or fnmatchcase(text, pattern)


def ruled_flags(rule: Rule, choice: FlagChoice) -> FlagChoice:
    for flag, on in ((WindowFlag.ABOVE, rule.above), (WindowFlag.STICKY, rule.sticky)):
        if on is not None:
            choice = choice.changed(flag, on)
    return choice


class WindowRules:
    """The rules of one window. Each is applied once, when it first matches."""

    def __init__(self, context: Context, geometry: Geometry) -> None:
        self._context = context
        self._geometry = geometry
        self._applied: list[Rule] = []
        self._size_before = ANY_SIZE
        # None if no rule says.
        self.decorations: bool | None = None

    def apply(self, app_id: str, title: str, is_main: bool) -> list[Rule]:
        """Sets the geometry, and returns the new rules for the rest. A dialog takes none."""
        if not self._applied:
            self._size_before = self._geometry.size
        matching, known = self.follow_config(app_id, title), len(self._applied)
        for rule in matching if is_main else ():
            if rule not in self._applied:
                self._applied.append(rule)
                self._geometry.apply_rule(rule)
        return self._applied[known:]

    def undo(self) -> bool:
        """For a window that turns out to be a dialog. Returns whether any had been applied."""
        if not self._applied:
            return False
        self._applied.clear()
        self._geometry.set_sizing(0, False)
        self._geometry.size = self._size_before
        return True

    def follow_config(self, app_id: str, title: str) -> list[Rule]:
        """Takes the decorations from the last matching rule that says. Returns all that match."""
        rules = [
            rule
            for rule in self._context.config.rules
            if _matches(rule.app_id, app_id) and _matches(rule.title, title)
        ]
        choices = [rule.decorations for rule in rules if rule.decorations is not None]
        self.decorations = choices[-1] if choices else None
        return rules

    def start_over(self) -> None:
        self._applied, self.decorations = [], None
