"""Gives each node of a program's tree its place on the desktop."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from .geometry import Box, Transform
from .matching import Place, match_popup
from .surfaces import Surface
from .tree import CELLS, Node, Tree

_MENUS = {"menu", "popup menu"}
_DOCUMENTS = {"document web", "document frame"}
# What these have for children lies beside them.
_OPENERS = {"page tab", "combo box", "menu item", *_MENUS, *CELLS}
_ROUNDING = 3
_ARROW_PIXELS = 28
_MOST_PADDING = 32
_NOWHERE = Box(0, 0, 0, 0)
_EVERYWHERE = Box(-1e9, -1e9, 2e9, 2e9)


@dataclass(eq=False)
class Placed:
    """`place` is `window`, or a popup of it. `clip` is what its ancestors let show of it."""

    node: Node
    tree: Tree
    parent: Placed | None
    window: Place
    place: Place
    clip: Box
    in_page: bool = False

    @property
    def box(self) -> Box | None:
        return self.node.box and self.place.transform.apply(self.node.box)

    @property
    def shown(self) -> Box | None:
        """The part that is not scrolled away."""
        if not (self.window.surface.visible and "showing" in self.node.states):
            return None
        part = (box := self.box) and box & self.clip
        return None if not part or part.is_empty else part

    @property
    def enabled(self) -> bool:
        # GTK 4 says only the second, and does not repeat it for what is inside.
        deciding = self.lineage() if self.tree.toolkit.is_terse else [self]
        return all(each.node.states & {"enabled", "sensitive"} for each in deciding)

    def lineage(self) -> Iterator[Placed]:
        """Itself, and then its ancestors."""
        each: Placed | None = self
        while each:
            yield each
            each = each.parent

    def enter(self, popup: Place) -> None:
        self.place, self.clip = popup, popup.surface.box


class Layout:
    """`placed` is in the order of the tree, and `popups` are those that no node has claimed."""

    def __init__(self, tree: Tree, popups: list[Surface], scales: list[float]) -> None:
        self.placed: list[Placed] = []
        self.popups = list(popups)
        self._tree, self._toolkit, self._scales = tree, tree.toolkit, scales

    def add_window(self, top: Node, place: Place) -> None:
        self._add(Placed(top, self._tree, None, place, place, place.surface.box))

    def add_popup(self, top: Node, windows: list[Place]) -> None:
        if "showing" in top.states and top.box and (place := self._claim(top.box, self._scales)):
            owners = (each for each in windows if each.surface.id == place.surface.window)
            self._add(Placed(top, self._tree, None, next(owners, place), place, place.surface.box))

    def _add(self, placed: Placed) -> None:
        self.placed.append(placed)
        children = [child for child in placed.node.children if not _is_hidden(child, placed)]
        # Each child starts out as a copy of this.
        heir = replace(placed, parent=placed)
        if children and self._has_items_in_popup(placed):
            boxes = [child.box for child in children if child.box]
            if not (boxes and (popup := self._claim_items(Box.around(boxes), placed))):
                return
            heir.enter(popup)
            if not _opens_submenu(placed.node):
                placed.enter(popup)
        elif _clips(placed) and (box := placed.box):
            heir.clip &= box
        if self._toolkit.drops_padding:
            heir.place = _with_padding(heir.place, placed.node, children)
        if heir.place.surface.is_popup and placed.node.role in (*_MENUS, "list"):
            heir.clip = _between_arrows(heir, children)
        for child in children:
            if self._settle(inner := replace(heir, node=child), placed):
                self._add(inner)

    def _settle(self, placed: Placed, parent: Placed) -> bool:
        """Moves one that has coordinates of its own. False if its popup is not on screen."""
        node, box = placed.node, placed.node.box
        if not box or box.is_empty or placed.in_page:
            return True
        if self._is_popup(node, parent):
            if popup := self._claim(box, [placed.place.transform.scale]):
                placed.enter(popup)
            return popup is not None or not (node.in_popup_layer or node.role == "popup menu")
        if self._toolkit.has_pages and node.role in _DOCUMENTS:
            placed.in_page = True
            if (view := parent.box) and not view.is_empty:
                scale = view.width / box.width
                largest = max(1, placed.place.transform.scale) + _ROUNDING / box.width
                transform = Transform.placing(box, view.x, view.y, scale)
                placed.place = placed.place._replace(transform=transform)
                # After a resize the page has its old size for a while, and so no known scale.
                if abs(box.height * scale - view.height) > _ROUNDING or scale > largest:
                    placed.clip = _NOWHERE
        elif node.on_screen and (top := parent.node.on_screen) and (origin := parent.box):
            # On Wayland, GTK 3's popover is a subsurface, which may stand out of its window.
            scale = placed.place.transform.scale
            x = origin.x + (node.on_screen.x - top.x) * scale
            y = origin.y + (node.on_screen.y - top.y) * scale
            transform = Transform.placing(box, x, y, scale)
            if transform.apply(box) != placed.box:
                placed.place = placed.place._replace(transform=transform)
                placed.clip = _EVERYWHERE
        return True

    def _is_popup(self, node: Node, parent: Placed) -> bool:
        if self._toolkit.has_popup_layer:
            return node.in_popup_layer
        if self._toolkit.has_bare_menus or "showing" not in node.states:
            return False
        # Chromium wraps a menu in panels, which have claimed its popup already.
        if parent.place.surface.is_popup and parent.node.role not in _OPENERS:
            return False
        return node.role in _MENUS or (node.role == "list" and parent.node.role == "combo box")

    def _has_items_in_popup(self, menu: Placed) -> bool:
        """Whether they are in a popup whose size the menu's own rectangle does not give."""
        if menu.node.role != "menu" or menu.parent is None:
            return False
        if menu.in_page:
            return menu.parent.node.role == "combo box"
        return self._toolkit.has_bare_menus and (
            _opens_submenu(menu.node) or not menu.place.surface.is_popup
        )

    def _claim_items(self, items: Box, menu: Placed) -> Place | None:
        transform = menu.place.transform
        if not menu.in_page:
            return self._claim(items, [transform.scale])
        # A page knows where they are.
        for popup in self.popups:
            if not (popup.box & transform.apply(items)).is_empty:
                self.popups.remove(popup)
                return Place(popup, transform)
        return None

    def _claim(self, box: Box, scales: list[float]) -> Place | None:
        if place := match_popup(box, self.popups, self._toolkit, scales):
            self.popups.remove(place.surface)
        return place


