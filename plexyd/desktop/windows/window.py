"""One window: what its client has said about it, and what can be done to it alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Protocol, Self

from ...protocol.constants import ErrorCode, State, WindowFlag, WindowType
from ...protocol.errors import RequestError
from ...protocol.messages import WindowCreated
from ...render.surface import Surface
from ..base.context import Context
from ..base.rects import Insets, Rect, check_coordinates
from ..outputs.output import Output
from ..outputs.outputs import Outputs
from ..shell.configures import ANY_SIZE, Configures, Size
from ..shell.shell_surface import ShellSurface, check_size
from ..shell.surface_outputs import SurfaceOutputs
from .family import FamilyMember
from .geometry import Geometry
from .menus import AppMenu
from .placement import Home, Point, decoration_insets, place_new
from .reach import TitleBar
from .rules import WindowRules, ruled_flags
from .traits import ORDINARY_TYPES, TYPE_NAMES, FlagChoice, SizeHints
from .workspaces import Workspaces

_SIDES = {"left": State.TILED_LEFT, "right": State.TILED_RIGHT}


class WindowObserver(Protocol):
    """What a window reports to, and asks of, whoever keeps all windows."""

    def window_starting(self, window: Window) -> None:
        """It does not show yet, so restore_placement() still takes effect unseen."""

    def window_mapped(self, window: Window) -> None: ...

    def window_arranged(self, window: Window) -> None: ...

    def window_refreshed(self, window: Window) -> None: ...

    def window_unmapped(self, window: Window) -> None: ...

    def window_ended(self, window: Window) -> None: ...

    def window_clicked(self, window: Window) -> None: ...

    def family_changed(self, window: Window) -> None:
        """Its type or parent has changed."""

    def abandon_grab(self, window: Window) -> None:
        """The user's move or resize of it, if there is one, must end."""

    def outlines_near(self, window: Window) -> Iterator[Rect]:
        """The windows that a new one should not cover, the topmost first."""


