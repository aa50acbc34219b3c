"""On SIGUSR2, a Python process writes how many objects it has of each type to $CENSUS_DIR/PID.

The collector is off, so what a reference cycle keeps until the next collection counts as well.
"""

import collections
import gc
import json
import os
import signal
from pathlib import Path


def _write_census(*_):
    counts = collections.Counter(type(each).__qualname__ for each in gc.get_objects())
    path = Path(os.environ["CENSUS_DIR"], str(os.getpid()))
    path.with_suffix(".new").write_text(json.dumps(counts))
    path.with_suffix(".new").rename(path)


gc.disable()
signal.signal(signal.SIGUSR2, _write_census)
# This one only ends a wait: a bridge's loop does not notice a signal that came just before it.
signal.signal(signal.SIGURG, lambda *_: None)
