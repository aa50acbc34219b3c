"""Reads one program's accessibility tree, within limits of size.

It goes breadth first, so that one huge list does not keep the rest of a window from being read.
What is hidden is left out with all below it.
"""

from __future__ import annotations

import asyncio
import collections
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from . import toolkits
from .atspi import SCREEN, Atspi, Ref
from .geometry import Box
from .names import ROLES, STATES

MAX_WIDGETS = 5000
MAX_CHILDREN = 1000
MAX_DEPTH = 128
MAX_NAME = 1024
MAX_TEXT = 65536
# The bus allows a connection only so many calls that wait for an answer.
_AT_ONCE = 16
_LABELLED_BY = 2
_POPUP_LAYER = 5
_CLASS_NAME = re.compile(r"(Gtk|Adw)[A-Z]\w+")
# Stands in a text for each child, such as a link.
_EMBEDDED = "\ufffc"
_VITAL = {"active", "enabled", "sensitive", "showing", "visible"}
CELLS = {"table cell", "list item", "tree item"}


@dataclass(eq=False)
class Node:
    ref: Ref
    parent: Node | None
    depth: int
    role: str = ""
    name: str = ""
    # As the toolkit gave it, and not its label's.
    own_name: str = ""
    text: str = ""
    value: float | None = None
    states: set[str] = field(default_factory=set)
    box: Box | None = None
    # Where it believes itself to be. Read only for windows, and for GTK 3's popovers.
    on_screen: Box | None = None
    in_popup_layer: bool = False
    children: list[Node] = field(default_factory=list)

    def lineage(self) -> Iterator[Node]:
        """Itself, and then its ancestors."""
        node: Node | None = self
        while node:
            yield node
            node = node.parent

    def descendants(self) -> Iterator[Node]:
        for child in self.children:
            yield child
            yield from child.descendants()


