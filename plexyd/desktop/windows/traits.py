"""What a window's type and size hints mean."""

from typing import NamedTuple

from ...protocol.constants import WindowFlag, WindowType

TYPE_NAMES = (
    *("normal", "dialog", "splash", "toolbar", "utility", "dock", "desktop", "menu"),
    *("dropdown-menu", "popup-menu", "tooltip", "notification", "combo", "drag-icon"),
)
# These get decorations, the focus when they open, an entry in task bars and a workspace.
ORDINARY_TYPES = (WindowType.NORMAL, WindowType.DIALOG, WindowType.TOOLBAR, WindowType.UTILITY)
# What rules and the user may decide, whatever the client asks for.
CHOOSABLE_FLAGS = WindowFlag.ABOVE | WindowFlag.BELOW | WindowFlag.STICKY


class FlagChoice(NamedTuple):
    """The flags that were turned on, and those that were turned off."""

    on: int = 0
    off: int = 0

    def changed(self, mask: int, on: bool) -> "FlagChoice":
        if not on:
            return FlagChoice(self.on & ~mask, self.off | mask)
        both = WindowFlag.ABOVE | WindowFlag.BELOW
        opposite = both & ~mask if mask & both else 0
        return FlagChoice(self.on & ~opposite | mask, self.off & ~mask | opposite)

    def applied_to(self, flags: int) -> int:
        return flags & ~self.off | self.on


class Band:
    """Raising a window never takes it out of its band."""

    DESKTOP, NORMAL, DOCK, POPUP = range(4)


def band_of(window_type: int, flags: int = 0) -> int:
    if window_type in ORDINARY_TYPES and flags & (WindowFlag.ABOVE | WindowFlag.BELOW):
        return Band.DOCK if flags & WindowFlag.ABOVE else Band.DESKTOP
    if window_type in ORDINARY_TYPES or window_type == WindowType.SPLASH:
        return Band.NORMAL
    if window_type == WindowType.DESKTOP:
        return Band.DESKTOP
    return Band.DOCK if window_type == WindowType.DOCK else Band.POPUP


class SizeHints(NamedTuple):
    """0 sets no bound. Where they disagree, the minimum wins."""

    min_width: int = 0
    min_height: int = 0
    max_width: int = 0
    max_height: int = 0

    @property
    def resizable(self) -> bool:
        return not (0 < self.max_width <= self.min_width and 0 < self.max_height <= self.min_height)

    def clamp(self, width: int, height: int) -> tuple[int, int]:
        return (
            max(min(width, self.max_width or width), self.min_width, 1),
            max(min(height, self.max_height or height), self.min_height, 1),
        )
