"""A connection to the server: makes surfaces, and runs their callbacks."""

from __future__ import annotations

import atexit
import os
import sys
from collections import deque
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Self, TypeVar

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import SelectionKind
from plexyd.system.client_socket import find_socket

from ._buffers import track_buffers
from ._checks import HasCallbacks, check_function, check_seconds, check_type, choose
from ._clipboard import Clipboard
from ._drag import DragSources
from ._drop import DropTargets
from ._errors import RefusedError
from ._frame import FOURCCS, PixelFormat
from ._gestures import Gestures
from ._idle import IdleWatches
from ._keyboard import Keyboard
from ._layer import KeyboardMode, LayerName, LayerSurface
from ._link import Link
from ._lock import Lock, LockSurface
from ._loop import Handle, now
from ._outputs import Output, Outputs, exact_scale
from ._pens import Pens
from ._pointer import Pointer
from ._surface import Surface, SurfaceContext
from ._tasks import TaskList
from ._transfers import Transfers
from ._window import Side, Window

if TYPE_CHECKING:
    from ._leases import Leases
    from ._workspaces import Workspaces

_M = TypeVar("_M", bound=Message)
_S = TypeVar("_S", bound=Surface)


def connect(
    socket: str | os.PathLike[str] | None = None,
    *,
    name: str | None = None,
    reconnect_timeout: float = 30.0,
) -> Display:
    """Connects to `socket`, else to $PLEXY_SOCKET, else to /tmp/plexy.sock.

    `name` is what `plexyctl clients` shows, and windows' default app id. If the server crashes
    or restarts, the display waits `reconnect_timeout` seconds for it and rebuilds everything.
    """
    if name is None:
        name = os.path.basename(sys.argv[0]).removesuffix(".py") if sys.argv else ""
        name = "python" if not name or name.startswith(("-", "__")) else name
    check_type(name, str, "name")
    check_seconds(reconnect_timeout, "reconnect_timeout")
    return Display(os.path.abspath(find_socket(socket)), name, reconnect_timeout)


