"""What the kernel lists of Unix sockets, so that a test can look without connecting."""

from pathlib import Path


def _rows():
    # The list has every socket on the machine, and a name need not be UTF-8.
    return map(str.split, Path("/proc/net/unix").read_text(errors="replace").splitlines())


def is_listening(path):
    """Its name must be unique, as waypipe binds it without the directory."""
    return any(row[3:4] == ["00010000"] and row[-1].endswith(path.name) for row in _rows())


def has_unaccepted_connection(path):
    # Its end has the listener's path and no inode yet.
    return any(row[6:] == ["0", path] for row in _rows())
