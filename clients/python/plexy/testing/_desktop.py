"""A private desktop, and what a test can do on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from .._checks import check_tuple
from ._finding import Finding
from ._seeing import Seeing
from ._trace import traced
from ._window import Window, id_of

if TYPE_CHECKING:
    import os


class Desktop(Finding, Seeing):
    """Starts a plexyd of its own. Use it in a `with` block, or call `shut_down`.

    `config` is the text of its config file, `args` are further flags, and `env` adds to its
    environment. `timeout` is the default for every wait. Input takes logical coordinates, and
    returns once its events are in the client's socket. With `strict`, a crashed program and input
    that cannot arrive are errors, and not warnings. `live` shows it over VNC.
    """

    def __init__(
        self,
        *,
        size: tuple[int, int] = (1280, 800),
        scale: float | None = None,
        refresh: float | None = None,
        decorations: bool = True,
        config: str = "",
        args: Sequence[str] = (),
        env: Mapping[str, str] | None = None,
        backend: str = "headless",
        timeout: float = 30,
        renderer: str | None = None,
        x11: bool = False,
        strict: bool = False,
        live: bool | str | os.PathLike[str] = False,
    ) -> None:
        check_tuple(size, "width, height", "size")
        if isinstance(args, str):
            raise TypeError(f"args must be a list of words, not {args!r}")
        flags = [f"--backend={backend}", f"--size={size[0]}x{size[1]}"]
        flags += [f"--scale={scale}"] if scale is not None else []
        flags += [f"--refresh={refresh}"] if refresh is not None else []
        flags += [] if decorations else ["--no-decorations"]
        flags += [f"--renderer={renderer}"] if renderer else []
        flags += ["--x11-root"] if x11 else []
        super().__init__([*flags, *args], config, env or {}, timeout, strict)
        if live:
            self._show_live(None if live is True else str(live))

    # Windows. A new size shows once the program has drawn at it.

    @traced("after")
    def move(self, window: Window | int, x: int, y: int) -> None:
        self.control("move", id=id_of(window), x=x, y=y)

    @traced()
    def resize(self, window: Window | int, width: int, height: int) -> None:
        self.control("resize", id=id_of(window), width=width, height=height)

    @traced()
    def focus(self, window: Window | int) -> None:
        self.control("focus", id=id_of(window))

    @traced()
    def close(self, window: Window | int, force: bool = False) -> None:
        self.control("close", id=id_of(window), force=force)

    @traced()
    def maximize(self, window: Window | int) -> None:
        self.control("maximize", id=id_of(window))

    @traced()
    def fullscreen(self, window: Window | int) -> None:
        self.control("fullscreen", id=id_of(window))

    @traced()
    def minimize(self, window: Window | int) -> None:
        self.control("minimize", id=id_of(window))

    @traced()
    def restore(self, window: Window | int) -> None:
        self.control("restore", id=id_of(window))

    # Outputs.

    @traced()
    def add_output(self, width: int, height: int, scale: float | None = None) -> str:
        """Returns its name."""
        return str(self.control("output-add", size=[width, height], scale=scale)["name"])

    @traced()
    def remove_output(self, name: str) -> None:
        self.control("output-remove", name=name)

    @traced()
    def set_output(
        self,
        name: str,
        *,
        scale: float | None = None,
        position: tuple[int, int] | None = None,
        mode: str | None = None,
        transform: str | int | None = None,
        power: bool | None = None,
        enabled: bool | None = None,
        mirror: str | None = None,
    ) -> None:
        self.control(
            "output-set",
            name=name,
            scale=scale,
            position=position,
            mode=mode,
            transform=transform,
            power=power,
            enabled=enabled,
            mirror=mirror,
        )

    # The frame clock.

    def stop_clock(self) -> None:
        """From now on frames happen only in `step`, and their times are one period apart."""
        self.control("clock", stepped=True)

    @traced("after")
    def step(self, frames: int = 1, patience: float = 2) -> None:
        """After each frame, a program that drew for it has `patience` seconds to draw again."""
        for _ in range(frames):
            self.control("step", patience=patience)

    def resume_clock(self) -> None:
        self.control("clock", stepped=False)
