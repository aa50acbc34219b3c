"""plexyctl: `arguments` is its command line, `actions` what it does, `printing` what it prints.

It speaks only the control socket, and imports what one command needs only for that command, because
scripts run it in loops. Installed scripts import `main` from here.
"""

import os
import signal
import sys

from plexyd.system.client_socket import find_socket

from .._control import Control, ControlError
from . import actions, printing, streams
from .arguments import parse


def main() -> int:
    options = parse(sys.argv[1:])
    streams.prepare()
    try:
        if options.command == "restart":
            _renew_if_deleted(find_socket(options.socket) + ".ctl")
        with Control(options.socket) as control:
            actions.run(control, options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        streams.abandon_stdout()
        return 128 + signal.SIGPIPE
    except ControlError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename!r}: {error.strerror}" if error.filename else str(error))
    return 0


def _renew_if_deleted(control_path: str) -> None:
    if not os.path.lexists(control_path):
        from .lost_socket import ask_for_renewal

        ask_for_renewal(control_path)


def _fail(cause: str) -> int:
    streams.abandon_stdout()
    print(f"plexyctl: {printing.as_text(cause)}", file=sys.stderr)
    return 1
