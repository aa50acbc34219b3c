"""Who may connect to Xwayland: this user and root, and whoever has the display's cookie."""

from __future__ import annotations

import contextlib
import logging
import os
from collections.abc import Iterator

from xcffib.xproto import Family, HostMode

from plexyd.system import linux, xauthority
from plexyd.system.display_sockets import DisplayError, X11Claim

from .connection import XConnection

log = logging.getLogger(__name__)


def cookie_of(claim: X11Claim) -> bytes:
    try:
        return claim.authority.cookie()
    except DisplayError as error:
        log.warning("only this user and root can open the X11 display: %s", error)
        return xauthority.new_cookie()


@contextlib.contextmanager
def server_authority(number: int, cookie: bytes) -> Iterator[int]:
    """A memory file for Xwayland's `-auth`.

    An X server takes every cookie in its file, for whichever display, and reads the file again when
    it changes. The programs' file may hold other cookies, or be replaced by a stranger.
    """
    with open(linux.memfd_create("xauthority"), "wb", buffering=0) as file:
        os.fchmod(file.fileno(), 0o600)
        file.write(xauthority.entries(number, cookie))
        yield file.fileno()


def admit_us_and_root(x: XConnection) -> None:
    """Their programs then need no cookie. Users go by number, since one may have no name."""
    for uid in {os.geteuid(), 0}:
        address = b"localuser\0#%d" % uid
        x.core.ChangeHosts(HostMode.Insert, Family.ServerInterpreted, len(address), address)
