"""Where toolkits read AT-SPI differently. One that is not named here is taken at its word."""

from __future__ import annotations

from typing import Literal, NamedTuple

from .atspi import SCREEN, WINDOW


class Toolkit(NamedTuple):
    # The kind of coordinates that it gets right. On Wayland, SCREEN has an arbitrary origin.
    coordinates: int = SCREEN
    # Coordinates count from the corner of each window's or menu's surface, shadow included.
    counts_from_surface: bool = False
    # A menu has no node for its popup: the items are children of the item that opens them.
    has_bare_menus: bool = False
    # Popups are known by their layer, whatever their role.
    has_popup_layer: bool = False
    # Up to GTK 4.8 only a window says that it is showing, and a widget's class is its default name.
    is_terse: bool = False
    # Since GTK 4.10 a place is the sum of its ancestors' offsets, without their padding.
    drops_padding: bool = False
    # Where to look for the popups that are in no tree, such as context menus.
    strays: Literal["numbers", "cache"] | None = None
    # A page counts real pixels, and its style sheet decides what is clipped and what is on top.
    has_pages: bool = False
    # For this long, a new menu takes a click for the end of the one that opened it.
    deaf_menu_seconds: float = 0
    # For this long, a browser's own dialog ignores clicks, so that a page cannot trick the user.
    deaf_dialog_seconds: float = 0


def identify(name: str, version: str) -> Toolkit:
    match name.lower():
        case "gtk" | "gail" if version.startswith(("2.", "3.")):
            return Toolkit(
                WINDOW, counts_from_surface=True, has_bare_menus=True, deaf_menu_seconds=0.5
            )
        case "gtk":
            is_early = version.split(".")[:2] in (["4", minor] for minor in "0123456789")
            return Toolkit(
                WINDOW,
                has_popup_layer=True,
                is_terse=True,
                strays="cache",
                drops_padding=not is_early,
            )
        case "qt":
            return Toolkit(strays="numbers")
        case "chromium" | "gecko":
            return Toolkit(has_pages=True, deaf_dialog_seconds=0.6)
    return Toolkit()
