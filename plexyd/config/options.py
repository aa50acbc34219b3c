"""The settings that are a flag, a variable and a key all at once, and which of the three wins."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import values
from .model import Config, ConfigError

OPTIONS: Mapping[str, values.Parser[Any]] = {
    "backend": values.word("auto", "kms", "x11", "headless"),
    "socket": values.path,
    "size": values.size,
    "scale": values.scale,
    "refresh": values.refresh,
    "ready_fd": values.integer(0, 1 << 30),
    "decorations": values.boolean,
    "drm_device": values.path,
    "lease": values.names,
}


class Sources(NamedTuple):
    """Where the settings come from. A reload asks again."""

    file: str
    file_required: bool
    overrides: Mapping[str, Any]
    more_autostart: tuple[str, ...]

    @classmethod
    def gather(cls, flags: Mapping[str, object], environment: Mapping[str, str]) -> "Sources":
        """`flags` has None for each flag that was not given."""
        overrides = {}
        for key, parse in OPTIONS.items():
            variable = f"PLEXYD_{key.upper()}"
            if flags.get(key) is not None:
                overrides[key] = _parsed(f"--{key.replace('_', '-')}", parse, flags[key])
            elif environment.get(variable):
                overrides[key] = _parsed(variable, parse, environment[variable])
        if undecorated := environment.get("PLEXYD_NO_DECORATIONS"):
            wanted = not _parsed("PLEXYD_NO_DECORATIONS", values.boolean, undecorated)
            overrides.setdefault("decorations", wanted)

        given = flags.get("autostart") or environment.get("PLEXYD_AUTOSTART") or []
        autostart = _parsed("--autostart", values.list_of(values.command), given)

        if named := flags.get("config") or environment.get("PLEXYD_CONFIG"):
            return cls(values.path(named), True, overrides, autostart)
        home = environment.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
        return cls(os.path.join(home, "plexyd", "config.toml"), False, overrides, autostart)

    def has_file(self) -> bool:
        return self.file_required or os.path.lexists(self.file)

    def load(self) -> Config:
        config = Config()
        if self.has_file():
            from .file import read_config

            config = read_config(self.file)
        added = (command for command in self.more_autostart if command not in config.autostart)
        return config._replace(**self.overrides, autostart=(*config.autostart, *added))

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
