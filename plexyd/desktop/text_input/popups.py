"""The input method's candidate lists, which show beside the caret."""

from __future__ import annotations

from collections.abc import Callable

from ...protocol.messages import CaretPosition
from ...render.surface import Surface
from ..base.clients import Client
from ..base.rects import Rect
from ..base.role import Role
from ..outputs.outputs import Outputs
from ..shell.surface_outputs import SurfaceOutputs


def place_beside(caret: Rect, size: tuple[int, int], area: Rect) -> Rect:
    """Under the caret, or above it where only that has room."""
    width, height = size
    goes_above = caret.bottom + height > area.bottom and caret.y - height >= area.y
    y = caret.y - height if goes_above else caret.bottom
    return Rect(caret.x, y, width, height).slid_into(area)


class _CandidatePopup(Role):
    def __init__(self, surface: Surface, place: Callable[[_CandidatePopup], None]) -> None:
        super().__init__(surface)
        self._place = place
        self.told: Rect | None = None

    def committed(self) -> None:
        self._place(self)


class CandidatePopups:
    def __init__(self, outputs: Outputs, surface_outputs: SurfaceOutputs, group: Surface) -> None:
        self._outputs = outputs
        self._surface_outputs = surface_outputs
        self._group = group
        self._method: Client | None = None
        self._caret: tuple[Surface, Rect] | None = None
        self._popups: list[_CandidatePopup] = []
        outputs.layout_changed.connect(self.follow)

    def add(self, surface: Surface) -> None:
        self._popups.append(_CandidatePopup(surface, self._place))
        self.follow()

    def show_at(self, method: Client | None, caret: tuple[Surface, Rect] | None) -> None:
        """Only the popups of `method` show. The caret is a rectangle in a surface."""
        self._method, self._caret = method, caret
        self.follow()

    def follow(self) -> None:
        """The caret's surface may have moved."""
        self._popups = [popup for popup in self._popups if popup.surface.role is popup]
        for popup in self._popups:
            self._place(popup)

    def _place(self, popup: _CandidatePopup) -> None:
        surface = popup.surface
        if self._caret is None or self._method is None or surface.client is not self._method:
            surface.detach()
            self._surface_outputs.update(surface, None, None)
            return
        field, within = self._caret
        left, top = field.layout_position()
        caret = Rect(left + within.x, top + within.y, *within.size)
        output = self._outputs.main_for(Rect(caret.x, caret.y, 1, 1))
        if output is None:
            return
        rect = place_beside(caret, (surface.width or 1, surface.height or 1), output.rect)
        surface.move(rect.x, rect.y)
        if surface.parent is None:
            self._group.add(surface)
        self._surface_outputs.update(surface, rect, output.screen.scale)
        seen = Rect(caret.x - rect.x, caret.y - rect.y, *caret.size)
        if seen != popup.told:
            popup.told = seen
            self._method.send(CaretPosition(surface.id, *seen))
