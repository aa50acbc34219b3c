"""The part of `Desktop` that lists what there is, and waits for it."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from .._control import ControlError
from ._server import Server
from ._trace import traced
from ._window import Popup, Window, id_of

T = TypeVar("T")

_FIRST_PAUSE_SECONDS = 0.002
_LONGEST_PAUSE_SECONDS = 0.1


class Watching(Server):
    # What there is.

    def windows(self) -> list[Window]:
        """Bottom first."""
        return [Window._from_json(described) for described in self.control("windows")]

    def window(self, window: Window | int) -> Window:
        """The same window as it is now. Raises LookupError once it has gone."""
        for found in self.windows():
            if found.id == id_of(window):
                return found
        raise LookupError(f"there is no window {id_of(window)}")

    def popups(self) -> list[Popup]:
        """The menus and tooltips on screen, oldest first."""
        return [Popup._from_json(described) for described in self.control("popups")]

    def layers(self) -> list[dict[str, Any]]:
        return list(self.control("layers"))

    def outputs(self, *, all: bool = False) -> list[dict[str, Any]]:
        """Those in the layout, or with `all` the disabled ones and mirrors too."""
        return list(self.control("outputs", all=all or None))

    def clients(self) -> list[dict[str, Any]]:
        return list(self.control("clients"))

    def stats(self) -> dict[str, Any]:
        return dict(self.control("stats"))

    # Waiting. Each of these raises TimeoutError.

    @traced("after")
    def wait_for_window(
        self, title: str | None = None, app_id: str | None = None, timeout: float | None = None
    ) -> Window:
        """The topmost window on screen whose title contains `title`; an exact title wins."""
        __tracebackhide__ = True
        return Window._from_json(self._wait("wait", timeout, title=title, app_id=app_id))

    @traced("after")
    def wait_for_no_window(
        self, title: str | None = None, app_id: str | None = None, timeout: float | None = None
    ) -> None:
        __tracebackhide__ = True
        self._wait("wait", timeout, title=title, app_id=app_id, gone=True)

    @traced("after")
    def wait_for_popup(
        self,
        window: Window | int | None = None,
        *,
        after: Popup | None = None,
        timeout: float | None = None,
    ) -> Popup:
        """The newest menu or tooltip on screen. For a submenu, give its menu as `after`."""
        __tracebackhide__ = True
        fields = {"window": id_of(window), "after": after and after.id}
        return Popup._from_json(self._wait("wait-popup", timeout, **fields))

    @traced("after")
    def wait_for_no_popup(
        self, window: Window | int | None = None, *, timeout: float | None = None
    ) -> None:
        __tracebackhide__ = True
        self._wait("wait-popup", timeout, window=id_of(window), gone=True)

    @traced("after")
    def wait_until(
        self, condition: Callable[[], T | None], what: str = "", timeout: float | None = None
    ) -> T:
        """Calls `condition` until it returns something true, and returns that."""
        __tracebackhide__ = True
        timeout = self.timeout if timeout is None else timeout
        deadline, pause = time.monotonic() + timeout, _FIRST_PAUSE_SECONDS
        while not (value := condition()):
            if time.monotonic() >= deadline:
                raise TimeoutError(f"waited {timeout:g} s for {what or 'the condition'}")
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        return value

    def _wait(self, command: str, timeout: float | None, **fields: object) -> Any:
        __tracebackhide__ = True
        try:
            return self.control(
                command, timeout=self.timeout if timeout is None else timeout, **fields
            )
        except ControlError as error:
            if not str(error).startswith("timed out"):
                raise
            lines = [str(error), *self._programs.crashes(), self.program_output[-2000:]]
            raise TimeoutError("\n".join(lines).strip()) from None
