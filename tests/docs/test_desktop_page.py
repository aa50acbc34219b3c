"""What docs/desktop.md shows and a machine with no card can check."""

import configparser
import os
import subprocess
import sys

import pytest

from plexy._dmabuf import DmaBuf, DmaBufError
from support.tools import ROOT


def install(argument, root):
    environment = {**os.environ, "DESTDIR": str(root), "PREFIX": "/usr"}
    command = [ROOT / "session/install", argument]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_the_session_is_installed_and_removed(tmp_path):
    root, venv = tmp_path / "root", tmp_path / "venv"
    venv.symlink_to(sys.prefix)
    assert install(venv, root).returncode == 0
    entry = configparser.ConfigParser()
    entry.read(root / "usr/share/wayland-sessions/plexyd.desktop")
    assert os.access(f"{root}{entry['Desktop Entry']['Exec']}", os.X_OK)
    assert os.access(entry["Desktop Entry"]["TryExec"], os.X_OK)
    unit = (root / "usr/lib/systemd/user/plexyd.service").read_text()
    assert "ExecStart=/usr/bin/plexyd-session --server\n" in unit

    assert install("--remove", root).returncode == 0
    assert not [path for path in root.rglob("*") if path.is_file()]


def test_an_environment_that_cannot_be_named_installs_nothing(tmp_path):
    (tmp_path / "a $venv").symlink_to(sys.prefix)
    for name, message in (("absent", "there is no"), ("a $venv", "paths may have only")):
        result = install(tmp_path / name, tmp_path / "root")
        assert result.returncode == 1
        assert message in result.stderr
    assert not (tmp_path / "root").exists()


def test_a_dma_buf_that_cannot_be_had_says_what_was_tried(tmp_path):
    with pytest.raises(DmaBufError, match=r"allocate a DMA-BUF \(.*/card9: No such file"):
        DmaBuf(8, 8, device=str(tmp_path / "card9"))
