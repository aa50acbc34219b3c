"""Finds the popups that Qt leaves out of its tree: a button's menu, and context menus.

Qt numbers its objects in sequence, so these are among the numbers that the tree did not use.
"""

import asyncio

from .atspi import Atspi, Ref
from .names import ROLES

_POPUP_ROLES = {ROLES.index(role) for role in ("popup menu", "list", "tool tip", "window")}
_AT_ONCE = 32
_MOST_TRIED = 2048


async def find(bus: Atspi, root: Ref, seen: set[Ref]) -> list[Ref]:
    """Oldest first. Those that are closed are among them."""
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
    while len(roles) < _MOST_TRIED and misses < 16:
        misses = 0 if await exists_any([*range(start, start + _AT_ONCE)]) else misses + 1
        start += _AT_ONCE
    oldest = max(min(used) - _AT_ONCE, newest - _MOST_TRIED, 0)
    gaps = [number for number in range(oldest, newest) if number not in used]
    for start in range(0, len(gaps), _AT_ONCE):
        await exists_any(gaps[start : start + _AT_ONCE])
    return [ref(number) for number in sorted(roles) if roles[number] in _POPUP_ROLES]
