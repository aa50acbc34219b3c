"""What a scene is, and what comes of running one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .servers import Server

Sample = Mapping[str, float]
"""What one round measured on one contender."""


@dataclass(frozen=True)
class Contender:
    server: type[Server]
    label: str = ""  # for plexyd under other conditions
    options: Mapping[str, int] = field(default_factory=dict)
    one_core: bool = False
    flood: str = ""  # the socket that another client floods meanwhile
    command: Sequence[str] = ()  # what a scene of commands runs

    @property
    def name(self) -> str:
        return self.label or self.server.name


@dataclass(frozen=True)
class Figure:
    """One row of the table."""

    title: str
    key: str
    unit: str
    target: float | None = None  # for the ratio
    limit: float | None = None  # for plexyd's worst round itself, in `unit`
    against: str = ""  # empty: the best peer
    enough: float | None = None  # in `unit`: this meets the target whatever the ratio
    headline: bool = False  # the README shows it
    has_floor: bool = True


@dataclass(frozen=True)
class Settings:
    plexyd: Path
    load: Path
    rounds: int
    seconds: float  # of one round


@dataclass
class Outcome:
    samples: dict[str, list[Sample]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Scene:
    name: str
    measure: Callable[["Scene", Settings], Outcome]
    load: str
    contenders: Sequence[Contender]
    figures: Sequence[Figure]
    options: Mapping[str, int] = field(default_factory=dict)
    size: tuple[int, int] = (1920, 1080)
    one_core: bool = False
    group: str = ""


class Cost(NamedTuple):
    """Of one load of the growth tests."""

    cpu_seconds: float
    memory_bytes: int
