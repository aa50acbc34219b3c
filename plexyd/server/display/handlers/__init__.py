"""One function for each request that the compiled path leaves to Python.

A handler takes the client and the request, and names the parts of the desktop that it needs as
keyword-only parameters. It refuses a request by raising RequestError. The modules here are
imported when a request first needs them, which keeps them off the way to the first reply.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from ...._wire import Message

Handler = Callable[..., None]

_MODULES = (
    "connection",
    "windows",
    "surfaces",
    "dmabuf",
    "layers",
    "popups",
    "input",
    "menus",
    "taskbar",
    "data",
    "session",
    "inject",
    "capture",
    "leases",
    "text_input",
    "outputs",
    "foreign",
    "workspaces",
    # Last, since it brings in all of EIS.
    "grants",
)
_handlers: dict[type[Message], Handler] = {}


def handles(request: type[Message]) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        _handlers[request] = handler
        return handler

    return register


def handler_for(request: type[Message]) -> Handler:
    modules = iter(_MODULES)
    while request not in _handlers:
        import_module(f"{__name__}.{next(modules)}")
    return _handlers[request]
