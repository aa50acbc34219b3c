from asyncio import AbstractEventLoop
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self, TypeVarTuple, dataclass_transform, final

from typing_extensions import disjoint_base

_Ts = TypeVarTuple("_Ts")

class WireError(Exception):
    """The peer sent bytes that cannot be a message."""

@final
class Descriptor:
    """Owns a file descriptor, and closes it when dropped. One that never arrived holds -1."""

    def __new__(cls, fd: int) -> Self: ...
    @staticmethod
    def copy_of(fd: int) -> Descriptor: ...
    def fileno(self) -> int: ...
    def detach(self) -> int:
        """Gives up ownership."""
    def close(self) -> None:
        """Never blocks, whatever a peer has passed."""

@dataclass_transform()
class Message:
    """The base of plexyd.protocol.messages. Fields are given by position or by name."""

    opcode: ClassVar[int]
    def encode(self) -> bytes:
        """Raises OverflowError for a number out of range or a message over 65535 bytes."""
    @classmethod
    def decode(cls, data: bytes, fd: Descriptor | None = None) -> Self: ...

@disjoint_base
class Task:
    """Compiled work for the end of a turn."""

@final
class Reactor:
    """Batches the work of one turn of an event loop: deferred tasks first, then socket writes.

    Without a loop nothing happens by itself: call Channel.read and Channel.flush.
    """

    @property
    def loop(self) -> AbstractEventLoop | None: ...
    def __new__(cls, loop: AbstractEventLoop | None = None) -> Self: ...
    def batch(self, callback: Callable[[*_Ts], object], *arguments: *_Ts) -> None:
        """Calls back, then finishes the turn at once. It saves a reader a trip round the loop."""
    def finish_turn(self) -> None:
        """Runs what was deferred and writes what was queued, now."""

@disjoint_base
class Channel:
    """A Unix stream socket with descriptors and a send queue. It owns `fd` and never blocks."""

    on_close: Callable[[str], object] | None
    """Called once, never from inside a send, with the cause: empty if the peer hung up."""
    queue_limit: int
    def __init__(self, fd: int, reactor: Reactor) -> None: ...
    @property
    def closed(self) -> bool: ...
    @property
    def received_bytes(self) -> int: ...
    @property
    def backlog(self) -> bool:
        """Whether messages that were read still wait for their turn."""
    @property
    def queued_bytes(self) -> int: ...
    @property
    def queued_descriptors(self) -> int: ...
    def fileno(self) -> int: ...
    def read(self) -> None:
        """Reads once and dispatches the whole messages."""
    def dispatch_backlog(self) -> None:
        """Gives the backlog one turn. A running loop does this by itself."""
    def flush(self) -> bool:
        """Writes what the socket takes; true if nothing is left."""
    def pause_reading(self) -> None:
        """Stops dispatch after the current message."""
    def resume_reading(self) -> None: ...
    def close(self, cause: str = "") -> None:
        """Writes what it can, then closes."""

@disjoint_base
class Connection(Channel):
    """A Channel that speaks the PlexyDesk framing. `incoming` is REQUESTS or EVENTS."""

    on_message: Callable[[Any], object] | None
    on_unknown: Callable[[int], object] | None
    on_malformed: Callable[[str], object] | None
    """Called just before the close that a malformed message causes."""
    trace: Callable[[str, Message], object] | None
    """Gets "<-" or "->" and each message. The default prints to stderr if PLEXY_DEBUG=1."""
    features: int
    def __init__(
        self, fd: int, reactor: Reactor, incoming: Mapping[int, type[Message]]
    ) -> None: ...
    def send(self, message: Message) -> None:
        """Queues a message and a copy of its descriptor. Does nothing once closed."""
