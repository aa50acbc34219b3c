"""What a test has done on a desktop, with pictures, kept in case it fails.

Most tests pass, so nothing is encoded here. A picture is kept as strips of raw rows, and shares
those that have not changed with the picture before it.
"""

from __future__ import annotations

import contextlib
import functools
import os
import reprlib
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

from .._control import Control, ControlError, DisconnectedError

F = TypeVar("F", bound=Callable[..., Any])
Point = tuple[float, float]

MAX_STEPS = 200
MAX_PIXEL_BYTES = 128 << 20
# So that a loop of actions is hardly slowed.
_PICTURES_AT_ONCE, _PICTURES_A_SECOND = 100, 5
_STRIP_ROWS = 16
_SERVER_SECONDS = 10

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 300
_brief.maxlist = _brief.maxtuple = 20


class Picture(NamedTuple):
    """`area` is the output's place in the layout."""

    size: tuple[int, int]
    area: Sequence[int]
    strips: list[bytes]


@dataclass
class Step:
    call: str
    started: float
    points: list[Point]
    seconds: float = 0
    picture: Picture | None = None
    # Those of the picture that no earlier one has.
    new_bytes: int = 0
    error: str = ""


class Trace:
    """It has a connection of its own, so that it can disturb no request of the test's."""

    def __init__(self, socket_path: str) -> None:
        self._socket_path = socket_path
        self._control: Control | None = None
        self._in_step = threading.Lock()
        # The thread whose step is under way, and that step.
        self._outer = 0, Step("", 0, [])
        self._latest: Picture | None = None
        self._credit, self._credit_at = float(_PICTURES_AT_ONCE), time.monotonic()
        self.started = time.monotonic()
        self.steps: deque[Step] = deque(maxlen=MAX_STEPS)
        self.count = 0
        # Now, or a test that counts the server's descriptors would see one come.
        with contextlib.suppress(ControlError):
            self._connection()

    def run(self, step: Step, picture: str | None, act: Callable[[], Any]) -> Any:
        """`picture` is "before", "after" or None.

        What `act` does in turn makes no steps, but its first click gives this one its picture.
        """
        __tracebackhide__ = True
        if not self._in_step.acquire(blocking=False):
            if step.call.startswith("click(") and self._outer[0] == threading.get_ident():
                outer, self._outer = self._outer[1], (0, step)
                outer.points = step.points
                self._illustrate(outer)
            return act()
        try:
            self._outer = threading.get_ident(), step
            self.steps.append(step)
            self.count += 1
            if picture == "before":
                self._illustrate(step)
            return act()
        except BaseException as error:
            step.error = f"{type(error).__name__}: {error}"[:2000]
            raise
        finally:
            step.seconds = time.monotonic() - step.started
            try:
                if picture == "after" and step.picture is None:
                    self._illustrate(step)
            finally:
                self._in_step.release()

    def close(self) -> None:
        if self._control is not None:
            self._control.close()

    def _illustrate(self, step: Step) -> None:
        now = time.monotonic()
        earned = (now - self._credit_at) * _PICTURES_A_SECOND
        self._credit, self._credit_at = min(self._credit + earned, _PICTURES_AT_ONCE), now
        if self._credit < 1:
            return
        self._credit -= 1
        point = step.points[0] if step.points else None
        with contextlib.suppress(ControlError, OSError):
            try:
                self._take(step, point)
            except DisconnectedError:
                # The server has restarted since the last step.
                self._take(step, point)

    def _connection(self) -> Control:
        if self._control is None or self._control.closed:
            self._control = Control(self._socket_path, _SERVER_SECONDS)
        return self._control

    def _take(self, step: Step, point: Point | None) -> None:
        x, y = point or (None, None)
        about, file = self._connection().request_file("snapshot", x=x, y=y)
        width, height = size = about["width"], about["height"]
        earlier = self._latest.strips if self._latest and self._latest.size == size else []
        strips, strip_bytes = [], 4 * width * _STRIP_ROWS
        with file:
            for index, at in enumerate(range(0, 4 * width * height, strip_bytes)):
                strip = os.pread(file.fileno(), strip_bytes, at)
                is_same = bool(earlier) and strip == earlier[index]
                strips.append(earlier[index] if is_same else strip)
                step.new_bytes += 0 if is_same else len(strip)
        step.picture = self._latest = Picture(size, about["area"], strips)
        self._forget_old_pictures(step)

    def _forget_old_pictures(self, step: Step) -> None:
        # Besides these, the oldest picture that stays may hold strips of those that went.
        excess = sum(each.new_bytes for each in self.steps) - MAX_PIXEL_BYTES
        for each in self.steps:
            if excess <= 0 or each is step:
                break
            excess -= each.new_bytes
            each.picture, each.new_bytes = None, 0


def traced(picture: str | None = "before", *, named: bool = False) -> Callable[[F], F]:
    """Makes a method a step of its object's `_trace`. A `named` object's repr is part of that."""

    def decorate(method: F) -> F:
        names = method.__code__.co_varnames[1 : method.__code__.co_argcount]
        # A pixel's x and y count in an output, and not in the layout.
        has_points = picture == "before"

        @functools.wraps(method)
        def with_step(owner: Any, /, *arguments: Any, **options: Any) -> Any:
            __tracebackhide__ = True
            if owner._trace is None:
                return method(owner, *arguments, **options)
            words = [*map(_shown, arguments)]
            words += [f"{name}={_shown(value)}" for name, value in options.items()]
            given = dict(zip(names, arguments, strict=False)) | options
            call = (f"{owner!r}." if named else "") + f"{method.__name__}({', '.join(words)})"
            step = Step(call, time.monotonic(), _points(given) if has_points else [])
            act = functools.partial(method, owner, *arguments, **options)
            return owner._trace.run(step, picture, act)

        return cast(F, with_step)

    return decorate


def _shown(value: object) -> str:
    return value.__name__ if isinstance(value, FunctionType) else _brief.repr(value)


def _points(given: Mapping[str, object]) -> list[Point]:
    pairs = ((given.get(f"x{suffix}"), given.get(f"y{suffix}")) for suffix in ("", "1", "2"))
    return [(x, y) for x, y in pairs if isinstance(x, int | float) and isinstance(y, int | float)]
