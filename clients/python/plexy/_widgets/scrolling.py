"""Brings a widget into view.

It asks the toolkit, or else sets scroll bars. The wheel would also turn any slider under it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from .atspi import Atspi
from .geometry import Box
from .layout import Placed
from .tree import CELLS, Node

_ANYWHERE = 6
# How much of a pane one step of a search moves, so that nothing falls between two.
_PAGE = 0.9


class _Bar(NamedTuple):
    node: Node
    # 0 across, 1 down.
    axis: int
    value: float
    least: float
    most: float

    async def set(self, bus: Atspi, value: float) -> None:
        await bus.set(self.node.ref, "Value.CurrentValue", min(max(value, self.least), self.most))


async def reveal(bus: Atspi, target: Placed) -> bool:
    """Takes one step towards it. False if there is nothing to scroll."""
    if target.in_page:
        return bool(await bus.call(target.node.ref, "Component.ScrollTo", "b", "u", _ANYWHERE))
    inner = target
    for pane in list(target.lineage())[1:]:
        if pane.place.surface != target.place.surface:
            break
        if not (nodes := list(_bars_of(pane.node))):
            continue
        # One that is itself out of view may have no place yet, so the outer pane goes first.
        if pane.node.box and (bars := await _read_bars(bus, nodes)):
            box = inner.node.box
            if box is None and not target.tree.toolkit.is_terse:
                return await _search(bus, inner, pane.node.box, bars)
            if (box := box or _guess(inner.node)) and await _center(bus, box, pane.node, bars):
                return True
        if not pane.node.box:
            inner = pane
    return False


def may_wheel(target: Placed) -> bool:
    """Menus and Qt's lists tell of no scroll bar, and hold nothing that the wheel could change."""
    is_in_list = any(each.node.role in CELLS for each in target.lineage())
    return target.place.surface.is_popup or (is_in_list and not target.in_page)


def _bars_of(pane: Node) -> Iterator[Node]:
    for child in pane.children:
        # Qt puts each in a box of its own.
        bar = child.children[0] if child.role == "filler" and len(child.children) == 1 else child
        if bar.role == "scroll bar":
            yield bar


async def _read_bars(bus: Atspi, nodes: list[Node]) -> list[_Bar]:
    bars = []
    for node in nodes:
        # GTK 4 keeps the value in a child.
        holder = next((n for n in (node, *node.children) if n.value is not None), None)
        if holder is None or holder.value is None:
            continue
        least = await bus.get(holder.ref, "Value.MinimumValue", "d") or 0
        most = await bus.get(holder.ref, "Value.MaximumValue", "d") or 0
        is_tall = node.box is not None and node.box.height > node.box.width
        is_vertical = "vertical" in node.states or ("horizontal" not in node.states and is_tall)
        if math.isfinite(most - least) and most > least:
            bars.append(_Bar(holder, int(is_vertical), holder.value, least, most))
    return bars


async def _center(bus: Atspi, box: Box, pane: Node, bars: list[_Bar]) -> bool:
    assert pane.box
    moved = False
    content = Box.around([box, *(each.box for each in pane.descendants() if each.box)])
    for bar in bars:
        start, size = pane.box[bar.axis], pane.box[bar.axis + 2]
        distance = box.center[bar.axis] - pane.box.center[bar.axis]
        if start + size / 4 <= box.center[bar.axis] <= start + size * 3 / 4:
            continue
        # Most bars count pixels, but those of Qt's lists count rows.
        overflow = max(content[bar.axis + 2] - size, 1)
        step = distance * min((bar.most - bar.least) / overflow, 1)
        if bar.value < bar.most if step > 0 else bar.value > bar.least:
            await bar.set(bus, bar.value + math.copysign(math.ceil(abs(step)), step))
            moved = True
    return moved


def _guess(node: Node) -> Box | None:
    """Where a row of GTK 4's list would be, if all were as high as those in view."""
    row = [each for each in node.lineage() if each.box is None][-1]
    rows = row.parent.children if row.parent else []
    if not (shown := [each.box for each in rows if each.box]):
        return None
    first = next(index for index, each in enumerate(rows) if each.box)
    height = Box.around(shown).height / len(shown)
    return shown[0]._replace(y=shown[0].y + (rows.index(row) - first) * height)


async def _search(bus: Atspi, target: Placed, pane: Box, bars: list[_Bar]) -> bool:
    """GTK 3 does not say where a widget is until it is in view, so this goes page by page."""

    async def sweep(remaining: list[_Bar]) -> bool:
        if not remaining:
            return await bus.extents(target.node.ref, target.tree.toolkit.coordinates) is not None
        bar = remaining[0]
        page = max(pane[bar.axis + 2] * _PAGE, 1)
        for number in range(math.ceil((bar.most - bar.least) / page) + 1):
            await bar.set(bus, bar.least + number * page)
            if await sweep(remaining[1:]):
                return True
        await bar.set(bus, bar.value)
        return False

    return await sweep(bars)
