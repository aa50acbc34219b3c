"""The config file. Whatever it holds is taken, or refused in one line."""

import re
import tempfile
from importlib.resources import files

from plexyd.config import ConfigError
from plexyd.config.file import read_config

_EXAMPLE = files("plexyd.config").joinpath("data/config.toml").read_bytes()
_SETTINGS = re.findall(rb"^#? ?(\[+[\w.\"-]+\]+|[^#\s]+ = .*)", _EXAMPLE, re.MULTILINE)
# A table apiece, since an input has only a kilobyte.
SEEDS = re.split(rb"\n(?=\[)", b"\n".join(_SETTINGS))


def run(data: bytes) -> None:
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(data)
        try:
            read_config(file.name)
        except ConfigError as error:
            assert str(error).isprintable(), error
