"""The guest's side: measures the scenes that the host names, and hands it the run."""

import json
import subprocess
import sys
from pathlib import Path

from ..model import Settings
from ..results import measure_run
from .scenes import SCENES
from .support import borrow

if __name__ == "__main__":
    names, plexyd, load, rounds, seconds = json.loads(sys.argv[1])
    subprocess.run(["udevadm", "settle"], check=True)
    scenes = [scene for scene in SCENES if scene.name in names]
    run = measure_run("guest", scenes, Settings(Path(plexyd), Path(load), rounds, seconds))
    borrow("vm").ask_host("done", run)
