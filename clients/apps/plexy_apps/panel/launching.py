"""Starts an entry's program."""

from __future__ import annotations

import subprocess
import threading

from plexyd.system.desktop_entries import Entry, LaunchError, full_command_of


def launch(entry: Entry) -> None:
    try:
        child = subprocess.Popen(
            full_command_of(entry),
            cwd=entry.directory or None,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError as error:
        raise LaunchError(f"{error.filename!r}: {error.strerror}") from None
    except ValueError as error:
        raise LaunchError(str(error)) from None
    threading.Thread(target=child.wait, daemon=True).start()
