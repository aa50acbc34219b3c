"""The bridge that plexyd starts for its own children. Its arguments are private to the two.

They are the host's socket, then for each claim its kind, socket, lock file and descriptors.
Settings that were added later are variables, which a bridge of another release ignores.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence

from plexyd.system.display_sockets import Claim, X11Claim

from . import arguments
from .cli import report_failures, start_supervisor


def main(words: Sequence[str], renumbered: Mapping[int, int]) -> int:
    """`renumbered` has the descriptors that are not at the number which `words` give."""
    return report_failures(lambda: _run(renumbered, *words))


def _run(renumbered: Mapping[int, int], host_path: str, *fields: str) -> int:
    # plexyd has chosen the mode; the other variables apply as usual.
    options = arguments.options_from({"display": host_path}, ("parent", "socket", "x11"))
    options = options._replace(x11_root="_PLEXY_X11_ROOT" in os.environ)
    supervisor = start_supervisor(options)
    claims = []
    for start in range(0, len(fields), 4):
        kind, path, lock_path, fds = fields[start : start + 4]
        claim = Claim(path, lock_path, [renumbered.get(fd, fd) for fd in map(int, fds.split(","))])
        if kind == "x11":
            claim = X11Claim(path, lock_path, claim.fds, os.environ.get("_PLEXY_X11_AUTHORITY"))
        for fd in claim.fds:
            os.set_inheritable(fd, False)
        if isinstance(claim, X11Claim):
            supervisor.serve_x11(claim)
        else:
            supervisor.serve_wayland(claim)
        claims.append(claim)
    status = supervisor.run()
    # While the server lives it keeps the sockets, for the next bridge.
    if supervisor.host_is_gone:
        for claim in claims:
            claim.remove()
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], {}))
