"""`plexyd --diagnose` on a GPU."""

import re
import subprocess

from support import vm


def test_it_names_the_renderer_and_its_formats_beside_a_running_server(serve):
    desktop = serve(renderer="gles")
    command = ["plexyd", "--diagnose", f"--socket={desktop.socket_path}"]
    report = subprocess.check_output(command, text=True, timeout=vm.TIMEOUT)
    assert re.search(r"^  gles: /dev/dri/renderD128 is .*virgl", report, re.MULTILINE)
    assert re.search(r"^  formats .*XR24.*implicit", report, re.MULTILINE)
    assert "renderer gles" in report
    assert [pid for pid, master, _ in vm.open_files(vm.VIRTIO_CARD) if master] == [desktop.pid]
