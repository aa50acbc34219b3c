"""One function for each request that the compiled path leaves to Python.

A handler refuses a request by raising RequestError. The modules here are imported when a request
first needs them, which keeps them off the way to the first reply.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

from ...._wire import Message

if TYPE_CHECKING:
    from ....desktop.base.clients import Client
    from ....desktop.desktop import Desktop

M = TypeVar("M", bound=Message)
Handler = Callable[["Desktop", "Client", M], None]

_MODULES = (
    "connection",
    "windows",
    "surfaces",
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
)
_handlers: dict[type[Message], Handler[Any]] = {}


def handles(request: type[M]) -> Callable[[Handler[M]], Handler[M]]:
    def register(handler: Handler[M]) -> Handler[M]:
        _handlers[request] = handler
        return handler

    return register


def handler_for(request: type[M]) -> Handler[M]:
    modules = iter(_MODULES)
    while request not in _handlers:
        import_module(f"{__name__}.{next(modules)}")
    return _handlers[request]
