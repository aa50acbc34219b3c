"""A bridge that plexy-run starts before its server, so that the two load side by side.

With the argument x11 it loads the window manager too. It then waits on its input for one message,
which has what `on_demand` would have been started with.
"""

import contextlib
import gc
import importlib
import marshal
import os
import socket
import sys

_MAX_MESSAGE_BYTES = 1 << 16
_MAX_DESCRIPTORS = 16


def _main(kind: str) -> int:
    gc.disable()
    from . import on_demand

    for name in ["supervisor", *["x11.process"] * (kind == "x11")]:
        # A missing library is reported to the first program that needs it.
        with contextlib.suppress(OSError):
            importlib.import_module(f"{__package__}.{name}")
    with socket.socket(fileno=os.dup(0)) as launcher:
        message, fds, _, _ = socket.recv_fds(launcher, _MAX_MESSAGE_BYTES, _MAX_DESCRIPTORS)
    if not message:
        return 0
    arguments, variables, numbers = marshal.loads(message)
    os.environ.update(variables)
    stderr = fds.pop()
    os.dup2(stderr, 2)
    os.close(stderr)
    gc.freeze()
    gc.enable()
    return on_demand.main(arguments, dict(zip(numbers, fds, strict=True)))


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
