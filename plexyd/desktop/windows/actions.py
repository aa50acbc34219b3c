"""What key bindings can do to windows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import State
from .switcher import Switcher

if TYPE_CHECKING:
    from ..desktop import Desktop
    from .window import Window


def toggle_maximized(window: Window) -> None:
    if window.geometry.hints.resizable or window.geometry.tiling:
        window.maximize(window.geometry.layout != State.MAXIMIZED)


def _snap(window: Window, side: str) -> None:
    """The opposite direction frees a snapped window."""
    opposite = {"left": State.TILED_RIGHT, "right": State.TILED_LEFT}.get(side)
    if window.geometry.layout == opposite:
        window.restore()
    elif window.geometry.hints.resizable:
        window.snap(side)


def register_actions(desktop: Desktop) -> None:
    def register(name: str, action: Callable[[str], None]) -> None:
        desktop.actions[name] = lambda argument: action(argument.lower())

    def on_window(name: str, action: Callable[[Window, str], None]) -> None:
        def run(argument: str) -> None:
            window = desktop.focus.window
            if window is not None and window.is_ordinary:
                action(window, argument)

        register(name, run)

    def workspace(argument: str) -> int:
        return desktop.windows.workspaces.number(argument)

    on_window("close", lambda window, _: window.close())
    on_window("force-close", lambda window, _: window.force_close())
    on_window("maximize", lambda window, _: toggle_maximized(window))
    on_window("fullscreen", lambda window, _: window.fullscreen(not window.geometry.fullscreen))
    on_window("minimize", lambda window, _: window.minimize())
    on_window("snap", _snap)
    on_window("move-to-workspace", lambda window, text: window.send_to_workspace(workspace(text)))
    register("workspace", lambda text: desktop.windows.workspaces.switch(workspace(text)))
    register("cycle", Switcher(desktop).step)
