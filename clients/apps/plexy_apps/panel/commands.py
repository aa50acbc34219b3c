"""Commands that the user types into the launcher, and logging out."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import sys
from typing import NamedTuple

from .launching import start


class Command(NamedTuple):
    """Stands among the launcher's entries. It is the user's own text, so a shell may have it."""

    name: str
    program: str
    comment: str = "Run this command"
    icon: str = "system-run"

    def run(self) -> None:
        start(["/bin/sh", "-c", self.name], "", self.program)


def command_in(text: str) -> Command | None:
    """None unless the text names a program that is installed, after any VARIABLE=value."""
    try:
        words = shlex.split(text)
    except ValueError:
        return None
    program = next((word for word in words if not re.match(r"\w+=", word)), "")
    if "\0" in text or not shutil.which(os.path.expanduser(os.path.expandvars(program))):
        return None
    return Command(text.strip(), os.path.basename(program))


def log_out() -> None:
    """As `plexyctl quit`, which need not be on the PATH."""
    start([sys.executable, "-m", "plexy._ctl", "quit"], "", "plexyctl")
