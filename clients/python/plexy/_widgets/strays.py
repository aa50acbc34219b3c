"""Finds the popups that a toolkit leaves out of its tree: context menus, and buttons' menus."""

import asyncio

from .atspi import Atspi, Ref
from .names import ROLES
from .tree import MAX_DEPTH, Tree

_POPUP_ROLES = {ROLES.index(role) for role in ("popup menu", "list", "tool tip", "window")}
_CACHE_PATH = "/org/a11y/atspi/cache"
# The object, its program and its parent; index, child count, interfaces, name, role and more.
_CACHE_ITEMS = "a((so)(so)(so)iiassusau)"
_AT_ONCE = 32
_EMPTY_BATCHES = 8
_MOST_TRIED = 2048


async def find(bus: Atspi, tree: Tree) -> list[Ref]:
    """Those that are closed are among them."""
    search = _by_number if tree.toolkit.strays == "numbers" else _in_cache
    return await search(bus, tree.root, tree.seen)


async def _in_cache(bus: Atspi, root: Ref, seen: set[Ref]) -> list[Ref]:
    """GTK 4 lists there every object that it has made."""
    items = await bus.call(Ref(root.service, _CACHE_PATH), "Cache.GetItems", _CACHE_ITEMS) or []
    parents = {Ref(*item[0]): Ref(*item[2]) for item in items}
    menus = {Ref(*item[0]) for item in items if item[7] == ROLES.index("menu")} - seen

    def is_submenu(ref: Ref) -> bool:
        return any((ref := parents.get(ref, root)) in menus for _ in range(MAX_DEPTH))

    return [ref for ref in list(menus)[:_MOST_TRIED] if not is_submenu(ref)]


async def _by_number(bus: Atspi, root: Ref, seen: set[Ref]) -> list[Ref]:
    """Qt numbers its objects in sequence, so they are among the numbers that the tree lacks."""
    folder = root.path.rpartition("/")[0]
    ends = (ref.path.rpartition("/")[2] for ref in seen)
    used = {int(end) for end in ends if end.isdecimal() and len(end) <= 10}
    if not used:
        return []
    roles: dict[int, int | None] = {}

    def ref(number: int) -> Ref:
        return Ref(root.service, f"{folder}/{number}")

    async def exists_any(numbers: list[int]) -> bool:
        calls = (bus.call(ref(number), "Accessible.GetRole", "u") for number in numbers)
        found = await asyncio.gather(*calls)
        roles.update(zip(numbers, found, strict=True))
        return any(role is not None for role in found)

    newest = max(used)
    # Closed menus leave holes, so the first missing number is not the end.
    misses, start = 0, newest + 1
    while len(roles) < _MOST_TRIED and misses < _EMPTY_BATCHES:
        misses = 0 if await exists_any([*range(start, start + _AT_ONCE)]) else misses + 1
        start += _AT_ONCE
    oldest = max(min(used) - _AT_ONCE, newest - _MOST_TRIED, 0)
    gaps = [number for number in range(oldest, newest) if number not in used]
    for start in range(0, len(gaps), _AT_ONCE):
        await exists_any(gaps[start : start + _AT_ONCE])
    return [ref(number) for number in sorted(roles) if roles[number] in _POPUP_ROLES]
