"""The control socket: its lines, its JSON and its commands."""

import json
import os
from inspect import Parameter
from types import SimpleNamespace

from plexyd.server.control.lifecycle import Usage
from plexyd.server.control.registry import COMMANDS
from plexyd.server.control.service import ControlService
from plexyd.server.session.output_changes import OutputChanges

from ..choices import Choices
from ..stage import Stage, stage
from ..trial import trial

_COMMANDS = {
    name: command.fields
    for name, command in sorted(COMMANDS.items())
    if name not in ("quit", "restart")  # each keeps a descriptor until the process ends
}
_WORDS = (
    *("HEADLESS-1", "HEADLESS-2", "64x48", "90x70@30", "left", "right", "down", "motion", "up"),
    *("on", "off", "toggle", "90", "flipped-270", "ctrl+c", "alt+tab", "super+2", "window"),
)


def _any_value(choices: Choices) -> object:
    return choices.pick([None, {}, [[]], [1.5, "a"], 10**30, "\ud800", True, -1, "1", 0.5])


def _value(choices: Choices, parameter: Parameter) -> object:
    wanted = str(parameter.annotation)
    if choices.one_in(16):
        return _any_value(choices)
    if "list" in wanted and ("str" not in wanted or choices.one_in(2)):
        return [choices.integer() for _ in range(choices.pick([2, 2, 2, 3, 1]))]
    if "bool" in wanted:
        return choices.one_in(2)
    if "str" in wanted and ("int" not in wanted or choices.one_in(2)):
        return choices.text() if choices.one_in(4) else choices.pick(_WORDS)
    return choices.number() if "float" in wanted else choices.integer()


def _line(choices: Choices) -> bytes:
    name = choices.pick(list(_COMMANDS))
    fields = {
        parameter.name: _value(choices, parameter)
        for parameter in _COMMANDS[name]
        if parameter.default is Parameter.empty or choices.one_in(2)
    }
    line = json.dumps({"command": name, **fields}).encode() + b"\n"
    return choices.spoil(line) if choices.one_in(8) else line


def _service_for(place: Stage) -> ControlService:
    desktop = place.desktop
    # Stands in for the Server, which would claim sockets and could start programs.
    lifecycle: dict[str, object] = dict.fromkeys(
        ["quit", "restart", "reload", "variables"], lambda *_: {}
    )
    parts = {
        "backend": place.backend,
        "display": place.display,
        "lifecycle": SimpleNamespace(**lifecycle),
        "output_changes": OutputChanges(desktop.outputs, place.backend),
        "usage": Usage(started_at=0),
    }
    return ControlService(
        desktop.context,
        desktop.outputs,
        desktop.popups,
        desktop.seat,
        lambda name: parts[name] if name in parts else getattr(desktop, name),
        lambda: json.dumps(desktop.saved_windows.snapshot()),
    )


def run(data: bytes) -> None:
    choices = Choices(data)
    with trial() as current, stage(current, choices) as place:
        server = _service_for(place)
        wire = None
        while choices:
            if wire is None:
                wire = place.new_wire()
                server.serve(wire.server_fd, os.getpid())
                current.note("a new connection")
            current.note(line := _line(choices))
            wire.send(line)
            current.settle()
            replies = wire.receive()
            for reply in replies.split(b"\n")[:-1]:
                json.loads(reply, parse_constant=lambda name: current.expect(False, f"{name} sent"))
            if not replies.endswith(b"\n") or not wire.open:  # the command is waiting
                wire.close()
                wire = None
        server.close()
