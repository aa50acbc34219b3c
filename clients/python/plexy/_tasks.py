"""Every program's windows, for task bars."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from plexyd._wire import Message
from plexyd.protocol import messages as m
from plexyd.protocol.constants import Feature, ListEvent, RaiseFlag, State

from ._checks import HasCallbacks
from ._errors import RefusedError
from ._link import Link
from ._menus import Menu, MenuItem

if TYPE_CHECKING:
    from ._surface import Surface


class Task:
    """A window of any program. Its attributes follow the window's changes."""

    title: str
    app_id: str
    focused: bool
    minimized: bool
    workspace: int
    """For a window that is on all of them, the current one."""

    def __init__(self, link: Link, id: int) -> None:
        self.id = id
        self._link = link
        self._generation = link.generation

    def activate(self) -> None:
        """Brings the window back if it is minimized, raises it and focuses it."""
        restore = [m.RestoreWindow(self.id)] if self.minimized else []
        self._command(*restore, m.RaiseWindow(self.id, RaiseFlag.ACTIVATE))

    def minimize(self) -> None:
        self._command(m.MinimizeWindow(self.id))

    def show_menu(self, surface: Surface, x: float, y: float) -> None:
        """Has the server open the window menu at this place in `surface`, after a click there."""
        self._command(m.ShowWindowMenu(self.id, surface._id, round(x), round(y)))

    def __repr__(self) -> str:
        return f"<Task {self.id} {self.title!r}>"

    def _command(self, *messages: Message) -> None:
        # The next server gives the same id to another window.
        if self._generation == self._link.generation:
            # It may have closed a moment ago, so a refusal is no error.
            self._link.attempt(lambda: self._link.send(*messages))


class TaskList(HasCallbacks):
    """From `Display.tasks`. Iterating gives the windows, oldest first."""

    on_change: Callable[[], object] | None = None

    def __init__(self, link: Link) -> None:
        self._link = link
        self._tasks: dict[int, Task] = {}
        self._menus: tuple[Menu, ...] = ()
        self._subscribed = False
        self._change_posted = False
        link.on(m.WindowDetails, self._described)
        link.on(m.WindowEvent, self._happened)
        link.on(m.FocusedMenu, self._menu_changed)
        link.lost.append(self._lost)
        link.restored.append(self._resubscribe)
        link.enable(Feature.TASKBAR)

    @property
    def menus(self) -> Sequence[Menu]:
        """The focused window's menu bar. An item's action tells its program of the choice."""
        return self._menus

    def __iter__(self) -> Iterator[Task]:
        return iter(list(self._tasks.values()))

    def __len__(self) -> int:
        return len(self._tasks)

    def _subscribe(self) -> None:
        if not self._subscribed:
            self._link.checked(lambda: self._link.send(m.GetWindowList()))
            self._subscribed = self._link.ready

    def _resubscribe(self) -> None:
        """With no output there is no layer surface, so this is tried again for each new one."""

        def answered(error: RefusedError | None) -> None:
            self._subscribed = error is None and self._link.ready

        if not self._subscribed:
            self._link.attempt(lambda: self._link.send(m.GetWindowList()), answered)

    def _described(self, event: m.WindowDetails) -> None:
        task = self._tasks.setdefault(event.window_id, Task(self._link, event.window_id))
        task.title, task.app_id = event.title, event.app_id
        task.workspace = event.workspace
        task.focused = bool(event.state & State.ACTIVATED)
        task.minimized = bool(event.state & State.MINIMIZED)
        self._changed()

    def _happened(self, event: m.WindowEvent) -> None:
        if event.type == ListEvent.DESTROYED and event.window_id in self._tasks:
            del self._tasks[event.window_id]
            self._changed()

    def _menu_changed(self, event: m.FocusedMenu) -> None:
        menus: list[tuple[str, list[MenuItem]]] = []
        owner = Task(self._link, event.window_id)
        for is_menu, item_id, enabled, label in event.entries:
            if is_menu:
                menus.append((label, []))
            elif menus:
                action = functools.partial(owner._command, m.ChooseMenuItem(owner.id, item_id))
                menus[-1][1].append(MenuItem(label, action if enabled else None))
        self._menus = tuple(Menu(title, tuple(items)) for title, items in menus)
        self._changed()

    def _changed(self) -> None:
        def deliver() -> None:
            self._change_posted = False
            self._link.loop.call(self.on_change)

        if not self._change_posted:
            self._change_posted = True
            self._link.loop.post(deliver)

    def _lost(self) -> None:
        self._tasks, self._menus, self._subscribed = {}, (), False
        self._changed()
