"""One device's settings: those of [pointer], under the [[devices]] tables that match it."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import NamedTuple

from ....config import Config, DeviceRule
from .description import Description


class Settings(NamedTuple):
    enabled: bool
    output: str
    acceleration: str
    speed: float
    natural_scroll: bool
    tap: bool
    left_handed: bool
    disable_while_typing: bool
    scroll_method: str
    click_method: str


def _matches(rule: DeviceRule, device: Description) -> bool:
    name = device.name.strip().casefold()
    pattern = "*" if rule.name is None else rule.name.casefold()
    # Names have brackets in them more often than patterns need any.
    return fnmatchcase(name, pattern.replace("[", "[[]")) and rule.kind in (
        None,
        *device.kind.names,
    )


def settings_for(config: Config, device: Description) -> Settings:
    chosen = {**config.pointer._asdict(), "enabled": True, "output": ""}
    if device.kind.pen:
        # It would turn the tablet around, which who swaps a mouse's buttons does not expect.
        chosen["left_handed"] = False
    for rule in config.devices:
        if _matches(rule, device):
            chosen |= {key: value for key, value in rule._asdict().items() if value is not None}
    return Settings(*(chosen[key] for key in Settings._fields))
