"""What a server that runs says about itself, and what the last ones logged."""

import json
import os
import shutil
import socket
from collections.abc import Iterator
from typing import Any

from ..protocol.constants import SOCKET_PATH
from .probes import PROBLEM, Flags, config_of, output_of

_LOG_LINES = 40


def _ask(path: str, command: str) -> Any:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(path + ".ctl")
        connection.sendall(json.dumps({"command": command}).encode() + b"\n")
        with connection.makefile("rb") as answers:
            answer = json.loads(answers.readline())
    if not answer["ok"]:
        raise OSError(answer["error"])
    return answer["result"]


def _pairs(described: dict[str, Any]) -> str:
    return ", ".join(f"{key} {value}" for key, value in described.items())


def server(flags: Flags) -> Iterator[str]:
    named = config_of(flags).socket or os.environ.get("PLEXY_SOCKET")
    usual = [f"{os.environ.get('XDG_RUNTIME_DIR', '')}/plexy.sock", SOCKET_PATH]
    path = named or next((each for each in usual if os.path.exists(each + ".ctl")), SOCKET_PATH)
    try:
        stats = _ask(path, "stats")
    except (FileNotFoundError, ConnectionRefusedError):
        yield f"none on {path}"
        return
    except OSError as error:
        yield f"{PROBLEM}the server on {path} does not tell: {error}"
        return
    yield f"on {path}: {_pairs(stats)}"
    for output in _ask(path, "outputs"):
        modes = output.pop("modes")
        output.pop("serial", None)
        yield f"{output.pop('name')}: {_pairs(output)}"
        yield "  modes: " + " ".join(
            "{width}x{height}@{refresh:g}".format(**each) for each in modes
        )


def journal(_flags: Flags) -> Iterator[str]:
    if not shutil.which("journalctl"):
        yield "there is no journal"
        return
    # By the name that the unit's stderr has, since a unit's lines include its programs'.
    wanted = ("--identifier=plexyd-session", "--grep=^(plexyd|plexy-bridge):|^Traceback|^  File")
    shown = ("--quiet", "--no-hostname", "--no-pager", "--since=-2d")
    lines = output_of("journalctl", *wanted, *shown).splitlines()
    yield from lines[-_LOG_LINES:] or ["nothing that this user may read"]
