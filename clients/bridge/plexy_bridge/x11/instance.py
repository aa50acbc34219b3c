"""The supervisor's way into the X11 process, which is safe across an upgrade in place.

A supervisor imports this only after its fork, when the first X11 program connects, and by then a
newer release may be installed. The new X11 modules cannot work with the old modules in its memory,
so the process then starts afresh. Supervisors of earlier releases call `run` and catch
`StartError`: keep both as they are, and import nothing of ours at the top of this file.
"""

from __future__ import annotations

import json
import os
import sys
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from plexyd.system.display_sockets import X11Claim

    from ..options import Options

# The status of an X11 process that could not start, and would fail again.
FAILED = os.EX_UNAVAILABLE


class StartError(Exception):
    """Xwayland did not come up; the text is one line."""


def run(options: Options, claim: X11Claim, supervisor: int) -> None:
    """Returns when Xwayland, the host or the supervisor has ended."""
    if _was_upgraded():
        _start_afresh(options, claim, supervisor)
    try:
        # xcffib is slow to import and needs libxcb, so Wayland alone goes without.
        from . import process
    except OSError:
        raise StartError("X11 programs need libxcb: install the package libxcb1") from None
    try:
        process.run(options, claim, supervisor)
    except process.XwaylandError as error:
        raise StartError(str(error)) from None


def _was_upgraded() -> bool:
    package = sys.modules["plexy_bridge"]
    # The first release has no stamp.
    if not hasattr(package, "STAMP_AT_IMPORT"):
        return True
    return bool(package.install_stamp() != package.STAMP_AT_IMPORT)


def _start_afresh(options: Options, claim: X11Claim, supervisor: int) -> NoReturn:
    # The first release's Options is a dataclass.
    settings = (options._asdict() if isinstance(options, tuple) else vars(options)) | {
        "accelerators": [(key.modifiers, key.keysym) for key in options.accelerators],
        "command": [],
    }
    for fd in claim.fds:
        os.set_inheritable(fd, True)
    # The first release's claims have no authority.
    authority = claim.authority.chosen if hasattr(claim, "authority") else None
    claimed = (claim.path, claim.lock_path, claim.fds, authority)
    handover = json.dumps([settings, claimed, supervisor])
    os.execv(sys.executable, [sys.executable, "-P", "-m", __name__, handover])


def _main(handover: str) -> int:
    import logging

    from plexyd.system.display_sockets import X11Claim
    from plexyd.system.log import start as start_log

    from ..options import Accelerator, Options

    start_log("plexy-bridge")
    settings, claimed, supervisor = json.loads(handover)
    settings["accelerators"] = frozenset(Accelerator(*key) for key in settings["accelerators"])
    settings["dpi"] = tuple(settings["dpi"])
    settings["command"] = ()
    claim = X11Claim(*claimed)
    for fd in claim.fds:
        os.set_inheritable(fd, False)
    try:
        run(Options(**settings), claim, supervisor)
    except StartError as error:
        logging.error("%s", error)
    except Exception:
        logging.exception("a bridge process failed")
    else:
        return 0
    return FAILED


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1]))
