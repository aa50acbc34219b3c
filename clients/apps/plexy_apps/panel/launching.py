"""Starts an entry's program, in a systemd scope of its own where the desktop uses those."""

from __future__ import annotations

import errno
import os
import shutil
import subprocess
import threading

from plexyd.system.desktop_entries import Entry, LaunchError, full_command_of


def launch(entry: Entry) -> None:
    try:
        command = full_command_of(entry)
    except ValueError as error:
        raise LaunchError(str(error)) from None
    start(command, entry.directory, entry.id)


def start(command: list[str], directory: str, app_id: str) -> None:
    scoped = os.environ.get("PLEXY_SCOPES") == "1"
    try:
        child = subprocess.Popen(
            _gated(command, directory) if scoped else command,
            cwd=directory or None,
            stdin=subprocess.PIPE if scoped else subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError as error:
        raise LaunchError(f"{error.filename!r}: {error.strerror}") from None
    except ValueError as error:
        raise LaunchError(str(error)) from None
    threading.Thread(target=_follow, args=(child, app_id), daemon=True).start()


def _gated(command: list[str], directory: str) -> list[str]:
    from plexyd.system import scopes

    # Behind the gate, a missing program could no longer be reported to the user.
    program = os.path.join(directory, command[0]) if "/" in command[0] else command[0]
    if not shutil.which(program):
        code = errno.EACCES if "/" in program and os.path.exists(program) else errno.ENOENT
        raise OSError(code, os.strerror(code), command[0])
    return scopes.gated(command)


def _follow(child: subprocess.Popen[bytes], app_id: str) -> None:
    if child.stdin:
        import asyncio

        from plexyd.system import scopes

        with child.stdin:
            asyncio.run(scopes.enter(child.pid, app_id))
    child.wait()
