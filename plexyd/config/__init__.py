"""The server's settings.

`model` says what they are, `file` reads them from TOML, and `options` lays variables and flags over
that. Every value goes through a parser in `values`, so the rest of the server sees only valid,
normalised settings, and a bad one gives a line that names its source. Settings are immutable: a
reload builds a whole new `Config` or fails, and never leaves the server half configured.
"""

from .model import (
    Config,
    ConfigError,
    DeviceRule,
    IdleConfig,
    KeyboardConfig,
    Limits,
    OutputConfig,
    PointerConfig,
    Rule,
    Theme,
)

__all__ = [
    "Config",
    "ConfigError",
    "DeviceRule",
    "IdleConfig",
    "KeyboardConfig",
    "Limits",
    "OutputConfig",
    "PointerConfig",
    "Rule",
    "Theme",
]
