"""One window: what its client has said about it, and what can be done to it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode, Mod, State, WindowType
from ...protocol.errors import RequestError
from ...render.surface import Surface
from ..base.rects import Insets, Rect, check_coordinates
from ..shell.configures import ANY_SIZE
from ..shell.shell_surface import Placed, check_size, listed_id
from .chrome import Trim, insets_of
from .geometry import Geometry
from .move_resize import start_move
from .placement import send_to_output
from .rules import Ruling
from .traits import ORDINARY_TYPES, TYPE_NAMES, SizeHints

if TYPE_CHECKING:
    from ..desktop import Desktop
    from ..outputs.outputs import Output
    from .menus import AppMenu

MAX_DIALOG_DEPTH = 32
_SIDES = {"left": State.TILED_LEFT, "right": State.TILED_RIGHT}


class Window(Placed):
    kind = "window"

    def __init__(self, desktop: Desktop, surface: Surface, waits_for_commit: bool) -> None:
        """With `waits_for_commit`, the first commit asks for the first configure."""
        super().__init__(desktop, surface)
        self.id = listed_id(desktop, surface)
        self.waits_for_commit = waits_for_commit
        self.started = False
        self.title = ""
        self.app_id = ""
        self.restore_key = ""
        self.type: int = WindowType.NORMAL
        self.parent: Window | None = None
        # An ordered set, bottom first.
        self.dialogs: dict[Window, None] = {}
        self.wants_decorations = True
        self.minimized = False
        self.workspace: int = desktop.windows.workspaces.current
        self.menu: AppMenu | None = None
        self.output = desktop.outputs.current
        self.geometry: Geometry = Geometry(self)
        self.ruling: Ruling = Ruling(self)
        self.trim: Trim = Trim(self)
        surface.watch_commits = True
        desktop.windows.by_id[self.id] = self

    # What it is.

    @property
    def is_ordinary(self) -> bool:
        return self.type in ORDINARY_TYPES

    @property
    def takes_focus(self) -> bool:
        return self.mapped and (self.is_ordinary or self.type == WindowType.DESKTOP)

    @property
    def is_away(self) -> bool:
        """Minimized, or on another workspace."""
        current = self.desktop.windows.workspaces.current
        return self.minimized or (self.is_ordinary and self.workspace != current)

    @property
    def decorated(self) -> bool:
        if self.ruling.decorations is not None:
            return self.ruling.decorations and self.is_ordinary
        return self.desktop.config.decorations and self.wants_decorations and self.is_ordinary

    @property
    def state(self) -> int:
        return (
            self.geometry.layout
            | State.RESIZING * self.geometry.resizing
            | State.ACTIVATED * (self.desktop.focus.window is self)
            | State.SUSPENDED * self.is_away
            | State.MINIMIZED * self.minimized
            | State.DECORATED * self.decorated
        )

    def insets(self, layout: int = 0) -> Insets:
        """What decorations add around the content."""
        return insets_of(layout) if self.decorated else Insets()

    def lineage(self) -> Iterator[Window]:
        """Itself, its parent, and so on."""
        window: Window | None = self
        while window is not None:
            yield window
            window = window.parent

    def with_dialogs(self) -> Iterator[Window]:
        """Itself and all its dialogs, bottom first."""
        yield self
        for dialog in self.dialogs:
            yield from dialog.with_dialogs()

    def family(self) -> list[Window]:
        return list([*self.lineage()][-1].with_dialogs())

    def popup_area(self, output: Output) -> Rect:
        return output.rect if self.geometry.shown_layout == State.FULLSCREEN else output.usable

    def describe(self) -> dict[str, object]:
        geometry = self.geometry
        x, y, columns, rows = self.surface.cursor_hints
        return {
            "id": self.id,
            "title": self.title,
            "app_id": self.app_id,
            **self.rect._asdict(),
            "focused": self.desktop.focus.window is self,
            "visible": self.shown,
            "minimized": self.minimized,
            "maximized": geometry.tiling == State.MAXIMIZED,
            "fullscreen": geometry.fullscreen,
            "snapped": next((side for side in _SIDES if _SIDES[side] == geometry.tiling), None),
            "decorated": self.decorated,
            "unresponsive": self in self.desktop.windows.closing.offered,
            "type": TYPE_NAMES[self.type],
            "parent": self.parent.id if self.parent else None,
            "workspace": self.workspace,
            "output": self.output.name if self.output else None,
            "buffer_scale": self.surface.buffer_scale,
            "client": self.client.id,
            "pid": self.client.pid,
            "cursor_cell_x": x,
            "cursor_cell_y": y,
            "cursor_cols": columns,
            "cursor_rows": rows,
        }

    # What its client says.

    def set_title(self, title: str) -> None:
        self.title = title
        self._identity_changed()

    def set_app_id(self, app_id: str) -> None:
        self.app_id = app_id
        if self.mapped:
            self.ruling.apply()
        self._identity_changed()

    def set_type(self, window_type: int) -> None:
        if window_type >= len(TYPE_NAMES):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"there is no window type {window_type}")
        self.type = window_type
        self._identity_changed()
        self.desktop.windows.rebind(self)

    def set_parent(self, parent: Window | None) -> None:
        if parent is self.parent:
            return
        if parent is not None:
            self._check_parent(parent)
            parent.dialogs[self] = None
            if not self.mapped:
                self.output = parent.output
        if self.parent is not None:
            del self.parent.dialogs[self]
        self.parent = parent
        self._identity_changed()
        self.desktop.windows.rebind(self)

    def set_hints(self, hints: SizeHints) -> None:
        geometry = self.geometry
        geometry.hints = hints
        # A client that picks its own size also keeps to its own hints.
        must_fit = not geometry.configures.free_size and geometry.size != ANY_SIZE
        if must_fit and hints.clamp(*geometry.size) != geometry.size:
            geometry.impose_size(*geometry.size)
        self.refresh()

    def set_position(self, x: int, y: int) -> None:
        """Changes where it floats, now or once it does again."""
        self.geometry.move(x, y)
        self.geometry.home = None
        if not self.mapped and not self.geometry.layout:
            width, height = self.geometry.size
            self.output = self.desktop.outputs.main_for(Rect(x, y, width or 1, height or 1))
        self.refresh()

    def set_tiling(self, tiling: int) -> None:
        """In full screen, this is what it returns to."""
        self._set_layout(tiling, self.geometry.fullscreen)
        self.refresh()

    def acknowledge(self, serial: int) -> None:
        self.geometry.configures.acknowledge(serial)
        self.surface.retry_held()
        self.refresh()

    # What the user can do.

    def move_to(self, x: int, y: int) -> None:
        check_coordinates(x, y)
        self._set_layout(0, False)
        self.set_position(x, y)

    def resize(self, width: int, height: int) -> None:
        if width < 1 or height < 1:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"{width}x{height} is no window size")
        check_size(self.desktop, width, height)
        self._set_layout(0, False)
        self.geometry.impose_size(width, height)
        self.refresh()

    def maximize(self, on: bool = True) -> None:
        self._set_layout(State.MAXIMIZED if on else 0, False)
        self.refresh()

    def fullscreen(self, on: bool = True, output: Output | None = None) -> None:
        if output is not None:
            send_to_output(self, output)
        self._set_layout(self.geometry.tiling, on)
        self.refresh()

    def snap(self, side: str) -> None:
        if side not in _SIDES:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"snap left or right, not {side!r}")
        self._set_layout(_SIDES[side], False)
        self.refresh()

    def minimize(self) -> None:
        self.desktop.windows.set_minimized(self, True)

    def restore(self) -> None:
        """Undoes minimizing, or else full screen, maximizing and snapping."""
        if self.minimized:
            self.desktop.windows.set_minimized(self, False)
            self.activate()
        else:
            self.maximize(False)

    def activate(self) -> None:
        """Brings it into view, raises it and gives it the keyboard."""
        self.desktop.windows.activate(self)

    def clicked(self) -> None:
        self.activate()
        if self.desktop.seat.keyboard.modifiers & Mod.SUPER and not self.desktop.lock.locked:
            start_move(self)

    def send_to_workspace(self, number: int) -> None:
        self.desktop.windows.workspaces.send(self, number)

    def close(self) -> None:
        self.desktop.windows.closing.ask(self)

    def force_close(self) -> None:
        self.desktop.windows.closing.force(self)

    # Keeping the client and the scene up to date.

    def start(self) -> None:
        self.started = True
        self.ruling.apply()
        self.desktop.places.apply_to(self)

    def refresh(self) -> None:
        """To be called after any change. It does only what is needed."""
        geometry = self.geometry
        if self.mapped:
            self.arrange()
        elif self.started:
            self._tell_outputs()
        if self.started:
            shown_layout = geometry.shown_layout
            geometry.configure()
            # A client that acknowledges by its buffer may already have the right one.
            if self.mapped and geometry.shown_layout != shown_layout:
                self.arrange()
        self.surface.watch_commits = not self.mapped or geometry.configures.need_commits
        if self.mapped:
            self.desktop.windows.report(self)

    def arrange(self) -> None:
        geometry = self.geometry
        rect = geometry.place()
        if not (geometry.layout or geometry.shown_layout):
            self.output = self.desktop.outputs.main_for(rect)
        self._put(rect.x, rect.y)
        self.trim.update()
        visible = not self.is_away
        if visible != self.frame.visible:
            self.frame.set_visible(visible)
            if not visible:
                self.desktop.windows.went_away(self)

    def admit(self, width: int, height: int) -> bool:
        if not self.started and not self.mapped:
            self.start()
            self.refresh()
        return (width, height) == ANY_SIZE or self.geometry.admit((width, height))

    def committed(self) -> None:
        if self.surface.buffer is not None:
            self.geometry.committed()
            if not self.mapped:
                self.desktop.windows.map(self)
        elif self.mapped:
            self.desktop.windows.unmap(self)
            self.geometry.hidden()
            self._tell_outputs()
            if self.waits_for_commit:
                self.started = False
                self.geometry.start_over()
                self.ruling = Ruling(self)
        self.refresh()

    def end(self) -> None:
        self.started = False
        for dialog in tuple(self.dialogs):
            dialog.set_parent(self.parent)
        if self.mapped:
            self.desktop.windows.unmap(self)
        if self.parent is not None:
            del self.parent.dialogs[self]
            self.parent = None
        del self.desktop.windows.by_id[self.id]
        self.desktop.windows.closing.forget(self)
        self.trim.remove()
        super().end()

    def _set_layout(self, tiling: int, fullscreen: bool) -> None:
        if (tiling, fullscreen) != (self.geometry.tiling, self.geometry.fullscreen):
            self.desktop.windows.end_grab(self)
            self.geometry.set_layout(tiling, fullscreen)

    def _identity_changed(self) -> None:
        if self.started and not self.mapped:
            self.ruling.apply()
        self.refresh()

    def _check_parent(self, parent: Window) -> None:
        ancestors = list(parent.lineage())
        if self in ancestors:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, "a window cannot be its own ancestor")
        deepest = max(len(list(each.lineage())) for each in self.with_dialogs())
        if len(ancestors) + deepest - len(list(self.lineage())) > MAX_DIALOG_DEPTH:
            raise RequestError(ErrorCode.LIMIT, f"dialogs may nest {MAX_DIALOG_DEPTH} deep")
