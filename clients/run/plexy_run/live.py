"""Starts the live view and then becomes the command: `python -m plexy_run.live ADDRESS COMMAND`.

wayvnc listens only once the server has answered it, so the server's own process cannot wait for it.
"""

import contextlib
import os
import signal
import sys

from plexy.testing._live import LiveView, LiveViewError
from plexyd.system.environment import callers_environment


def _keep_view(environment: dict[str, str], address: str, ready: int) -> None:
    """Until the server ends its programs."""
    directory = os.path.dirname(environment["PLEXY_SOCKET"])
    os.setsid()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        view = LiveView(environment, directory, address or None)
    except LiveViewError as error:
        print(f"plexy-run: {error}", file=sys.stderr, flush=True)
        return
    with contextlib.closing(view):
        print(f"plexy-run: {view.announcement}", file=sys.stderr, flush=True)
        os.write(ready, b"\n")
        signal.pause()


def _start_view(environment: dict[str, str], address: str) -> bool:
    answer, ready = os.pipe()
    # Twice, so that the command has no child that it did not make.
    if not (child := os.fork()):
        try:
            if not os.fork():
                _keep_view(environment, address, ready)
        finally:
            os._exit(0)
    os.close(ready)
    os.waitpid(child, 0)
    return bool(os.read(answer, 1))


def main(address: str, *command: str) -> int:
    environment = callers_environment()
    if not _start_view(environment, address):
        return 1
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, environment)
    except OSError as error:
        print(f"plexy-run: cannot run {command[0]!r}: {error.strerror}", file=sys.stderr)
        return 127 if isinstance(error, FileNotFoundError) else 126


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
