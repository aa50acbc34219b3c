"""Runs one shell command in a new guest: `make guest KIND=virgl RUN='eglinfo'`."""

import contextlib
import sys

from .vm_host import Machine

if __name__ == "__main__":
    kind, command = sys.argv[1:]
    with contextlib.closing(Machine(kind)) as machine, contextlib.suppress(ConnectionError):
        machine.boot(["sh", "-c", command], console=sys.stdout)
