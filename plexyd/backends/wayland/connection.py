"""The connection to the outer compositor, and its globals."""

from __future__ import annotations

import select
import socket
import time
from collections.abc import Callable
from typing import Any, TypeVar

from ..._wire import Reactor
from ...protocol.objects import WAYLAND, Object, ObjectChannel
from .. import BackendError
from . import tables

T = TypeVar("T", bound=Object)

_PATIENCE_SECONDS = 10


class Connection:
    def __init__(self, reactor: Reactor, path: str) -> None:
        with socket.socket(socket.AF_UNIX) as peer:
            try:
                peer.settimeout(_PATIENCE_SECONDS)
                peer.connect(path)
            except OSError as error:
                raise BackendError(
                    f"cannot open the Wayland display {path!r}: {error.strerror or error}"
                ) from None
            self.channel = ObjectChannel(peer.detach(), reactor, WAYLAND, server=False)
        # Events may still come for what we have destroyed.
        self.channel.on_unknown_object = lambda _: None
        self.channel.on_error = self._note_failure
        self.failure = ""
        self.globals: dict[int, tuple[str, int]] = {}
        self.on_global: Callable[[int, str], object] = lambda name, interface: None
        self._display = self.make(
            tables.WlDisplay, error=lambda _, code, text: self._note_failure(text)
        )
        self._registry = self.make(
            tables.WlRegistry,
            **{"global": self._announced},
            global_remove=lambda name: self.globals.pop(name, None),
        )
        self._display.send("get_registry", self._registry)
        answers: list[int] = []
        self._display.send("sync", self.make(tables.WlCallback, done=answers.append))
        self.wait_until(lambda: answers)

    def make(self, kind: type[T], version: int = 1, /, **handlers: Callable[..., object]) -> T:
        """A new object, with a handler for each event that matters."""
        made: Any = _listener_class(kind)(self.channel, None, version)
        made.handlers = handlers
        return made  # type: ignore[no-any-return]

    def bind(
        self, kind: type[T], name: int | None = None, /, **handlers: Callable[..., object]
    ) -> T | None:
        """The global of this name, or the first of its kind."""
        for each, (interface, offered) in self.globals.items():
            if interface == kind.interface and name in (None, each):
                made = self.make(kind, min(offered, kind.max_version), **handlers)
                self._registry.send("bind", each, interface, made.version, made)
                return made
        return None

    def require(self, kind: type[T], /, **handlers: Callable[..., object]) -> T:
        if (bound := self.bind(kind, None, **handlers)) is None:
            raise BackendError(f"the Wayland desktop lacks {kind.interface}")
        return bound

    def wait_until(self, condition: Callable[[], object]) -> None:
        """Only for the start, before the loop runs."""
        deadline, poll = time.monotonic() + _PATIENCE_SECONDS, select.poll()
        poll.register(self.channel.fileno(), select.POLLIN)
        while not condition():
            self.channel.flush()
            if self.channel.closed or not poll.poll(max(deadline - time.monotonic(), 0) * 1000):
                self.channel.close()
                cause = f": {self.failure!r}" if self.failure else ""
                raise BackendError(f"the Wayland desktop does not answer{cause}")
            self.channel.read()
            # What a slow turn left over would wait for the loop.
            while self.channel.backlog and not self.channel.closed:
                self.channel.dispatch_backlog()

    def _announced(self, name: int, interface: str, version: int) -> None:
        self.globals[name] = interface, version
        self.on_global(name, interface)

    def _note_failure(self, cause: object) -> None:
        self.failure = self.failure or str(cause)


class _Listener(Object):
    handlers: dict[str, Callable[..., object]]

    def unhandled(self, name: str, arguments: tuple[Any, ...]) -> None:
        if handler := self.handlers.get(name):
            handler(*arguments)


_listener_classes: dict[str, type[Object]] = {}


def _listener_class(kind: type[Object]) -> type[Object]:
    if kind.interface not in _listener_classes:
        _listener_classes[kind.interface] = type(kind.__name__, (_Listener, kind), {})
    return _listener_classes[kind.interface]
