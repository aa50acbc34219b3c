"""Makes each message's class at its first use: making all of them is a twentieth of the start."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .._wire import Message

# The opcode, the fields, and the class's further arguments.
Entry = tuple[int, str, dict[str, Any]]


def class_maker(module: dict[str, Any], entries: dict[str, Entry]) -> Callable[[str], Any]:
    """A `__getattr__` for the module with these globals."""

    def find(name: str) -> Any:
        if name not in entries:
            raise AttributeError(f"there is no message {name}")
        if name not in module:
            opcode, layout, options = entries[name]
            body = {"__module__": module["__name__"]}
            module[name] = type(name, (Message,), body, opcode=opcode, layout=layout, **options)
        return module[name]

    return find


class ByOpcode(Mapping[int, type[Message]]):
    def __init__(self, find: Callable[[str], type[Message]], entries: dict[str, Entry]) -> None:
        self._find = find
        self._entries = entries
        self._names = {entry[0]: name for name, entry in entries.items()}
        # The codec calls this for every message, and the cache answers without running Python.
        self.get = functools.lru_cache(1024)(super().get)  # type: ignore[assignment, method-assign]

    def has_descriptor(self, opcode: int) -> bool:
        return opcode in self._names and "fd" in self._entries[self._names[opcode]][2]

    def __getitem__(self, opcode: int) -> type[Message]:
        return self._find(self._names[opcode])

    def __iter__(self) -> Iterator[int]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
