"""Handlers and commands are given parts by name, where the type checker cannot follow."""

import asyncio
import contextlib

from plexyd._wire import Reactor
from plexyd.backends import Backend
from plexyd.config import Config
from plexyd.desktop.desktop import Desktop
from plexyd.protocol import messages as m
from plexyd.server.control import commands  # noqa: F401  (importing them registers them)
from plexyd.server.control.idleness import Idleness
from plexyd.server.control.lifecycle import Lifecycle, Usage
from plexyd.server.control.registry import COMMANDS
from plexyd.server.control.stopped_clock import FrameStepper
from plexyd.server.display.handlers import handler_for
from plexyd.server.display.server import DisplayServer
from plexyd.server.parts import part_names
from plexyd.server.session.output_changes import OutputChanges

FOR_COMMANDS_ONLY = {
    "backend": Backend,
    "display": DisplayServer,
    "idleness": Idleness,
    "lifecycle": Lifecycle,
    "output_changes": OutputChanges,
    "stepper": FrameStepper,
    "usage": Usage,
}


def test_each_named_part_exists_and_is_of_the_stated_class():
    handlers = []
    for request in set(m.REQUESTS.values()):
        with contextlib.suppress(StopIteration):  # the compiled path serves it
            handlers.append(handler_for(request))
    assert len(handlers) > 80
    with contextlib.closing(asyncio.new_event_loop()) as loop:
        desktop = Desktop(Reactor(loop), Config())
        for function in (*handlers, *(command.function for command in COMMANDS.values())):
            for name in part_names(function):
                stated = function.__annotations__[name]
                if name in FOR_COMMANDS_ONLY and function not in handlers:
                    actual = FOR_COMMANDS_ONLY[name]
                elif name == "eis" and function in handlers:
                    actual = type(DisplayServer(desktop).eis)
                else:
                    actual = type(getattr(desktop, name))
                assert stated in (actual, actual.__name__), f"{function.__name__}: {name}"
        desktop.context.scene.close()
