"""`make demo` on a console."""

import os
import subprocess
import sys
import time
from pathlib import Path

from plexy._control import Control
from support import vm
from support.tools import ROOT

SOCKET = "/run/demo.sock"


def test_make_demo_takes_the_screen_and_ends_with_its_windows(no_server, undo, tmp_path):
    command = ["make", "-s", "-o", "build", "demo", f"BIN={Path(sys.executable).parent}"]
    environment = {**os.environ, "PLEXYD_SOCKET": SOCKET}
    log = tmp_path / "output"
    output = undo.enter_context(log.open("w"))
    make = undo.enter_context(subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output))
    undo.callback(make.terminate)
    # Starting a dozen programs can take longer than any one wait; the demo has its own limit.
    while "Close all" not in log.read_text():
        assert make.poll() is None
        time.sleep(1)
    vm.wait_for(lambda: vm.look(vm.FIRST)[1][0] not in (vm.BACKGROUND, (0, 0, 0)), "wallpaper")
    with Control(SOCKET, vm.TIMEOUT) as control:
        assert control.request("stats")["backend"] == "kms"
        windows = control.request("windows")
        assert {window["app_id"] for window in windows} == {"julia", "notes"}
        for window in windows:
            control.request("close", id=window["id"])
    assert make.wait(vm.TIMEOUT) == 0
