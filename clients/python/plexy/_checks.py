"""Names a program's mistake at the call that makes it, before any state has changed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeVar

_T = TypeVar("_T")
_Name = TypeVar("_Name", bound=str)

LARGEST_SIDE = 16384


class HasCallbacks:
    """Refuses an `on_` attribute that the class lacks, which would silently never be called."""

    # Hidden from type checkers, which would otherwise allow any attribute.
    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: object) -> None:
            if name.startswith("on_"):
                kind = type(self)
                if not hasattr(kind, name):
                    known = ", ".join(each for each in dir(kind) if each.startswith("on_"))
                    raise AttributeError(f"{kind.__name__} has no callback {name}, only {known}")
                check_function(value, name, optional=True)
            super().__setattr__(name, value)


def choose(choices: Mapping[Any, _T], name: str, what: str) -> _T:
    if not isinstance(name, str) or name not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not {name!r}")
    return choices[name]


def as_names(names: _Name | Iterable[_Name]) -> tuple[_Name, ...]:
    """A lone name stands for a list of one, not for its letters."""
    return (names,) if isinstance(names, str) else tuple(names)


def check_type(value: object, kind: type, what: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{what} must be of type {kind.__name__}, not {value!r:.80}")


def check_function(value: object, what: str, optional: bool = False) -> None:
    if not callable(value) and not (optional and value is None):
        raise TypeError(f"{what} must be a function, not {value!r:.80}")


def check_tuple(value: object, names: str, what: str) -> None:
    """`names` is what the tuple holds, such as "width, height"."""
    if not isinstance(value, tuple | list) or len(value) != names.count(",") + 1:
        raise TypeError(f"{what} must be ({names}), not {value!r:.80}")


def check_seconds(value: float, what: str) -> None:
    if not isinstance(value, int | float):
        raise TypeError(f"{what} must be a number of seconds, not {value!r:.80}")
    if math.isnan(value):
        raise ValueError(f"{what} must be a number of seconds, not NaN")


def check_size(width: int, height: int, least: Literal[0, 1] = 1) -> None:
    if not all(isinstance(side, int) and least <= side <= LARGEST_SIDE for side in (width, height)):
        raise ValueError(
            f"a size is whole numbers from {least} to {LARGEST_SIDE}, not {width!r} by {height!r}"
        )


def check_picture(value: object, what: str) -> None:
    from PIL.Image import Image

    if not isinstance(value, Image):
        raise TypeError(
            f"{what} must be a Pillow image, as from Image.open or Image.fromarray, "
            f"not {type(value).__name__}"
        )
    if 0 in value.size:
        raise ValueError(f"{what} has no pixels")
