"""Asks the control socket to let a display connection watch and drive other programs."""

from __future__ import annotations

import json
import logging
import os

from plexyd.system.client_socket import UnreachableError, connect

from .handshake import HANDSHAKE_SECONDS

log = logging.getLogger(__name__)

_LONGEST_REPLY = 1 << 16


def may_use_control_socket(display_path: str) -> bool:
    """Every program asks, so this does not trouble the host with a connection."""
    return os.access(display_path + ".ctl", os.W_OK, effective_ids=True)


def has_control_socket(display_path: str) -> bool:
    try:
        connect(display_path + ".ctl").close()
    except UnreachableError:
        return False
    return True


def request_trust(display_path: str, client_id: int) -> bool:
    request = json.dumps({"command": "trust", "client": client_id}) + "\n"
    try:
        with connect(display_path + ".ctl") as control, control.makefile("rb") as replies:
            control.settimeout(HANDSHAKE_SECONDS)
            control.sendall(request.encode())
            reply = json.loads(replies.readline(_LONGEST_REPLY))
    except (UnreachableError, OSError, ValueError) as error:
        log.debug("no trust from the host: %s", error)
        return False
    if not reply["ok"]:
        log.debug("no trust from the host: %r", reply["error"])
    return bool(reply["ok"])
