from collections.abc import Callable
from typing import Any, Protocol, final, type_check_only

from typing_extensions import disjoint_base

from plexyd._wire import Connection, Reactor
from plexyd.protocol.objects import Object, ObjectChannel

@final
class ProgramChannel(ObjectChannel):
    """Takes a surface's usual requests straight from the bytes."""

    def __init__(self, fd: int, reactor: Reactor) -> None: ...

@type_check_only
class MotionListener(Protocol):
    def motion(self, x: float, y: float) -> None: ...
    def relative_motion(self, dx: float, dy: float, raw_dx: float, raw_dy: float) -> None: ...
    def motion_read(self, is_cut_short: bool) -> None: ...

@final
class HostConnection(Connection):
    """Answers PRESENTED and BUFFER_RELEASE itself. The tables go by the host's ids."""

    pointer: MotionListener | None
    """Gets PRECISE_MOTION and RELATIVE_MOTION in place of `on_message`, except in a trace."""
    hold_commit: Callable[[SurfaceCore], object] | None
    """If set, gets each surface that commits, and nothing is sent."""
    def __init__(
        self,
        fd: int,
        reactor: Reactor,
        surfaces: dict[int, SurfaceCore],
        buffers: dict[int, PixelsCore],
        on_backlog: Callable[[], object],
    ) -> None: ...

@disjoint_base
class PixelsCore:
    """A subclass has `register()` and `unregister()`, which tell the host."""

    id: int
    width: int
    height: int
    registered: bool
    wanted: bool
    """If not, it is registered only for the length of a commit."""
    busy: bool
    is_dmabuf: bool
    """Whether the program made it as one."""
    owner: Object | None
    """The wl_buffer that hears of releases."""
    def release(self) -> None: ...
    def release_if_unsent(self) -> None:
        """For pixels that a surface no longer shows: no host will release what it never had."""

@disjoint_base
class BufferCore(Object):
    pixels: PixelsCore

@final
class FrameCallback(Object): ...

@disjoint_base
class TimelineCore:
    """A subclass has `register()`, `unregister()` and `signal(point)`."""

    id: int
    registered: bool
    wanted: bool
    """If not, it is registered only for the length of a commit."""
    refused: bool
    """If so, a commit that uses it goes without points, and is released at once."""
    @property
    def promised(self) -> int:
        """The highest release point that has been committed."""
    @property
    def replaced(self) -> int:
        """The highest release point whose commit no surface shows any more."""

@final
class SyncPoints: ...

@disjoint_base
class SyncCore(Object):
    """A subclass has `refuse(code, message)`. A timeline's object has `timeline`."""

    surface: SurfaceCore
    def on_set_acquire_point(self, timeline: Object, high: int, low: int) -> None: ...
    def on_set_release_point(self, timeline: Object, high: int, low: int) -> None: ...

@disjoint_base
class SurfaceCore(Object):
    """A subclass has `session`, `prepare_commit(resized)` and `attach_offset(x, y)`."""

    connection: HostConnection
    host_id: int
    buffer: Any
    """The current wl_buffer, which has `pixels`, or None."""
    pixels: PixelsCore | None
    """What the host shows for `buffer`."""
    sync: SyncCore | None
    take_pixels: Callable[[list[tuple[int, int, int, int]]], PixelsCore | None] | None
    """If set, gets each new buffer's damage and returns the pixels to show in its place."""
    refuse_buffer: Callable[[], Exception] | None
    """If set, gives the error that attaching a buffer draws."""
    dormant: bool
    """If set, the host does not know the surface, and gets none of its commits."""
    watched: bool
    """Whether every commit needs `prepare_commit`."""
    wants_presented: bool
    """Whether PRESENTED also goes to the connection's `on_message`."""
    buffer_scale: int
    transform: int
    input_origin: tuple[int, int]
    """Where the program takes 0,0 to be for input: within an X11 window's border."""
    damage_scale: int
    """Buffer pixels per surface pixel; 0 if there is more to it than a scale."""
    @property
    def commits(self) -> int: ...
    @property
    def has_committed(self) -> bool: ...
    @property
    def has_attached(self) -> bool: ...
    @property
    def attached(self) -> Object | None: ...
    @property
    def buffer_size(self) -> tuple[int, int]: ...
    @property
    def pending(self) -> dict[str, Any]: ...
    @property
    def commit_hooks(self) -> list[Callable[[], object]]:
        """Called in each commit, once the new state is current but before the host has it."""
    @property
    def next_commit_hooks(self) -> dict[Callable[[], object], None]: ...
    def input_position(self, x: float, y: float) -> tuple[float, float]:
        """The program's coordinates for a place that the host gives."""
    def on_attach(self, buffer: Object | None, x: int, y: int) -> None: ...
    def on_damage(self, x: int, y: int, width: int, height: int) -> None: ...
    def on_damage_buffer(self, x: int, y: int, width: int, height: int) -> None: ...
    def on_frame(self, callback_id: int) -> None: ...
    def on_commit(self) -> None: ...
    def replace_points(self, points: SyncPoints | None) -> None: ...
    def send_whole_commit(self) -> None:
        """Attaches and commits `pixels` again, with its sync points."""
    def send_held_commit(self, has_buffer: bool) -> None:
        """Sends a commit that was held, with the present `pixels` or with none."""
    def count_commits_anew(self) -> None:
        """For a new host, where the first commit stands for all so far."""
    def finish_callbacks(self, time_ms: int) -> None: ...

def has_reached(count: int, commit: int) -> bool: ...
