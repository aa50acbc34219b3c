from collections.abc import Callable
from typing import Any, ClassVar, Final

from typing_extensions import disjoint_base

from .._wire import Channel, Reactor

WAYLAND: Final[int]
EI: Final[int]
INVALID_OBJECT: Final[int]
INVALID_METHOD: Final[int]
NO_MEMORY: Final[int]

class ProtocolError(Exception):
    """The peer broke a rule. `code` is from the error enum of `culprit`, or wl_display's."""

    culprit: Object | None
    code: int
    def __init__(self, culprit: Object | None, code: int, message: str) -> None: ...

@disjoint_base
class Object:
    """A protocol object. Subclass a generated class and give it `on_<message>` methods.

    Handlers get new ids as integers, objects as instances and descriptors as Descriptor.
    """

    interface: ClassVar[str]
    max_version: ClassVar[int]
    requests: ClassVar[tuple[tuple[str, str, int, bool], ...]]
    events: ClassVar[tuple[tuple[str, str, int, bool], ...]]
    def __init__(self, channel: ObjectChannel, id: int | None = None, version: int = 1) -> None:
        """Without an id it takes a free one from this side's range."""
    @property
    def channel(self) -> ObjectChannel: ...
    @property
    def id(self) -> int: ...
    @property
    def version(self) -> int: ...
    @property
    def alive(self) -> bool: ...
    def send(self, name: str, *arguments: object) -> None:
        """Does nothing if the object is dead or its version lacks the message."""
    def error(self, code: int, message: str) -> ProtocolError: ...
    def destroy(self) -> None:
        """Follows by itself once a destructor has been sent or handled."""
    def destroyed(self) -> None:
        """For subclasses: called once, by destroy()."""
    def unhandled(self, name: str, arguments: tuple[Any, ...]) -> None:
        """For subclasses: gets the messages that have no `on_` method."""

@disjoint_base
class ObjectChannel(Channel):
    """A Channel in the WAYLAND or EI framing, from the server's side or the client's."""

    object_limit: int
    batches_replies: bool
    """Writes nothing by itself while requests that were read wait, or `awaits_sync` is set."""
    awaits_sync: bool
    on_error: Callable[[Exception], object] | None
    """Gets a ProtocolError, or whatever else a handler raised, just before the close."""
    on_unknown_object: Callable[[int], object] | None
    """If set, a message to an unknown id is skipped and is no error."""
    on_congestion: Callable[[bool], object] | None
    """The socket filled up (true), or everything queued has gone out (false)."""
    def __init__(self, fd: int, reactor: Reactor, framing: int, server: bool) -> None: ...
    @property
    def objects(self) -> dict[int, Object]: ...
    def destroy_objects(self) -> None:
        """Destroys all, newest first. Call it from `on_close`."""