class Tree:
    """`tops` are the program's windows, and `cut` says why not all was read."""

    def __init__(self, bus: Atspi, root: Ref) -> None:
        self.root = root
        self.toolkit = toolkits.Toolkit()
        self.tops: list[Node] = []
        self.cut = ""
        self.seen = {root}
        self._bus = bus
        self._unread: collections.deque[Node] = collections.deque()

    async def read_tops(self) -> None:
        name, version, children, _ = await asyncio.gather(
            self._bus.get(self.root, "Application.ToolkitName", "s"),
            self._bus.get(self.root, "Application.Version", "s"),
            self._children(self.root),
            # Chromium takes this call for a screen reader's, and only then describes its pages.
            self._bus.call(self.root, "Accessible.GetAttributes", "a{ss}"),
        )
        self.toolkit = toolkits.identify(name or "", version or "")
        await self.add_tops(children)

    async def add_tops(self, refs: list[Ref]) -> list[Node]:
        added = []
        for top in self._new_nodes(refs, None):
            if await self._describe(top):
                if not self.toolkit.is_terse:
                    top.on_screen = await self._bus.extents(top.ref, SCREEN)
                added.append(top)
        self.tops += added
        return added

    async def read_below(self, tops: list[Node], has_popups: bool) -> None:
        self._unread += tops
        while self._unread:
            batch = [self._unread.popleft() for _ in range(min(len(self._unread), _AT_ONCE))]
            found = await asyncio.gather(*(self._children(node.ref) for node in batch))
            nodes = [
                child
                for parent, refs in zip(batch, found, strict=True)
                for child in self._new_nodes(refs, parent)
            ]
            for start in range(0, len(nodes), _AT_ONCE):
                await self._attach(nodes[start : start + _AT_ONCE], has_popups)

    async def is_unchanged(self, bus: Atspi, node: Node) -> bool:
        """Whether it is still where and what it was. A list may reuse a row for another item."""
        box, name, words = await asyncio.gather(
            bus.extents(node.ref, self.toolkit.coordinates),
            bus.get(node.ref, "Accessible.Name", "s"),
            bus.call(node.ref, "Accessible.GetState", "au"),
        )
        # GTK 3's popover slides in, while places within it stay the same.
        if node.parent and node.on_screen and await bus.extents(node.ref, SCREEN) != node.on_screen:
            return False
        vital = _VITAL - {"showing"} if self.toolkit.is_terse else _VITAL
        has_kept_states = node.states & vital <= _states_in(words or [])
        return has_kept_states and (box, (name or "")[:MAX_NAME]) == (node.box, node.own_name)

    async def _attach(self, nodes: list[Node], has_popups: bool) -> None:
        kept = await asyncio.gather(*(self._describe(node, has_popups) for node in nodes))
        for node, is_kept in zip(nodes, kept, strict=True):
            if is_kept and node.parent:
                node.parent.children.append(node)
                self._unread.append(node)

    def _new_nodes(self, refs: list[Ref], parent: Node | None) -> Iterator[Node]:
        """Each object once, which also ends a cycle."""
        depth = parent.depth + 1 if parent else 0
        for ref in refs:
            if ref in self.seen:
                continue
            if depth >= MAX_DEPTH:
                self.cut = f"nests widgets more than {MAX_DEPTH} deep"
            elif len(self.seen) > MAX_WIDGETS:
                self.cut = f"has more than {MAX_WIDGETS} widgets"
            else:
                self.seen.add(ref)
                yield Node(ref, parent, depth)

    async def _children(self, ref: Ref) -> list[Ref]:
        count = await self._bus.get(ref, "Accessible.ChildCount", "i") or 0
        if count <= MAX_CHILDREN:
            return (await self._bus.children(ref))[:MAX_CHILDREN] if count > 0 else []
        self.cut = f"has a widget with more than {MAX_CHILDREN} children"
        if len(self.seen) > MAX_WIDGETS:
            return []
        middle = await self._index_in_view(ref)
        first = max(0, min(middle - MAX_CHILDREN // 2, count - MAX_CHILDREN))
        found = [
            await self._bus.related(ref, "Accessible.GetChildAtIndex", "i", index)
            for index in range(first, first + MAX_CHILDREN)
        ]
        return [child for child in found if child]

    async def _index_in_view(self, ref: Ref) -> int:
        coordinates = self.toolkit.coordinates
        if box := await self._bus.extents(ref, coordinates):
            x, y = map(int, box.center)
            if child := await self._bus.at_point(ref, x, y, coordinates):
                return await self._bus.call(child, "Accessible.GetIndexInParent", "i") or 0
        return 0

    async def _describe(self, node: Node, has_popups: bool = False) -> bool:
        """False for one that is hidden or gone."""
        bus, ref = self._bus, node.ref
        words, role = await asyncio.gather(
            bus.call(ref, "Accessible.GetState", "au"), bus.call(ref, "Accessible.GetRole", "u")
        )
        if words is None or role is None:
            return False
        node.states = _states_in(words)
        node.role = ROLES[role] if role < len(ROLES) else "unknown"
        # Qt calls a cell invisible when it is only scrolled away.
        if "defunct" in node.states or not ("visible" in node.states or node.role in CELLS):
            return False
        name, interfaces = await asyncio.gather(
            bus.get(ref, "Accessible.Name", "s"), bus.call(ref, "Accessible.GetInterfaces", "as")
        )
        node.name = node.own_name = (name or "")[:MAX_NAME]
        if node.role.endswith("menu item"):
            # Qt appends the shortcut.
            node.name = node.name.partition("\t")[0]
        elif node.role == "filler" and not node.parent:
            # And calls a window by its class.
            node.role = "frame"
        has = {interface.rpartition(".")[2] for interface in interfaces or ()}
        if "Component" in has:
            node.box = await bus.extents(ref, self.toolkit.coordinates)
        if self.toolkit.is_terse and not await self._fill_in(node):
            return False
        if self.toolkit.counts_from_surface and node.depth == 1:
            node.on_screen = await bus.extents(ref, SCREEN)
        if has_popups and self.toolkit.has_popup_layer:
            node.in_popup_layer = await bus.call(ref, "Component.GetLayer", "u") == _POPUP_LAYER
        if "Text" in has:
            node.text = await self._text(ref)
        if "Value" in has:
            value = await bus.get(ref, "Value.CurrentValue", "d")
            node.value = value if value is not None and math.isfinite(value) else None
        if not node.name and node.states & {"focusable", "editable"}:
            node.name = await self._label(ref)
        return True

    async def _fill_in(self, node: Node) -> bool:
        """What a terse toolkit leaves unsaid. False if the widget is hidden."""
        if _CLASS_NAME.fullmatch(node.name):
            node.name = ""
        if node.parent and node.parent.box is None and node.box:
            is_mapped = False
        elif not node.box or ("showing" in node.states and not node.box.is_empty):
            return True
        elif node.box.is_empty:
            is_mapped = False
        else:
            place = (*map(int, node.box.center), self.toolkit.coordinates)
            is_mapped = await self._bus.call(node.ref, "Component.Contains", "b", "iiu", *place)
        if is_mapped:
            node.states.add("showing")
            return True
        node.box = None
        node.states.discard("showing")
        # A list view unmaps the rows that are scrolled away, and leaves their places stale.
        return any(_is_row_of_view(each) and each.box is None for each in node.lineage())

    async def _text(self, ref: Ref) -> str:
        count = await self._bus.get(ref, "Text.CharacterCount", "i") or 0
        if count <= 0:
            return ""
        text = await self._bus.call(ref, "Text.GetText", "s", "ii", 0, min(count, MAX_TEXT))
        return (text or "")[:MAX_TEXT].replace(_EMBEDDED, "")

    async def _label(self, ref: Ref) -> str:
        relations = await self._bus.call(ref, "Accessible.GetRelationSet", "a(ua(so))")
        for kind, targets in relations or ():
            if kind == _LABELLED_BY and targets:
                label = Ref(*targets[0])
                name = await self._bus.get(label, "Accessible.Name", "s")
                return (name or await self._text(label))[:MAX_NAME]
        return ""


def _states_in(words: list[int]) -> set[str]:
    bits = sum(word << 32 * index for index, word in enumerate(words[:2]))
    return {state for bit, state in enumerate(STATES) if bits >> bit & 1}


def _is_row_of_view(node: Node) -> bool:
    roles = [each.role for each in itertools.islice(node.lineage(), 3)]
    return roles[1:] in (["list", "scroll pane"], ["table", "scroll pane"])
