"""plexyctl: `arguments` is its command line, `actions` what it does, `printing` what it prints.

It speaks only the control socket, and imports what one command needs only for that command, because
scripts run it in loops. Installed scripts import `main` from here.
"""

import os
import signal
import sys

from .._control import Control, ControlError
from . import actions, printing
from .arguments import parse


def main() -> int:
    options = parse(sys.argv[1:])
    try:
        with Control(options.socket) as control:
            actions.run(control, options)
        print(end="", flush=True)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # Python would complain of what is still in the buffer as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except ControlError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename!r}: {error.strerror}" if error.filename else str(error))
    return 0


def _fail(cause: str) -> int:
    print(f"plexyctl: {printing.as_text(cause)}", file=sys.stderr)
    return 1
