"""Gives a function the parts that its keyword-only parameters name, and no others."""

import functools
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
FindPart = Callable[[str], object]


def part_names(function: Callable[..., object]) -> tuple[str, ...]:
    # The inspect module would take longer to import than a first window takes to open.
    code = function.__code__
    return code.co_varnames[code.co_argcount : code.co_argcount + code.co_kwonlyargcount]


def with_parts(function: Callable[..., T], find_part: FindPart) -> Callable[..., T]:
    return functools.partial(function, **{name: find_part(name) for name in part_names(function)})