class Display(HasCallbacks):
    """From `plexy.connect`. Use it from one thread; only `call_soon` is safe from others."""

    on_outputs: Callable[[], object] | None = None
    """An output came, went or changed."""
    on_theme: Callable[[], object] | None = None
    """`dark` changed. Every surface is redrawn afterwards."""
    on_reconnect: Callable[[], object] | None = None
    on_error: Callable[[RefusedError], object] | None = None
    """The server refused a request that nobody waited for. Without it, `run` raises the error."""

    def __init__(self, path: str, name: str, reconnect_timeout: float) -> None:
        link = self._link = Link(path, name, reconnect_timeout)
        self._name = name
        self._pid = os.getpid()
        self._dark = False
        self._quitting = False
        self._a_window_closed = False
        self._refusals: deque[RefusedError] = deque()
        self._surfaces: dict[int, Surface] = {}
        self._lock: Lock | None = None
        self._tasks: TaskList | None = None
        self._workspaces: Workspaces | None = None
        self._leases: Leases | None = None
        track_buffers(link)
        self._outputs = Outputs(link)
        self._outputs.listeners.append(lambda: link.loop.post(self._outputs_changed))
        self._keyboard = Keyboard(link, self._surfaces)
        self._pointer = Pointer(link, self._surfaces, lambda: self._keyboard.modifiers)
        Gestures(link, self._surfaces)
        Pens(link, self._surfaces)
        self._transfers = Transfers(link)
        self._drags = DragSources(link, self._transfers)
        self._drops = DropTargets(link, self._transfers, self._surfaces)
        self._idle = IdleWatches(link)
        self._clipboard = Clipboard(link, self._transfers, self._keyboard, SelectionKind.CLIPBOARD)
        self._primary = Clipboard(link, self._transfers, self._keyboard, SelectionKind.PRIMARY)
        self._context = SurfaceContext(
            link,
            self._outputs,
            self._drags,
            self._surfaces,
            has_focus=lambda surface: self._keyboard.focus is surface,
            on_closed=self._forget,
        )
        self._listen()
        link.open()
        atexit.register(self._close_at_exit)

    @property
    def outputs(self) -> Sequence[Output]:
        return tuple(self._outputs)

    @property
    def clipboard(self) -> Clipboard:
        return self._clipboard

    @property
    def primary(self) -> Clipboard:
        """What was last selected, which a middle click pastes."""
        return self._primary

    @property
    def dark(self) -> bool:
        """Whether the desktop's theme is dark."""
        return self._dark

    @property
    def closed(self) -> bool:
        """True after `close`, after the server quit, and once reconnecting has been given up."""
        return self._link.ended

    def window(
        self,
        title: str,
        width: int = 640,
        height: int = 480,
        *,
        app_id: str | None = None,
        parent: Window | None = None,
        min_size: tuple[int, int] = (0, 0),
        max_size: tuple[int, int] = (0, 0),
        decorated: bool = True,
        fullscreen: bool = False,
        format: PixelFormat = "RGBX",
        dmabuf: bool | str = False,
        modal: bool = False,
    ) -> Window:
        """Makes a window of this logical size. With a `parent` it is a dialog above that window.

        `dmabuf` puts its frames in DMA-BUFs: True, "udmabuf", "dumb" or the path of a card.
        """
        return Window(
            self._context,
            title,
            width,
            height,
            app_id=self._name if app_id is None else app_id,
            parent=parent,
            min_size=min_size,
            max_size=max_size,
            decorated=decorated,
            fullscreen=fullscreen,
            format=format,
            dmabuf=dmabuf,
            modal=modal,
        )

    def layer_surface(
        self,
        layer: LayerName,
        width: int = 0,
        height: int = 0,
        *,
        anchor: Collection[Side] = (),
        exclusive_zone: int = 0,
        margin: tuple[int, int, int, int] = (0, 0, 0, 0),
        keyboard: KeyboardMode = "none",
        output: Output | None = None,
        name: str | None = None,
        format: PixelFormat = "RGBX",
    ) -> LayerSurface:
        """Makes a panel, wallpaper or overlay. A size of 0 stretches across the output.

        A positive `exclusive_zone` keeps windows that far from the anchored side, and -1 ignores
        other surfaces' zones. `margin` is top, right, bottom, left.
        """
        surface = LayerSurface(
            self._context,
            layer,
            width,
            height,
            anchor=anchor,
            exclusive_zone=exclusive_zone,
            margin=margin,
            keyboard=keyboard,
            output=output,
            name=self._name if name is None else name,
            format=format,
        )
        if self._tasks is not None:
            self._tasks._resubscribe()
        return surface

    def lock(self, setup: Callable[[LockSurface], object], *, format: PixelFormat = "RGBX") -> Lock:
        """Locks the screen, and returns once nothing else shows.

        `setup` gets a surface for each output, now and whenever one is plugged in.
        """
        check_function(setup, "setup")
        choose(FOURCCS, format, "format")
        if self._lock is not None:
            raise RuntimeError("this display already holds the lock")
        lock = self._lock = Lock(self._context, setup, format, self._forget_lock)
        lock._acquire()
        return lock

    def tasks(self) -> TaskList:
        """Every program's windows. The server grants this to programs with a layer surface."""
        self._link.require_open()
        if self._tasks is None:
            self._tasks = TaskList(self._link)
        self._tasks._subscribe()
        return self._tasks

    def workspaces(self) -> Workspaces:
        from ._workspaces import Workspaces

        self._link.require_open()
        if self._workspaces is None:
            self._workspaces = Workspaces(self._link)
        return self._workspaces

    def leases(self) -> Leases:
        """The connectors that this program can borrow and drive itself."""
        from ._leases import Leases

        self._link.require_open()
        if self._leases is None:
            self._leases = Leases(self._link)
        return self._leases

    def watch_idle(self, seconds: float, callback: Callable[[bool], object]) -> Handle:
        """Calls back with True after this long without input, and with False at the next input."""
        return self._idle.add(seconds, callback)

    def call_soon(self, callback: Callable[[], object]) -> None:
        """Has the display's thread call `callback`. Safe from other threads and signal handlers."""
        check_function(callback, "callback")
        self._link.loop.post(callback)

    def call_later(self, seconds: float, callback: Callable[[], object]) -> Handle:
        check_seconds(seconds, "the delay")
        check_function(callback, "callback")
        return self._link.loop.post_after(seconds, callback)

    def run(self, until: Callable[[], object] | None = None, timeout: float | None = None) -> None:
        """Runs callbacks until the last window closes, `quit` is called or the server quits.

        With `until`, runs until that is true instead of until the last window closes. After
        `timeout` seconds it returns, or with `until` raises TimeoutError.
        """
        check_function(until, "until", optional=True)
        if timeout is not None:
            check_seconds(timeout, "timeout")
        self._a_window_closed = False
        deadline = None if timeout is None else now() + timeout
        while not self._finished(until):
            if deadline is not None and now() >= deadline:
                if until is not None:
                    raise TimeoutError(f"the condition was still false after {timeout:g} s")
                return
            self._link.loop.dispatch(None if deadline is None else deadline - now())

    async def run_async(self, until: Callable[[], object] | None = None) -> None:
        """As `run`, in the running asyncio loop. Callbacks other than `on_draw` may be async."""
        check_function(until, "until", optional=True)
        self._a_window_closed = False
        await self._link.async_host.run(lambda: self._finished(until))

    def quit(self) -> None:
        """Makes `run` return."""
        self._quitting = True
        self._link.loop.wake()

    def fileno(self) -> int:
        """For other event loops: call `dispatch` whenever this descriptor is readable."""
        return self._link.loop.fileno()

    def dispatch(self) -> None:
        """Runs the callbacks that are due, without waiting."""
        self._link.loop.dispatch(0)
        if self._link.failure is not None:
            raise self._link.failure

    def roundtrip(self) -> None:
        """Waits until the server has handled every request so far. Runs no callbacks."""
        self._link.checked()
        self._link.require_open()
        if self._refusals and self.on_error is None:
            raise self._refusals.popleft()

    def close(self) -> None:
        """Hands over what was copied, so that it outlives the program, and disconnects."""
        atexit.unregister(self._close_at_exit)
        try:
            self._transfers.finish_writing()
        finally:
            self._link.end()
            for surface in list(self._surfaces.values()):
                surface.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _close_at_exit(self) -> None:
        # A forked child shares the socket, and must not speak on it.
        if os.getpid() == self._pid:
            self.close()

    def _finished(self, until: Callable[[], object] | None) -> bool:
        if self._quitting:
            self._quitting = False
            return True
        if until is not None and until():
            return True
        if self._link.failure is not None:
            raise self._link.failure
        if until is not None:
            self._link.require_open()
            return False
        return self._link.ended or (
            self._a_window_closed and not self._surfaces and self._lock is None
        )

    def _forget(self, surface: Surface) -> None:
        self._surfaces.pop(surface._id, None)
        self._keyboard.forget(surface)
        if isinstance(surface, Window):
            self._a_window_closed = True
        self._link.loop.wake()

    def _forget_lock(self) -> None:
        self._lock = None

    def _listen(self) -> None:
        def route(kind: type[_M], role: type[_S], handle: Callable[[_S, _M], object]) -> None:
            def deliver(event: _M) -> None:
                surface_id = getattr(event, "surface_id", None) or getattr(event, "window_id", 0)
                if isinstance(surface := self._surfaces.get(surface_id), role):
                    handle(surface, event)

            self._link.on(kind, deliver)

        route(m.Configure, Surface, Surface._configure)
        route(m.TextEdit, Surface, Surface._text_edited)
        route(m.FrameDone, Surface, Surface._frame_done)
        route(m.WindowClosed, Surface, lambda surface, _: surface._close_requested())
        route(
            m.PreferredBufferScale,
            Surface,
            lambda surface, event: surface._reshape(surface._size, exact_scale(event.exact_scale)),
        )
        route(m.WindowMade, Window, Window._made)
        route(m.WindowState, Window, Window._state_changed)
        route(m.AppMenuActivate, Window, Window._menu_chosen)
        self._link.on(m.DarkModeChanged, self._theme_changed)
        self._link.on(m.LockState, self._lock_answered)
        self._link.on_refusal = self._refused
        self._link.lost.append(self._lost)
        self._link.restored.append(self._restore)

    def _refused(self, error: RefusedError) -> None:
        def report() -> None:
            # The error may be the server's last word, and `roundtrip` may have raised it already.
            self._link.checked()
            if error in self._refusals and not self.closed:
                self._refusals.remove(error)
                if self.on_error is None:
                    raise error
                self._link.loop.call(self.on_error, error)

        self._refusals.append(error)
        self._link.loop.post(report)

    def _lock_answered(self, event: m.LockState) -> None:
        if self._lock is not None:
            self._lock._answered(event.state)

    def _theme_changed(self, event: m.DarkModeChanged) -> None:
        if self._dark != bool(event.dark):
            self._dark = bool(event.dark)
            self._link.loop.post(self.on_theme)
            for surface in self._surfaces.values():
                surface.redraw()

    def _outputs_changed(self) -> None:
        if self._lock is not None:
            self._lock._cover_outputs()
        if not self.closed:
            self._link.loop.call(self.on_outputs)

    def _lost(self) -> None:
        for surface in list(self._surfaces.values()):
            surface._lost()

    def _restore(self) -> None:
        self._outputs.drop_unannounced()
        if self._lock is not None:
            self._lock._take()
        for surface in list(self._surfaces.values()):
            surface._create()
        self._outputs.changed()
        self._link.loop.post(self.on_reconnect)
