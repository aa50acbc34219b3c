"""Borrows the guest from the tests, whose helpers are not an installed package."""

import importlib
import sys
from typing import Any

from ..prepare import ROOT


def borrow(name: str) -> Any:
    if str(ROOT / "tests") not in sys.path:
        sys.path.append(str(ROOT / "tests"))
    return importlib.import_module(f"support.{name}")
