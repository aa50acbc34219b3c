"""A menu or tooltip: a surface at an offset from its parent, or from the layout's origin."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...protocol.constants import ErrorCode, PopupFlag
from ...protocol.errors import RequestError
from ...protocol.messages import WindowClosed
from ...render.surface import Surface
from ..base.rects import Rect
from .configures import ANY_SIZE, rescale_held_to
from .shell_surface import Placed

if TYPE_CHECKING:
    from ..desktop import Desktop

MAX_DEPTH = 32


def check_popup_parent(parent: Placed | None) -> None:
    if isinstance(parent, Popup) and parent.depth >= MAX_DEPTH:
        raise RequestError(ErrorCode.LIMIT, f"popups may nest {MAX_DEPTH} deep")


class Popup(Placed):
    kind = "popup"

    def __init__(
        self, desktop: Desktop, surface: Surface, parent: Placed | None, x: int, y: int, flags: int
    ) -> None:
        super().__init__(desktop, surface)
        self.parent = parent
        self.depth: int = parent.depth + 1 if isinstance(parent, Popup) else 1
        self.flags = flags
        self.dismissed = False
        self.created_size = ANY_SIZE
        self._offset = (x, y)
        self.output = parent.output if parent else desktop.outputs.main_for(Rect(x, y, 1, 1))
        # A surface that already has a buffer shows with its next commit.
        surface.watch_commits = True
        if parent is not None:
            parent.popups.append(self)
        desktop.popups.add(self)
        self.hang()

    @property
    def root(self) -> Placed:
        return self.parent.root if self.parent else self

    @property
    def is_transient(self) -> bool:
        """Whether it is dismissed when the user turns to something else."""
        return not self.flags & PopupFlag.PERSISTENT or self.outlives_own_clicks

    @property
    def outlives_own_clicks(self) -> bool:
        """As in a Wayland grab, where the client decides about clicks on its own surfaces."""
        both = PopupFlag.GRAB | PopupFlag.PERSISTENT
        return self.flags & both == both and self.parent is not None

    def start(self) -> None:
        """Tells the client what follows the reply."""
        self._tell_outputs()
        if isinstance(self.parent, Popup) and self.parent.dismissed:
            self.dismiss()

    def hang(self) -> None:
        if self.parent is None:
            self.desktop.strata.of(self.client).unmanaged.add(self.frame)
        else:
            self.parent.popup_group.add(self.frame, bool(self.flags & PopupFlag.BEHIND_PARENT))

    def update(self, x: int, y: int, flags: int) -> None:
        changed, self.flags, self._offset = self.flags ^ flags, flags, (x, y)
        if self.dismissed:
            return
        if changed & PopupFlag.BEHIND_PARENT:
            self.hang()
        self.arrange()
        if changed and self.mapped:
            self.desktop.popups.track(self)
            self.desktop.focus.update()

    def arrange(self) -> None:
        if not self.mapped:
            return
        origin = self.parent.rect[:2] if self.parent else (0, 0)
        x, y = origin[0] + self._offset[0], origin[1] + self._offset[1]
        rect = Rect(x, y, *self.surface.content[2:])
        self.output = self.desktop.outputs.main_for(rect)
        if self.output is not None and not self.flags & PopupFlag.EXACT:
            rect = rect.slid_into(self.root.popup_area(self.output))
        self._put(rect.x, rect.y, origin)

    def admit(self, width: int, height: int) -> bool:
        if self.client.acks_by_commit:
            rescale_held_to(self.surface, self.created_size)
        return True

    def committed(self) -> None:
        self.surface.watch_commits = False
        if self.surface.buffer is None or self.dismissed:
            self._hide()
            self.desktop.focus.update()
        elif self.mapped:
            self.arrange()
        else:
            self.mapped = True
            self.arrange()
            if self.parent is None:
                self.hang()
            self.frame.set_visible(True)
            self.desktop.popups.track(self)
            self.desktop.focus.update()

    def dismiss(self) -> None:
        """Hides it for good, its own popups first. The caller updates the focus."""
        if self.dismissed:
            return
        self.dismissed = True
        for popup in reversed(self.popups):
            popup.dismiss()
        self._hide()
        self.client.send(WindowClosed(self.surface.id))

    def end(self) -> None:
        if self.parent is not None:
            self.parent.popups.remove(self)
        self.desktop.popups.remove(self)
        super().end()
        self.desktop.focus.update()

    def _hide(self) -> None:
        if self.mapped:
            self.mapped = False
            self.frame.set_visible(False)
            self.desktop.popups.track(self)
            self.desktop.popups.dismiss_those_of(self)
            self._tell_outputs()
