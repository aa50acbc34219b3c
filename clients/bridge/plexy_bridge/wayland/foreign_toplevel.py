"""wlr-foreign-toplevel-management: every window of the desktop, for task bars.

Without the control socket the host's own rule applies: a program with a layer surface may list,
activate and minimize windows, and do nothing more to them.
"""

from __future__ import annotations

from collections.abc import Callable

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, ListEvent, RaiseFlag, State, WindowCommand

from ..host.outputs import Output
from ..session import Session
from .layer_shell import LayerRole
from .output import OutputGlobals, OutputResource
from .resource import Lazy, Resource, uint32_array
from .surface import Surfaces
from .tables import ZwlrForeignToplevelHandleV1, ZwlrForeignToplevelManagerV1

STATES = {
    State.MAXIMIZED: ZwlrForeignToplevelHandleV1.STATE_MAXIMIZED,
    State.MINIMIZED: ZwlrForeignToplevelHandleV1.STATE_MINIMIZED,
    State.ACTIVATED: ZwlrForeignToplevelHandleV1.STATE_ACTIVATED,
    State.FULLSCREEN: ZwlrForeignToplevelHandleV1.STATE_FULLSCREEN,
}


class WindowList:
    def __init__(self, session: Session, surfaces: Surfaces, outputs: OutputGlobals) -> None:
        self.windows: dict[int, m.WindowDetails] = {}
        self.managers: list[ToplevelManager] = []
        self.handles: set[Handle] = set()
        self.outputs = outputs
        self.changed: list[Callable[[m.WindowDetails], object]] = []
        self.closed: list[Callable[[int], object]] = []
        self._session = session
        self._surfaces = surfaces
        self._allowed = False
        host = session.host
        host.on(m.WindowListReply, self._allow)
        host.on(m.Configure, self._ask_as_task_bar)
        host.on(m.WindowDetails, self._update)
        host.on(m.WindowEvent, self._event)
        host.lost.append(self._close_all)
        host.restored.append(lambda: host.send(m.GetWindowList()))
        outputs.on_bind.append(self._output_bound)
        host.trust()
        host.enable(Feature.TASKBAR)
        host.send(m.GetWindowList())

    def _allow(self, reply: m.WindowListReply) -> None:
        self._allowed = True

    def _ask_as_task_bar(self, configure: m.Configure) -> None:
        surface = self._surfaces.get(configure.window_id)
        if not self._allowed and surface is not None and isinstance(surface.role, LayerRole):
            self._session.host.send(m.GetWindowList())

    def _update(self, details: m.WindowDetails) -> None:
        is_new = details.window_id not in self.windows
        self.windows[details.window_id] = details
        if is_new:
            for manager in self.managers:
                Handle(manager, details.window_id)
        for handle in self._handles_of(details.window_id):
            handle.describe(details)
        for listener in self.changed:
            listener(details)

    def _handles_of(self, window_id: int) -> list[Handle]:
        return [handle for handle in self.handles if handle.window_id == window_id]

    def _event(self, event: m.WindowEvent) -> None:
        if event.type == ListEvent.DESTROYED:
            self._close(event.window_id)

    def _close(self, window_id: int) -> None:
        self.windows.pop(window_id, None)
        for handle in self._handles_of(window_id):
            self.handles.remove(handle)
            handle.send("closed")
        for listener in self.closed:
            listener(window_id)

    def _close_all(self) -> None:
        self._allowed = False
        for window_id in list(self.windows):
            self._close(window_id)

    def _output_bound(self, resource: OutputResource) -> None:
        for handle in self.handles:
            if handle.output is resource.output:
                handle.send("output_enter", resource)
                handle.send("done")


class ToplevelManager(Resource, ZwlrForeignToplevelManagerV1):
    def __init__(self, session: Session, id: int, version: int, windows: Lazy[WindowList]) -> None:
        super().__init__(session, id, version)
        self.list = windows.get()
        self.list.managers.append(self)
        # All handles come first, since a window may be listed before its parent.
        for handle in [Handle(self, window_id) for window_id in self.list.windows]:
            handle.describe(self.list.windows[handle.window_id])

    def on_stop(self) -> None:
        self.send("finished")

    def destroyed(self) -> None:
        self.list.managers.remove(self)


class Handle(Resource, ZwlrForeignToplevelHandleV1):
    def __init__(self, manager: ToplevelManager, window_id: int) -> None:
        super().__init__(manager.session, None, manager.version)
        self.manager = manager
        self.window_id = window_id
        self.output: Output | None = None
        self._sent_state: dict[str, object] = {"title": "", "app_id": "", "parent": None}
        manager.list.handles.add(self)
        manager.send("toplevel", self)

    def describe(self, details: m.WindowDetails) -> None:
        state = details.state if self.version >= 2 else details.state & ~State.FULLSCREEN
        parents = (
            handle
            for handle in self.manager.list.handles
            if handle.window_id == details.parent_id and handle.manager is self.manager
        )
        now = {
            "title": details.title,
            "app_id": details.app_id,
            "state": uint32_array(value for bit, value in STATES.items() if state & bit),
            "parent": next(parents, None),
        }
        for name, value in now.items():
            if name not in self._sent_state or self._sent_state[name] != value:
                self.send(name, value)
        self._sent_state.update(now)
        output = self.session.outputs.by_id.get(details.output_id)
        if output is not self.output:
            for event, crossed in (("output_leave", self.output), ("output_enter", output)):
                for resource in self.manager.list.outputs.bound(crossed):
                    self.send(event, resource)
            self.output = output
        self.send("done")

    def on_set_maximized(self) -> None:
        self._enlarge(WindowCommand.MAXIMIZE)

    def on_unset_maximized(self) -> None:
        self._ask(m.CommandWindow(self.window_id, WindowCommand.UNMAXIMIZE))

    def on_set_fullscreen(self, output: OutputResource | None) -> None:
        self._enlarge(WindowCommand.FULLSCREEN)

    def on_unset_fullscreen(self) -> None:
        self._ask(m.CommandWindow(self.window_id, WindowCommand.UNFULLSCREEN))

    def on_close(self) -> None:
        self._ask(m.CommandWindow(self.window_id, WindowCommand.CLOSE))

    def on_set_minimized(self) -> None:
        self._ask(m.MinimizeWindow(self.window_id))

    def on_unset_minimized(self) -> None:
        self._ask(m.RestoreWindow(self.window_id))

    def on_activate(self, seat: Resource) -> None:
        self._ask(m.RaiseWindow(self.window_id, RaiseFlag.ACTIVATE))

    def on_set_rectangle(self, surface: Resource, x: int, y: int, width: int, height: int) -> None:
        """A hint for animations, of which the host has none."""
        if width < 0 or height < 0:
            raise self.error(self.ERROR_INVALID_RECTANGLE, f"{width}x{height} is no size")

    def destroyed(self) -> None:
        self.manager.list.handles.discard(self)

    def _enlarge(self, command: int) -> None:
        details = self.manager.list.windows.get(self.window_id)
        if details is not None and details.state & State.MINIMIZED:
            self.on_unset_minimized()
        self._ask(m.CommandWindow(self.window_id, command))

    def _ask(self, request: Message) -> None:
        # After a restart, the id of a closed window may be another's.
        if self in self.manager.list.handles:
            self.host.send(request)
