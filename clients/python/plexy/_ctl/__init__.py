"""plexyctl: `arguments` is its command line, `actions` what it does, `printing` what it prints.

It speaks only the control socket. Scripts run it in loops, so the usual commands import nothing
that Python has not loaded or built in: not `typing`, `re`, `enum` or `contextlib`. A test holds
that. Installed scripts import `main` from here.
"""

import os
import sys

from plexyd.system.client_socket import find_socket

from .._control import Control, ControlError
from . import actions, printing, streams
from .arguments import UsageError
from .parsing import parse

# As a shell reports a death by SIGINT and by SIGPIPE.
_INTERRUPTED, _NO_READER = 130, 141


def main() -> int:
    try:
        options = parse(sys.argv[1:])
        streams.prepare()
        if options.command == "restart":
            _renew_if_deleted(find_socket(options.socket) + ".ctl")
        if options.command == "-":
            from . import script

            script.run(options)
        else:
            with Control(options.socket) as control:
                actions.run(control, options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        streams.abandon_stdout()
        return _NO_READER
    except UsageError as error:
        return _fail(str(error), 2)
    except ControlError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename!r}: {error.strerror}" if error.filename else str(error))
    return 0


def _renew_if_deleted(control_path: str) -> None:
    if not os.path.lexists(control_path):
        from .lost_socket import ask_for_renewal

        ask_for_renewal(control_path)


def _fail(cause: str, status: int = 1) -> int:
    streams.abandon_stdout()
    print(f"plexyctl: {printing.as_text(cause)}", file=sys.stderr)
    return status
