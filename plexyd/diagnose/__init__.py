"""`plexyd --diagnose`: what a bug report needs, and what is missing.

It only looks. Whoever opens a card that has no master becomes its master, so cards are read from
sysfs, and the seat is asked about but never opened. Each section is gathered in a process of its
own, since a graphics driver may crash or hang.
"""

import io
import signal
import sys
from collections.abc import Mapping

from .probes import PROBLEM, gather

# Each title, with the module and function that gather it.
_SECTIONS = (
    ("Versions", "software", "versions"),
    ("Settings", "software", "settings"),
    ("Libraries", "software", "libraries"),
    ("Programs", "software", "programs"),
    ("Cards", "graphics", "cards"),
    ("Renderer", "graphics", "renderer"),
    ("Seat", "seat", "seat"),
    ("Input devices", "seat", "input_devices"),
    ("Running server", "running", "server"),
    ("Log of the login session", "running", "journal"),
)


def report(flags: Mapping[str, object]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    problems = []
    for title, module, function in _SECTIONS:
        print(title, flush=True)
        for line in gather(f"{__name__}.{module}", function, flags):
            print(f"  {line}")
            if line.startswith(PROBLEM):
                problems.append(f"{title}: {line.removeprefix(PROBLEM)}")
        print()
    print("Problems", *(problems or ["none found"]), sep="\n  ")
