"""One module for each parser. Each has `run(data)`, which raises on a finding."""

import random
from importlib import import_module

READ_AS_CHOICES = ("display", "eis", "wayland", "control", "state")
TARGETS = (*READ_AS_CHOICES, "config", "desktop_entry", "edid", "xauthority", "xcursor")


def seeds(target: str) -> list[bytes]:
    """Where a target reads its input as choices, any bytes make a plausible conversation."""
    if target in READ_AS_CHOICES:
        return [random.Random(number).randbytes(128) for number in range(48)]
    return list(import_module(f"{__name__}.{target}").SEEDS)
