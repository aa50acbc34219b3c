"""Lists the Python functions that a plexyd calls. It is on that server's PYTHONPATH.

One SIGRTMAX starts the list and the next ends it. The file $CALLS then holds it as JSON, and
meanwhile null.
"""

import json
import os
import signal
import sys

calls = []


def note(frame, event, _):
    if event == "call" and frame.f_code is not toggle.__code__:
        calls.append(f"{frame.f_code.co_filename}: {frame.f_code.co_qualname}")


def toggle(*_):
    running = sys.getprofile()
    sys.setprofile(None)
    with open(os.environ["CALLS"] + ".new", "w") as file:
        json.dump(calls if running else None, file)
    os.replace(file.name, os.environ["CALLS"])
    calls.clear()
    if not running:
        sys.setprofile(note)


if "plexyd" in sys.orig_argv:
    signal.signal(signal.SIGRTMAX, toggle)
