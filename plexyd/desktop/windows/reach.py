"""Keeps a floating window where the user can get at it.

- A title bar never leaves the usable area by more than the user could take hold of.
- A window that opens, or that outgrows its room, is brought in whole, and is asked to shrink if
  it is too large. Its first picture shows at its own size, since a client may ignore configures.
- An undecorated window that was given a position keeps it, and its size, while it is on screen.
"""

from __future__ import annotations

from ...theme import TITLE_HEIGHT
from ..base.rects import Insets, Rect
from ..outputs.output import Output
from ..outputs.outputs import Outputs
from ..shell.configures import Size

# This much of a title bar's length stays in view.
_HANDLE = 64


class TitleBar:
    """Who draws it. EXEMPT is for docks, menus and the like, which the user does not move."""

    EXEMPT, SERVER, CLIENT, NOBODY = range(4)


class Reach:
    def __init__(self, outputs: Outputs) -> None:
        self._outputs = outputs
        self.start_over()

    def start_over(self) -> None:
        self._wants_in = True
        self._size_was_chosen = False
        self._was_positioned = self._was_restored = False
        # A script's or a running drag's place stands until the surroundings change.
        self._is_left_alone = False
        self._area: Rect | None = None
        self._insets = Insets()
        self._is_whole = False
        # Its size before the room around it shrank, and the last size that it gave up.
        self._roomier_size: Size | None = None
        self._refused_size: Size | None = None

    # What has happened to the window.

    def positioned(self) -> None:
        """By its program or a rule."""
        self._was_positioned, self._is_left_alone = True, False

    def moved_by_user(self, exactly: bool) -> None:
        self._was_positioned, self._is_left_alone, self._wants_in = exactly, True, False
        self._was_restored, self._roomier_size = False, None

    def sized_by_user(self) -> None:
        self._size_was_chosen, self._roomier_size = True, None

    def restored(self) -> None:
        self._was_restored, self._wants_in = True, False

    def check_again(self) -> None:
        self._is_left_alone = False

    def resized_itself(self, old: Size, new: Size) -> None:
        # A program that insists on a size gets it, or the two would argue for ever.
        has_grown = new[0] > old[0] or new[1] > old[1]
        if self._is_whole and has_grown and new != self._refused_size:
            self._wants_in, self._size_was_chosen, self._roomier_size = True, False, None

    # What follows from it.

    def correct(
        self, rect: Rect, size: Size, output: Output, insets: Insets, title_bar: int
    ) -> tuple[Rect, Size]:
        """`rect` shows, and `size` is what the client is to draw. Returns better ones, or these."""
        area, old_area = output.usable.shrunk(insets), self._area
        if insets != self._insets:
            self._is_left_alone = False
        self._area, self._insets = area, insets
        wants_in, self._wants_in = self._wants_in, False
        if title_bar == TitleBar.EXEMPT:
            return rect, size
        # The saved state does not say who chose a place, so without decorations any is kept.
        is_pinned = self._was_positioned or (self._was_restored and title_bar == TitleBar.NOBODY)
        if is_pinned and title_bar != TitleBar.SERVER:
            if not self._is_left_alone:
                rect = self._on_screen(rect, output, title_bar)
            return rect, size
        if wants_in:
            if not self._size_was_chosen and not self._is_usable(rect.grown(insets)):
                self._refused_size, size = size, _at_most(size, area)
            rect = self._brought_in(rect, size, area)
        elif old_area is not None and old_area.size != area.size and not self._is_left_alone:
            rect, size = self._follow_area(rect, size, old_area, area)
        if not self._is_left_alone:
            rect = self._with_title_in(rect, [each.usable for each in self._outputs], insets.top)
        self._is_whole = rect.overlap(area) == rect.width * rect.height
        return rect, size

    def _follow_area(self, rect: Rect, size: Size, old_area: Rect, area: Rect) -> tuple[Rect, Size]:
        if self._roomier_size is None and _at_most(size, old_area) != size:
            return rect, size
        wanted = self._roomier_size or size
        fitted = _at_most(wanted, area)
        self._roomier_size = None if fitted == wanted else wanted
        return (rect if fitted == size else self._brought_in(rect, fitted, area)), fitted

    def _brought_in(self, rect: Rect, size: Size, area: Rect) -> Rect:
        coming = Rect(rect.x, rect.y, *size)
        if self._is_usable(coming.grown(Insets(top=self._insets.top))):
            return rect
        return Rect(*coming.slid_into(area)[:2], *rect.size)

    def _is_usable(self, rect: Rect) -> bool:
        """It may lie across several outputs."""
        return sum(rect.overlap(each.usable) for each in self._outputs) >= rect.width * rect.height

    def _on_screen(self, rect: Rect, output: Output, title_bar: int) -> Rect:
        if not self._outputs.touching(rect):
            return rect.slid_into(output.usable)
        own_title_bar = rect._replace(height=min(TITLE_HEIGHT, rect.height))
        if title_bar == TitleBar.CLIENT and not self._outputs.touching(own_title_bar):
            return self._with_title_in(rect, [output.usable], 0)
        return rect

    @staticmethod
    def _with_title_in(rect: Rect, areas: list[Rect], above: int) -> Rect:
        """The nearest such place. With nothing `above` it, the content's top is the title bar."""
        length, height = min(_HANDLE, rect.width), above or min(TITLE_HEIGHT, rect.height)
        places = [
            (
                max(min(rect.x, area.right - length), area.x + length - rect.width),
                max(min(rect.y - above, area.bottom - height), area.y) + above,
            )
            for area in areas
        ]
        x, y = min(places, key=lambda place: abs(place[0] - rect.x) + abs(place[1] - rect.y))
        return Rect(x, y, *rect.size)


def _at_most(size: Size, area: Rect) -> Size:
    return min(size[0], area.width), min(size[1], area.height)
