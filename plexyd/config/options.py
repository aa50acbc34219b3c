"""Joins the settings' three sources: a flag beats a variable, which beats the file."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import values
from .general import GENERAL
from .model import Config, ConfigError


class Sources(NamedTuple):
    """Where the settings come from. A reload asks again."""

    file: str
    file_required: bool
    overrides: Mapping[str, Any]
    more_autostart: tuple[str, ...]

    @classmethod
    def gather(cls, flags: Mapping[str, object], environment: Mapping[str, str]) -> "Sources":
        """A flag that was not given is None in `flags`, or absent."""
        overrides = {}
        for key, parse in GENERAL.items():
            variable = f"PLEXYD_{key.upper()}"
            if flags.get(key) is not None:
                overrides[key] = _parsed(f"--{key.replace('_', '-')}", parse, flags[key])
            elif environment.get(variable):
                overrides[key] = _parsed(variable, parse, environment[variable])
        if undecorated := environment.get("PLEXYD_NO_DECORATIONS"):
            wanted = not _parsed("PLEXYD_NO_DECORATIONS", values.boolean, undecorated)
            overrides.setdefault("decorations", wanted)

        given = flags.get("autostart") or environment.get("PLEXYD_AUTOSTART") or []
        origin = "--autostart" if flags.get("autostart") else "PLEXYD_AUTOSTART"
        autostart = _parsed(origin, values.list_of(values.command), given)

        if named := flags.get("config") or environment.get("PLEXYD_CONFIG"):
            return cls(values.path(named), True, overrides, autostart)
        home = environment.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
        return cls(os.path.join(home, "plexyd", "config.toml"), False, overrides, autostart)

    def has_file(self) -> bool:
        return self.file_required or os.path.lexists(self.file)

    def load(self) -> Config:
        if self.has_file():
            from .file import read_config  # a start without a file needs no TOML parser

            config = read_config(self.file, self.overrides)
        else:
            config = Config(**self.overrides)
        if config.x11_root:
            # X11's picture is the whole screen: black at first, and without decorations.
            theme = config.theme._replace(background=0)
            config = config._replace(x11=True, wayland=False, decorations=False, theme=theme)
        added = (command for command in self.more_autostart if command not in config.autostart)
        return config._replace(autostart=(*config.autostart, *added))

    def load_again(self) -> Config:
        """For a running server, which must not wait for a writer to come to a pipe or terminal."""
        if os.path.exists(self.file) and not (os.path.isfile(self.file) or self.file == os.devnull):
            raise ConfigError(f"{self.file!r} is not a regular file, so it cannot be read again")
        return self.load()


def _parsed(origin: str, parse: values.Parser[Any], value: object) -> Any:
    try:
        return parse(value)
    except ValueError as error:
        raise ConfigError(f"{origin}: {error}") from None
