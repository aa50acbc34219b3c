"""What is asked of each monitor: the config's sections, and over them what was chosen since.

A choice belongs to the monitor, on whichever connector it comes back, and lasts until the config's
word on that monitor changes.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from ...config import OutputConfig
from ..base.context import Context
from .monitor import Monitor

MAX_REMEMBERED = 64
# A monitor in standby may drop off the bus for a moment. One that comes later was plugged in.
_STANDBY_SECONDS = 10


class Identified(Protocol):
    """What of an output tells which settings are its own."""

    name: str
    identity: str
    monitor: Monitor

    @property
    def description(self) -> str: ...
    def answers_to(self, name: str) -> bool: ...


class Choice(NamedTuple):
    settings: OutputConfig
    config: OutputConfig
    """What the config said when the choice was made."""


def merged(*layers: OutputConfig) -> OutputConfig:
    """Later ones win."""
    given = {key: value for each in layers for key, value in each._asdict().items()
             if value is not None}  # fmt: skip
    return OutputConfig(**given)._replace(make=None, model=None, serial=None)


def _closeness(heading: str, section: OutputConfig, output: Identified) -> int:
    """0 if the section is not about this output."""
    monitor = output.monitor
    asked = section.make, section.model, section.serial
    if not any(asked):
        if not output.answers_to(heading):
            return 0
        if heading in (output.name.lower(), (monitor.connector or "").lower()):
            return 3
        return 4 if monitor.serial and heading == output.description.lower() else 2
    actual = monitor.make, monitor.model, monitor.serial
    if any(a and a.lower() != b.lower() for a, b in zip(asked, actual, strict=True)):
        return 0
    return 4 if section.serial else 2 if section.model else 1


class Settings:
    def __init__(self, context: Context, changed: Callable[[], object]) -> None:
        self._context = context
        self._changed = changed
        self._unplugged_at: dict[str, float] = {}
        # By the outputs' identities, the latest last.
        self.choices: dict[str, Choice] = {}
        # Choices from a state file that knew no identities: each goes to the monitor of its name.
        self.by_name_alone: set[str] = set()

    def of(self, output: Identified) -> OutputConfig:
        configured = self._configured(output)
        gone_since = self._unplugged_at.pop(output.identity, None)
        if gone_since is not None and time.monotonic() - gone_since > _STANDBY_SECONDS:
            self._forget_power(output.identity)
        if output.name in self.by_name_alone and output.identity not in self.choices:
            self.by_name_alone.remove(output.name)
            if (by_name := self.choices.pop(output.name, None)) is not None:
                self.choices[output.identity] = by_name
        choice = self.choices.get(output.identity)
        if choice is None:
            return configured
        if choice.config != configured:
            self.forget(output)
            return configured
        return merged(configured, choice.settings)

    def choose(self, output: Identified, settings: OutputConfig) -> None:
        earlier = self.choices.pop(output.identity, None)
        if earlier is not None:
            settings = merged(earlier.settings, settings)
        self.choices[output.identity] = Choice(settings, self._configured(output))
        while len(self.choices) > MAX_REMEMBERED:
            del self.choices[next(iter(self.choices))]
        self._changed()

    def forget(self, output: Identified) -> None:
        if self.choices.pop(output.identity, None):
            self._changed()

    def unplugged(self, output: Identified) -> None:
        self._unplugged_at[output.identity] = time.monotonic()

    def wake_absent(self) -> None:
        """Whoever switches the monitors on means those too that are away just now."""
        for identity in self._unplugged_at:
            self._forget_power(identity)

    def _forget_power(self, identity: str) -> None:
        if choice := self.choices.get(identity):
            self.choices[identity] = choice._replace(settings=choice.settings._replace(power=None))

    def _configured(self, output: Identified) -> OutputConfig:
        config = self._context.config
        ranked = [(_closeness(*each, output), each[1]) for each in config.outputs.items()]
        ranked.sort(key=lambda pair: pair[0])
        return merged(OutputConfig(scale=config.scale), *(each for rank, each in ranked if rank))