class Window(ShellSurface, FamilyMember):
    """Others read its attributes, and change them only through its methods."""

    kind = "window"

    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        surface_outputs: SurfaceOutputs,
        workspaces: Workspaces,
        observer: WindowObserver,
        surface: Surface,
        configures: Configures,
        output: Output | None,
    ) -> None:
        ShellSurface.__init__(self, context, surface_outputs, surface)
        FamilyMember.__init__(self)
        self._outputs = outputs
        self._workspaces = workspaces
        self._observer = observer
        self.title = ""
        self.app_id = ""
        self.restore_key = ""
        self.type: int = WindowType.NORMAL
        # What its client asked for, overruled by the choice.
        self.flags = self._asked_flags = 0
        self.choice = FlagChoice()
        self._choice_is_restored = False
        self.minimized = False
        self.active = False
        self.unresponsive = False
        self.menu: AppMenu | None = None
        self._workspace = workspaces.current
        self._geometry = Geometry(context, outputs, surface, configures, output, self.insets)
        # As in Wayland, the first commit asks for the first configure. Not so after open().
        self._waits_for_commit = True
        self._started = False
        self._wants_decorations = True
        self._rules = WindowRules(context, self._geometry)
        surface.watch_commits = True

    # What it is.

    @property
    def is_ordinary(self) -> bool:
        return self.type in ORDINARY_TYPES

    @property
    def takes_focus(self) -> bool:
        if not self.mapped or self.flags & WindowFlag.NO_FOCUS:
            return False
        has_asked = bool(self.flags & WindowFlag.WANTS_FOCUS)
        return self.is_ordinary or self.type == WindowType.DESKTOP or has_asked

    @property
    def opens_with_focus(self) -> bool:
        declines = self.flags & (WindowFlag.NO_FOCUS | WindowFlag.NO_FIRST_FOCUS)
        return self.is_ordinary and not self.is_away and not declines

    def is_kept(self, flag: int) -> bool:
        """Whether it is ABOVE or STICKY, which a dialog also is with its parent."""
        return bool(self.flags & flag) or (self.parent is not None and self.parent.is_kept(flag))

    @property
    def workspace(self) -> int:
        if self.is_kept(WindowFlag.STICKY):
            return self._workspaces.current
        # A reload may have taken its workspace away, and follow_config() is still to come.
        return self._workspaces.clamp(self._workspace)

    @property
    def is_away(self) -> bool:
        """Minimized, or on another workspace."""
        return self.minimized or (self.is_ordinary and self.workspace != self._workspaces.current)

    @property
    def decorated(self) -> bool:
        if self._rules.decorations is not None:
            return self._rules.decorations and self.is_ordinary
        return self._context.config.decorations and self._wants_decorations and self.is_ordinary

    @property
    def _title_bar(self) -> int:
        if self.decorated:
            return TitleBar.SERVER
        if not self.is_ordinary:
            return TitleBar.EXEMPT
        return TitleBar.NOBODY if self._wants_decorations else TitleBar.CLIENT

    @property
    def output(self) -> Output | None:
        return self._geometry.output

    @property
    def sizing(self) -> int:
        return self._geometry.sizing

    @property
    def shown_sizing(self) -> int:
        """That of the buffer which shows. It follows `sizing` once the client has redrawn."""
        return self._geometry.shown_sizing

    @property
    def tiling(self) -> int:
        """Its sizing, or in full screen the one that it returns to."""
        return self._geometry.tiling

    @property
    def fullscreen(self) -> bool:
        return self._geometry.fullscreen

    @property
    def resizable(self) -> bool:
        return self._geometry.hints.resizable

    @property
    def floating_size(self) -> Size:
        return self._geometry.size

    @property
    def home(self) -> Home:
        return self._geometry.current_home()

    @property
    def state(self) -> int:
        return (
            self._geometry.sizing
            | State.RESIZING * self._geometry.resizing
            | State.ACTIVATED * self.active
            | State.SUSPENDED * self.is_away
            | State.MINIMIZED * self.minimized
            | State.DECORATED * self.decorated
        )

    def insets(self, sizing: int = 0) -> Insets:
        """What decorations add around the content."""
        return decoration_insets(sizing) if self.decorated else Insets()

    def modal_dialog(self) -> Window | None:
        """The topmost of its dialogs that must be answered before it can be used."""
        _, *dialogs = self.with_dialogs()
        modal = (each for each in reversed(dialogs) if each.flags & WindowFlag.MODAL)
        return next((each for each in modal if each.takes_focus), None)

    def popup_area(self, output: Output) -> Rect:
        return output.rect if self.shown_sizing == State.FULLSCREEN else output.usable

    def describe(self) -> dict[str, object]:
        geometry = self._geometry
        x, y, columns, rows = self.surface.cursor_hints
        return {
            **super().describe(),
            "title": self.title,
            "app_id": self.app_id,
            "focused": self.active,
            "visible": self.shown,
            "minimized": self.minimized,
            "maximized": geometry.tiling == State.MAXIMIZED,
            "fullscreen": geometry.fullscreen,
            "snapped": next((side for side in _SIDES if _SIDES[side] == geometry.tiling), None),
            "above": self.is_kept(WindowFlag.ABOVE),
            "sticky": self.is_kept(WindowFlag.STICKY),
            "decorated": self.decorated,
            "unresponsive": self.unresponsive,
            "type": TYPE_NAMES[self.type],
            "parent": self.parent.id if self.parent else None,
            "workspace": self.workspace,
            "buffer_scale": self.surface.buffer_scale,
            "cursor_cell_x": x,
            "cursor_cell_y": y,
            "cursor_cols": columns,
            "cursor_rows": rows,
        }

    # What its client says.

    def open(
        self, title: str, app_id: str, x: int | None, y: int | None, size: Size, buffer_scale: int
    ) -> None:
        """Answers CREATE_WINDOW, which needs no first commit. None leaves x or y to the server."""
        self._waits_for_commit = False
        self.title, self.app_id = title, app_id
        self._geometry.start_with(x, y, size)
        self._start()
        size = self._geometry.announce(buffer_scale, self.state, self.scale)
        self.client.send(WindowCreated(self.surface.id, *size, self.scale, buffer_scale))
        self.refresh()

    def set_title(self, title: str) -> None:
        self.title = title
        self._identity_changed()

    def set_app_id(self, app_id: str) -> None:
        self.app_id = app_id
        if self.mapped:
            flags = self.flags
            self._apply_rules()
            if self.flags != flags:
                self._family_changed()
        self._identity_changed()

    def set_restore_key(self, key: str) -> None:
        self.restore_key = key
        if self._started and not self.mapped:
            self._observer.window_starting(self)
        self.refresh()

    def set_type(self, window_type: int) -> None:
        if window_type >= len(TYPE_NAMES):
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"there is no window type {window_type}")
        self.type = window_type
        self._family_changed()

    def set_flags(self, flags: int) -> None:
        self._asked_flags = flags
        self.choose_flags(self.choice)

    def set_parent(self, parent: Self | None) -> None:
        if parent is self.parent:
            return
        self._move_under(parent)
        if parent is not None and not self.mapped:
            self._geometry.output = parent.output
        self._family_changed()

    def set_decorations(self, wanted: bool) -> None:
        self._wants_decorations = wanted
        self.refresh()

    def set_hints(self, hints: SizeHints) -> None:
        self._geometry.set_hints(hints)
        self.refresh()

    def set_position(self, x: int, y: int) -> None:
        """Changes where it floats, now or once it does again."""
        self._geometry.reach.positioned()
        self._float_at(x, y)

    def _float_at(self, x: int, y: int) -> None:
        geometry = self._geometry
        geometry.move(x, y)
        geometry.home = None
        if not self.mapped and not geometry.sizing:
            width, height = geometry.size
            geometry.output = self._outputs.main_for(Rect(x, y, width or 1, height or 1))
        self.refresh()

    def set_tiling(self, tiling: int) -> None:
        """In full screen, this is what it returns to."""
        self._set_sizing(tiling, self.fullscreen)
        self.refresh()

    def set_menu(self, menu: AppMenu) -> None:
        self.menu = menu

    def promise_configure(self) -> None:
        """Wayland programs await a configure after asking for a sizing, even the present one."""
        if self._waits_for_commit:
            self._geometry.force_configure()

    def acknowledge(self, serial: int) -> None:
        self._geometry.configures.acknowledge(serial)
        self.surface.retry_held()
        self.refresh()

    # What the user can do.

    def move_to(self, x: int, y: int) -> None:
        check_coordinates(x, y)
        self._set_sizing(0, False)
        self._geometry.reach.moved_by_user(exactly=True)
        self._float_at(x, y)

    def resize(self, width: int, height: int) -> None:
        if width < 1 or height < 1:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"{width}x{height} is no window size")
        check_size(self._context.config, width, height)
        self._set_sizing(0, False)
        self._geometry.impose_size(width, height)
        self._geometry.reach.sized_by_user()
        self.refresh()

    def maximize(self, on: bool = True) -> None:
        self._set_sizing(State.MAXIMIZED if on else 0, False)
        self.refresh()

    def toggle_maximized(self) -> None:
        if self.resizable or self.tiling:
            self.maximize(self.sizing != State.MAXIMIZED)

    def set_fullscreen(self, on: bool = True, output: Output | None = None) -> None:
        if output is not None:
            self._geometry.send_to_output(output)
        self._set_sizing(self.tiling, on)
        self.refresh()

    def move_to_output(self, output: Output) -> None:
        self._observer.abandon_grab(self)
        self._geometry.send_to_output(output)
        self.refresh()

    def snap(self, side: str) -> None:
        if side not in _SIDES:
            raise RequestError(ErrorCode.INVALID_ARGUMENT, f"snap left or right, not {side!r}")
        self._set_sizing(_SIDES[side], False)
        self.refresh()

    def choose_flags(self, choice: FlagChoice) -> None:
        # One that ceases to be sticky stays where the user sees it.
        for each in self.with_dialogs():
            each._workspace = each.workspace
        self._set_choice(choice)
        self._family_changed()

    def clicked(self) -> None:
        self._observer.window_clicked(self)

    # A move or resize with a held button or finger.

    def begin_drag(self) -> None:
        self._geometry.checkpoint()

    def drag_to(self, x: int, y: int) -> None:
        geometry, output, was_tiled = self._geometry, self.output, self.tiling
        if was_tiled:
            geometry.set_sizing(0, False)
        geometry.move(x, y)
        geometry.home = None
        geometry.reach.moved_by_user(exactly=False)
        self.arrange()
        # A mere change of position is reported when the drag ends.
        if was_tiled or self.output is not output:
            self.refresh()

    def drag_edges(self, edges: int, width: int, height: int) -> None:
        geometry = self._geometry
        if not geometry.resizing:
            geometry.begin_resize(edges, self.rect)
        geometry.impose_size(width, height)
        geometry.reach.sized_by_user()
        geometry.home = None
        self.refresh()

    def finish_drag(self, snap: tuple[Output, int] | None = None) -> None:
        """`snap` is an output and a tiling. It will float again where it did before the drag."""
        geometry = self._geometry
        geometry.resizing = False
        geometry.reach.check_again()
        if snap is not None:
            output, tiling = snap
            geometry.roll_back()
            geometry.send_to_output(output)
            geometry.set_sizing(tiling, False)
        self.refresh()

    def cancel_drag(self) -> None:
        self._geometry.roll_back()
        self.finish_drag()

    # What the desktop decides with an eye on other windows.

    def set_active(self, active: bool) -> None:
        self.active = active
        self.refresh()

    def set_unresponsive(self, unresponsive: bool) -> None:
        self.unresponsive = unresponsive
        self.refresh()

    def set_minimized(self, minimized: bool) -> None:
        self.minimized = minimized
        self.refresh()

    def set_workspace(self, number: int) -> None:
        self._workspace = number
        self.refresh()

    def restore_placement(
        self, home: Home, size: Size, tiling: int, fullscreen: bool, minimized: bool, workspace: int
    ) -> None:
        """Only in answer to window_starting(), which a refresh follows."""
        geometry = self._geometry
        if 0 not in size:
            geometry.impose_size(*size)
        geometry.set_sizing(tiling, fullscreen)
        geometry.go_home(home, stand_in=self.output)
        geometry.reach.restored()
        self.minimized = minimized
        self._workspace = self._workspaces.clamp(workspace)

    def restore_choice(self, choice: FlagChoice) -> None:
        """As restore_placement(). Rules that match only later must not undo it."""
        self._set_choice(choice)
        self._choice_is_restored = True

    def follow_layout(self, before: Mapping[Output, Rect]) -> None:
        """Keeps its place on its output. `before` is where the outputs lay until now."""
        geometry, output, outputs = self._geometry, self.output, self._outputs
        stays = output is not None and output in outputs
        old_rect = before.get(output) if output else None
        if geometry.home or output is None or not stays or old_rect not in (None, output.rect):
            home = geometry.current_home(old_rect)
            self._abandon_grab()
            geometry.go_home(home, stand_in=output if stays else outputs.lit_or_other())
            if not home.output:
                geometry.home = None
        self.follow_usable_area()

    def follow_usable_area(self) -> None:
        self._geometry.reach.check_again()
        self.refresh()

    def follow_config(self) -> None:
        self._workspace = self.workspace
        self._rules.follow_config(self.app_id, self.title)
        self.refresh()

    # Keeping the client and the scene up to date.

    def refresh(self) -> None:
        """Does only what is needed. Others call it when its surroundings have changed."""
        geometry = self._geometry
        if self.mapped:
            self.arrange()
        elif self._started:
            geometry.leave_dark_output()
            self._tell_outputs()
        if self._started:
            shown_sizing = geometry.shown_sizing
            geometry.configure(self.state, self.scale, may_leave_size_open=self._waits_for_commit)
            # A configure can take effect at once, if the buffer that shows already answers it.
            if self.mapped and geometry.shown_sizing != shown_sizing:
                self.arrange()
        self.surface.watch_commits = not self.mapped or geometry.configures.need_commits
        if self.mapped:
            self._observer.window_refreshed(self)

    def arrange(self) -> None:
        """Puts it in its place in the scene."""
        rect = self._geometry.place(self.rect, self._place_new, self._title_bar)
        self.frame.set_tiled(bool(self.shown_sizing))
        self._put(rect.x, rect.y)
        self._observer.window_arranged(self)
        visible = not self.is_away
        if visible != self.frame.visible:
            self.frame.set_visible(visible)
            if not visible:
                self._hidden()

    def admit(self, width: int, height: int) -> bool:
        if not self._started and not self.mapped:
            self._start()
            self.refresh()
        return (width, height) == ANY_SIZE or self._geometry.admit((width, height), self.mapped)

    def committed(self) -> None:
        if self.surface.buffer is not None:
            self._geometry.committed()
            if not self.mapped:
                self._map()
        elif self.mapped:
            self._unmap()
            self._geometry.hidden()
            self._tell_outputs()
            if self._waits_for_commit:
                self._started = False
                self._geometry.start_over()
                self._rules.start_over()
        self.refresh()

    def end(self) -> None:
        self._started = False
        for dialog in tuple(self.dialogs):
            dialog.set_parent(self.parent)
        if self.mapped:
            self._unmap()
        self._move_under(None)
        self._observer.window_ended(self)
        super().end()

    def _start(self) -> None:
        self._started = True
        self._apply_rules()
        self._observer.window_starting(self)

    def _map(self) -> None:
        self.mapped = True
        self._geometry.leave_dark_output()
        if self.parent is not None:
            self._workspace = self.parent.workspace
        self._observer.window_mapped(self)

    def _unmap(self) -> None:
        self.mapped = self.minimized = False
        self.frame.set_visible(False)
        self._hidden()
        self._observer.window_unmapped(self)

    def _hidden(self) -> None:
        self._abandon_grab()
        self.dismiss_popups()

    def _abandon_grab(self) -> None:
        """It stays where the grab has taken it."""
        self._geometry.resizing = False
        self._observer.abandon_grab(self)

    def _place_new(self, size: Size) -> Point:
        parent = self.parent.rect if self.parent is not None and self.parent.mapped else None
        others = self._observer.outlines_near(self)
        return place_new(size, self.insets(), self._geometry.usable_area, self.type, parent, others)

    def _set_sizing(self, tiling: int, fullscreen: bool) -> None:
        if (tiling, fullscreen) != (self.tiling, self.fullscreen):
            self._abandon_grab()
            self._geometry.set_sizing(tiling, fullscreen)

    def _set_choice(self, choice: FlagChoice) -> None:
        self.choice, self.flags = choice, choice.applied_to(self._asked_flags)

    def _identity_changed(self) -> None:
        if self._started and not self.mapped:
            self._apply_rules()
        self.refresh()

    def _family_changed(self) -> None:
        self._identity_changed()
        if self.parent is not None:
            for each in self.with_dialogs():
                each._workspace = self.parent.workspace
        self._observer.family_changed(self)

    def _apply_rules(self) -> None:
        # A kiosk's dialogs should not fill the screen.
        is_main = self.parent is None and self.type == WindowType.NORMAL
        if not is_main and not self.mapped and self._rules.undo() and not self._choice_is_restored:
            self._set_choice(FlagChoice())
        for rule in self._rules.apply(self.app_id, self.title, is_main):
            if not self._choice_is_restored:
                self._set_choice(ruled_flags(rule, self.choice))
            if rule.workspace is not None:
                self._workspace = self._workspaces.clamp(rule.workspace)
