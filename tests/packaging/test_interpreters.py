"""plexyd runs on Pythons that were built for an old C library, as conda's are."""

import sys

from support.docs import examples
from support.x11 import start_terminal, wait_for_text

WITHOUT_RECENT_CALLS = """
import fcntl, os, signal
for module in fcntl, os, signal:
    for name in dir(module):
        if any(part in name for part in ("memfd", "MFD_", "_SEAL", "pidfd")):
            delattr(module, name)
"""


def test_clients_of_each_kind_run_without_memfd_seals_and_pidfd(plexy_desktops, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_RECENT_CALLS)
    desktop = plexy_desktops(env={"PYTHONPATH": str(tmp_path)})
    assert desktop.environment["PYTHONPATH"] == str(tmp_path)

    [source] = examples("README.md", "python")
    desktop.launch([sys.executable, "-c", source])
    desktop.wait_for_pixel(*desktop.wait_for_window(title="Hello").center, (255, 99, 71))
    for terminal in "foot", "xterm":
        start_terminal(desktop, terminal, tmp_path / terminal)
        desktop.type("Grüße\n")
        wait_for_text(desktop, tmp_path / terminal, "Grüße\n")
