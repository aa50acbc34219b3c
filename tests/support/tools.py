"""Programs that tests need from the system."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def missing(what):
    """Skips the test, except in CI, where nothing may be missing."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")


def need(program):
    """The path of a program, or of any file given by an absolute path."""
    path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])
    found = program if os.path.isabs(program) and os.path.exists(program) else None
    return found or shutil.which(program, path=path) or missing(program)
