"""What key bindings can do to windows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...protocol.constants import State, WindowFlag
from ..base.context import Context
from ..outputs.outputs import Outputs
from .closing import Closing
from .focus_order import FocusOrder
from .manager import WindowManager
from .switcher import Switcher
from .workspaces import Workspaces

if TYPE_CHECKING:
    from .window import Window


def register_actions(
    context: Context,
    outputs: Outputs,
    windows: WindowManager,
    focus_order: FocusOrder,
    workspaces: Workspaces,
    closing: Closing,
    switcher: Switcher,
    open_menu: Callable[[Window], None],
) -> None:
    def register(name: str, action: Callable[[str], None]) -> None:
        context.actions[name] = lambda argument: action(argument.lower())

    def on_window(name: str, action: Callable[[Window, str], None]) -> None:
        def run(argument: str) -> None:
            window = focus_order.active
            if window is not None and window.is_ordinary:
                action(window, argument)

        register(name, run)

    def snap(window: Window, side: str) -> None:
        """The opposite direction frees a snapped window."""
        opposite = {"left": State.TILED_RIGHT, "right": State.TILED_LEFT}.get(side)
        if window.sizing == opposite:
            windows.restore(window)
        elif window.resizable:
            window.snap(side)

    def move_to_workspace(window: Window, text: str) -> None:
        windows.send_to_workspace(window, workspaces.number(text))

    def move_to_output(window: Window, which: str) -> None:
        from ..outputs.neighbours import find_output

        target = window.output and find_output(list(outputs), window.output, which)
        if target is not None:
            for relative in window.family():
                relative.move_to_output(target)

    on_window("close", lambda window, _: closing.ask(window))
    on_window("maximize", lambda window, _: window.toggle_maximized())
    on_window("fullscreen", lambda window, _: window.set_fullscreen(not window.fullscreen))
    on_window("minimize", lambda window, _: windows.minimize(window))
    on_window("above", lambda window, _: windows.toggle_kept(window, WindowFlag.ABOVE))
    on_window("sticky", lambda window, _: windows.toggle_kept(window, WindowFlag.STICKY))
    on_window("window-menu", lambda window, _: open_menu(window))
    on_window("snap", snap)
    on_window("move-to-workspace", move_to_workspace)
    on_window("move-to-output", move_to_output)
    register("workspace", lambda text: workspaces.switch(workspaces.number(text)))
    register("cycle", switcher.step)
