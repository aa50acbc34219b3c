"""What a running server does once another version has been installed over its files.

Whatever it has not imported by then would come from that version, and need not fit. So it must
reach its restart without importing anything but `control/server.py`. Version 0.1.0 imports this
file late, by way of that one, so it may use nothing of plexyd that 0.1.0 lacks.
"""

import os
import subprocess
import sys
from collections.abc import Mapping

from .. import __version__
from ..config import ConfigError

_CHECK_SECONDS = 10


def was_upgraded() -> bool:
    path = os.path.join(os.path.dirname(os.path.dirname(__file__)), "__init__.py")
    try:
        with open(path, "rb") as file:
            return f'__version__ = "{__version__}"'.encode() not in file.read()
    except OSError:
        return False


def check_installed_config(environment: Mapping[str, str]) -> None:
    """Raises ConfigError unless the installed version accepts our flags and config. Blocks."""
    command = [sys.executable, "-P", "-m", "plexyd", "--check-config", *sys.argv[1:]]
    try:
        result = subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_CHECK_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ConfigError(f"the installed plexyd cannot be run: {error}") from None
    if result.returncode:
        last_line = result.stderr.strip().rpartition("\n")[2]
        raise ConfigError(last_line.removeprefix("plexyd: ") or "the installed plexyd failed")
