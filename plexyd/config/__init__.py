"""The server's settings. `model` says what they are, `options` and `file` where they come from."""

from .model import (
    Config,
    ConfigError,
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
    "IdleConfig",
    "KeyboardConfig",
    "Limits",
    "OutputConfig",
    "PointerConfig",
    "Rule",
    "Theme",
]
