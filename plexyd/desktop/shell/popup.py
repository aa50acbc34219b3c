"""A menu or tooltip: a surface at an offset from its parent, or from the layout's origin."""

from __future__ import annotations

from typing import Protocol

from ...protocol.constants import ErrorCode, PopupFlag
from ...protocol.errors import RequestError
from ...protocol.messages import WindowClosed
from ...render.surface import Surface
from ..base.context import Context
from ..base.rects import Rect
from ..base.scene_groups import SceneGroups
from ..outputs.outputs import Outputs
from .focus import Focus
from .shell_surface import ShellSurface
from .surface_outputs import SurfaceOutputs

MAX_DEPTH = 32


def check_popup_parent(parent: ShellSurface | None) -> None:
    if isinstance(parent, Popup) and parent.depth >= MAX_DEPTH:
        raise RequestError(ErrorCode.LIMIT, f"popups may nest {MAX_DEPTH} deep")


class PopupTracker(Protocol):
    def track(self, popup: Popup) -> None:
        """The popup has appeared, gone or changed its flags."""

    def remove(self, popup: Popup) -> None: ...


class Popup(ShellSurface):
    kind = "popup"
    is_popup = True

    def __init__(
        self,
        context: Context,
        outputs: Outputs,
        surface_outputs: SurfaceOutputs,
        groups: SceneGroups,
        focus: Focus,
        tracker: PopupTracker,
        surface: Surface,
        parent: ShellSurface | None,
        x: int,
        y: int,
        flags: int,
    ) -> None:
        super().__init__(context, surface_outputs, surface)
        self._outputs = outputs
        self._groups = groups
        self._focus = focus
        self._tracker = tracker
        self.parent = parent
        self.depth: int = parent.depth + 1 if isinstance(parent, Popup) else 1
        self.flags = flags
        self.dismissed = False
        self.has_appeared = False
        self._is_reported = False
        # The size in CREATE_POPUP, if it was made by that.
        self.created_size = (0, 0)
        self._offset = (x, y)
        self._output = parent.output if parent else outputs.main_for(Rect(x, y, 1, 1))
        # A surface that already has a buffer shows with its next commit.
        surface.watch_commits = True
        if parent is not None:
            parent.popups.append(self)
        self.reparent()

    @property
    def root(self) -> ShellSurface:
        return self.parent.root if self.parent else self

    @property
    def window_id(self) -> int | None:
        """Of the window or layer surface at the top of its chain."""
        return self.root.owner_id if self.root.is_popup else self.root.id

    @property
    def is_transient(self) -> bool:
        """Whether it is dismissed when the user turns to something else."""
        return not self.flags & PopupFlag.PERSISTENT or self.outlives_own_clicks

    @property
    def outlives_own_clicks(self) -> bool:
        """As in a Wayland grab, where the client decides about clicks on its own surfaces."""
        both = PopupFlag.GRAB | PopupFlag.PERSISTENT
        return self.flags & both == both and self.parent is not None

    @property
    def keeps_grab(self) -> bool:
        """As an X11 launcher's grab does, against new windows and across the lock."""
        both = PopupFlag.KEEP_GRAB | PopupFlag.PERSISTENT
        return self.flags & both == both and self.parent is None

    def describe(self) -> dict[str, object]:
        parent_id = self.parent.id if self.parent else self.owner_id
        return {**super().describe(), "parent": parent_id, "window": self.window_id}

    def start(self) -> None:
        """Tells the client what follows the reply."""
        self._tell_outputs()
        if isinstance(self.parent, Popup) and self.parent.dismissed:
            self.dismiss()

    def reparent(self) -> None:
        if self.parent is None:
            self._groups.of(self.client).unmanaged.add(self.frame)
        else:
            self.parent.popup_group.add(self.frame, bool(self.flags & PopupFlag.BEHIND_PARENT))

    def update(self, x: int, y: int, flags: int) -> None:
        changed, self.flags, self._offset = self.flags ^ flags, flags, (x, y)
        if self.dismissed:
            return
        if changed & PopupFlag.BEHIND_PARENT:
            self.reparent()
        self.arrange()
        if changed and self.mapped:
            self._tracker.track(self)
            self._focus.update()

    def arrange(self) -> None:
        if not self.mapped:
            return
        origin = self.parent.rect[:2] if self.parent else (0, 0)
        x, y = origin[0] + self._offset[0], origin[1] + self._offset[1]
        rect = Rect(x, y, *self.surface.content[2:])
        self._output = self._outputs.main_for(rect)
        if self.output is not None and not self.flags & PopupFlag.EXACT:
            rect = rect.slid_into(self.root.popup_area(self.output))
        before = self.rect
        self._put(rect.x, rect.y, origin)
        if self._is_reported and self.rect != before:
            self._report("popup-changed")

    def committed(self) -> None:
        self.surface.watch_commits = False
        if self.surface.buffer is None or self.dismissed:
            self._hide()
            self._focus.update()
        elif self.mapped:
            self.arrange()
        else:
            self.mapped = self.has_appeared = True
            self.arrange()
            if self.parent is None:
                self.reparent()
            self.frame.set_visible(True)
            self._report("popup-opened")
            self._tracker.track(self)
            self._focus.update()

    def clicked(self) -> None:
        """It gets back the keyboard that a click elsewhere took."""
        if self.keeps_grab:
            self._tracker.track(self)

    def dismiss(self) -> None:
        """Hides it for good, its own popups first. The caller updates the focus."""
        if self.dismissed:
            return
        self.dismissed = True
        for popup in reversed(self.popups):
            popup.dismiss()
        self._hide()
        self.client.send(WindowClosed(self.surface.id))

    def parent_hidden(self) -> None:
        if self.is_transient:
            self.dismiss()
        else:
            self.dismiss_popups()

    def parent_ended(self) -> None:
        self.dismiss()
        self.frame.detach()
        self.parent = None

    def end(self) -> None:
        if self._is_reported:
            self._report("popup-closed")
        if self.parent is not None:
            self.parent.popups.remove(self)
        self._tracker.remove(self)
        super().end()
        self._focus.update()

    def _hide(self) -> None:
        if self.mapped:
            self.mapped = False
            self.frame.set_visible(False)
            self._report("popup-closed")
            self._tracker.track(self)
            self.dismiss_popups()
            self._tell_outputs()

    def _report(self, event: str) -> None:
        self._is_reported = event != "popup-closed"
        self._context.publish({"event": event, "popup": self.describe()})
