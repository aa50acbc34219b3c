"""ext-workspace: one group that spans all outputs, for panels."""

from __future__ import annotations

from plexyd.protocol import messages as m

from ..session import Session
from .desktop_tables import ExtWorkspaceGroupHandleV1, ExtWorkspaceHandleV1, ExtWorkspaceManagerV1
from .output import OutputGlobals, OutputResource
from .resource import Lazy, PrivilegedGlobal, Resource, uint32_array


class WorkspaceList:
    def __init__(self, session: Session, outputs: OutputGlobals) -> None:
        self.outputs = outputs
        self.state: m.Workspaces | None = None
        self.managers: list[WorkspaceManager] = []
        host = session.host
        host.on(m.Workspaces, self._update)
        host.restored.append(lambda: host.send(m.WatchWorkspaces()))
        outputs.on_bind.append(self._output_bound)
        host.send(m.WatchWorkspaces())

    def _update(self, state: m.Workspaces) -> None:
        self.state = state
        for manager in self.managers:
            manager.describe(state)

    def _output_bound(self, resource: OutputResource) -> None:
        for manager in self.managers:
            manager.group.send("output_enter", resource)
            manager.send("done")


class WorkspaceManager(PrivilegedGlobal, ExtWorkspaceManagerV1):
    def __init__(self, session: Session, id: int, version: int, known: Lazy[WorkspaceList]) -> None:
        super().__init__(session, id, version)
        self._list = known.get()
        self._handles: list[WorkspaceHandle] = []
        self.wanted = 0
        self.group = ExtWorkspaceGroupHandleV1(self.channel, None, version)
        self.send("workspace_group", self.group)
        self.group.send("capabilities", 0)
        for output in session.outputs:
            for resource in self._list.outputs.bound(output):
                self.group.send("output_enter", resource)
        self._list.managers.append(self)
        if self._list.state is not None:
            self.describe(self._list.state)

    def describe(self, state: m.Workspaces) -> None:
        while len(self._handles) > state.count:
            handle = self._handles.pop()
            if handle.alive:
                self.group.send("workspace_leave", handle)
            handle.send("removed")
        while len(self._handles) < state.count:
            self._handles.append(WorkspaceHandle(self, len(self._handles) + 1))
        for number, handle in enumerate(self._handles, 1):
            handle.send("state", handle.STATE_ACTIVE * (number == state.current))
        self.send("done")

    def on_commit(self) -> None:
        if self.wanted:
            self.host.send(m.SwitchWorkspace(self.wanted))
        self.wanted = 0

    def on_stop(self) -> None:
        self.send("finished")

    def destroyed(self) -> None:
        self._list.managers.remove(self)


class WorkspaceHandle(Resource, ExtWorkspaceHandleV1):
    """Requests that its capabilities do not name are ignored, as the protocol says."""

    def __init__(self, manager: WorkspaceManager, number: int) -> None:
        super().__init__(manager.session, None, manager.version)
        self._manager = manager
        self._number = number
        manager.send("workspace", self)
        self.send("id", str(number))
        self.send("name", str(number))
        self.send("coordinates", uint32_array([number - 1]))
        self.send("capabilities", self.WORKSPACE_CAPABILITIES_ACTIVATE)
        manager.group.send("workspace_enter", self)

    def on_activate(self) -> None:
        self._manager.wanted = self._number
