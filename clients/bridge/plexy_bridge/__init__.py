"""Runs Wayland and X11 programs as clients of plexyd.

A supervisor holds the listening sockets and forks one process for each Wayland program and one for
Xwayland, so a crash costs one program and plexyd sees each as a client of its own. Such a process
composites nothing: it translates between its program and plexyd, "the host". It remembers all that
it has told the host, because a restarted host must be told again.

Imports run one way, and import-linter checks it:

    cli -> supervisor -> worker, x11 -> program -> wayland -> session -> host
"""

import os


def install_stamp() -> tuple[int, int] | None:
    """Changes when this package is installed anew."""
    try:
        status = os.stat(__file__)
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


# x11/instance.py compares the two, also in a running bridge of an earlier release.
STAMP_AT_IMPORT = install_stamp()
