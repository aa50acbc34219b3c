"""The part of `Desktop` that acts as a user: input, menu bars and the clipboard."""

import contextlib
from typing import Any, Literal

from .._control import ControlError
from ._trace import traced
from ._watching import Watching
from ._window import Window, id_of


class Input(Watching):
    @traced()
    def pointer(self, x: float, y: float) -> None:
        self.control("pointer", x=x, y=y)

    @traced()
    def click(self, x: float, y: float, button: str | int = "left", count: int = 1) -> None:
        self._send("click", x=x, y=y, button=button, count=count)

    @traced()
    def button(self, button: str | int, pressed: bool) -> None:
        self.control("button", button=button, pressed=pressed)

    @traced()
    def drag(
        self,
        x1: float,
        y1: float,
        x2: float,
        y2: float,
        button: str | int = "left",
        patience: float = 0.5,
    ) -> None:
        """Programs have `patience` seconds to begin drag-and-drop, and as long to answer it."""
        self._send("drag", x1=x1, y1=y1, x2=x2, y2=y2, button=button, patience=patience)

    @traced()
    def scroll(self, dx: float, dy: float) -> None:
        """In wheel steps, right and down."""
        self.control("scroll", dx=dx, dy=dy)

    @traced()
    def touch(
        self, phase: Literal["down", "motion", "up"], finger: int = 0, x: float = 0, y: float = 0
    ) -> None:
        self._send("touch", phase=phase, id=finger, x=x, y=y)

    @traced()
    def key(self, combination: str | int) -> None:
        """Taps a combination such as "ctrl+c", or a Linux key code."""
        self.control("key", key=combination)

    @traced()
    def key_down(self, key: str | int) -> None:
        self.control("key", key=key, pressed=True)

    @traced()
    def key_up(self, key: str | int) -> None:
        self.control("key", key=key, pressed=False)

    @traced()
    def type(self, text: str) -> None:
        """Any Unicode text, under any layout."""
        self._send("type", text=text)

    @traced()
    def choose_menu(
        self, window: Window | int, menu: str, item: str, timeout: float | None = None
    ) -> None:
        """From a PlexyDesk window's menu bar, by title and label, once the item is enabled."""
        __tracebackhide__ = True
        wanted = {"menu": menu, "label": item, "enabled": True}.items()
        # After a time-out, the server's refusal says what there is instead.
        with contextlib.suppress(TimeoutError):
            self.wait_until(
                lambda: any(wanted <= each.items() for each in self.menu_items(window)), "", timeout
            )
        self.control("choose", id=id_of(window), menu=menu, label=item)

    def menu_items(self, window: Window | int) -> list[dict[str, Any]]:
        return list(self.control("menu", id=id_of(window)))

    def _send(self, command: str, **fields: object) -> None:
        __tracebackhide__ = True
        if doubt := self.control(command, strict=self.strict or None, **fields):
            self._warn(doubt["warning"])

    # The clipboard.

    @traced(None)
    def copy(self, data: str | bytes, mime_type: str | None = None, primary: bool = False) -> None:
        self._connection().copy(
            data.encode() if isinstance(data, str) else data, mime_type, primary
        )

    def paste(self, primary: bool = False) -> str:
        """Empty if the clipboard is."""
        # Asking first would leave its owner a moment in which to clear it.
        try:
            return self.paste_bytes(primary=primary).decode(errors="replace")
        except ControlError as error:
            if str(error).endswith(" is empty"):
                return ""
            raise

    def paste_bytes(self, mime_type: str | None = None, primary: bool = False) -> bytes:
        """Without a type: text, else the first on offer. Raises ControlError if it is absent."""
        return b"".join(self._connection().paste(mime_type, primary, self.timeout))