def _opens_submenu(node: Node) -> bool:
    return node.parent is not None and node.parent.role in ("menu", "menu bar")


def _with_padding(place: Place, node: Node, children: list[Node]) -> Place:
    """Children that start in the very corner and fall short both ways show what is missing."""
    boxes = [child.box for child in children if child.box and not child.in_popup_layer]
    if not (node.box and boxes):
        return place
    inner = Box.around(boxes)
    gaps = (node.box.width - inner.width) / 2, (node.box.height - inner.height) / 2
    if inner[:2] != node.box[:2] or min(gaps) <= 0:
        return place
    scale, x, y = place.transform
    across, down = (gap * scale if gap <= _MOST_PADDING else 0 for gap in gaps)
    return place._replace(transform=Transform(scale, x + across, y + down))


def _between_arrows(menu: Placed, items: list[Node]) -> Box:
    """A menu that is too long has arrows for scrolling, which lie on its items."""
    clip, boxes = menu.clip, [menu.place.transform.apply(item.box) for item in items if item.box]
    above = any(box.y < clip.y - _ROUNDING for box in boxes)
    below = any(box.bottom > clip.bottom + _ROUNDING for box in boxes)
    arrow = min(_ARROW_PIXELS, clip.height / 4)
    return Box.between(clip.x, clip.y + above * arrow, clip.right, clip.bottom - below * arrow)


def _clips(placed: Placed) -> bool:
    node = placed.node
    if not node.box or node.box.is_empty or node.role in _OPENERS:
        return False
    if placed.in_page and node.role not in _DOCUMENTS:
        # A page's boxes may overflow. One that has hidden a child evidently does not.
        return any("showing" not in child.states for child in node.children)
    return True


def _is_hidden(node: Node, parent: Placed) -> bool:
    """As against scrolled away. Neither is showing."""
    if "showing" in node.states:
        return False
    if parent.node.role in _MENUS:
        return not any("showing" in child.states for child in parent.node.children)
    if parent.node.role == "page tab":
        return "selected" not in parent.node.states
    if node.box:
        return node.box.is_empty and not parent.in_page
    return not any(each.node.role == "scroll pane" for each in parent.lineage())
