"""plexy-panel: launcher, the focused program's menus, task bar, workspaces and clock.

`layout` places things without drawing, and `bar`, `dropdown` and `launcher` draw them. Desktop
entries, icons and window titles come from other programs, so a bad one is skipped and none ever
reaches a shell. An idle panel wakes only when the minute changes.
"""

import contextlib
import locale
import sys

import plexy

from ..program import command_line, connected, on_every_output
from .bar import Bar
from .clock import Clock
from .entries import find_entries
from .launcher import Launcher, launcher_size
from .programs import Programs

_NAME = "plexy-panel"


class Panel:
    def __init__(self, display: plexy.Display, clock_format: str) -> None:
        self._display = display
        self._bars: list[Bar] = []
        self._tasks: plexy.TaskList | None = None
        self._workspaces = display.workspaces()
        self._workspaces.on_change = self._update
        self._programs = Programs()
        self._clock = Clock(display, clock_format, self._update)
        on_every_output(display, self._add_bar)

    def _add_bar(self, output: plexy.Output) -> plexy.Surface:
        bar = Bar(self._display, output, self._programs, self._clock)
        self._bars.append(bar)
        try:
            self._tasks = self._display.tasks()
            self._tasks.on_change = self._update
        except plexy.RefusedError as error:
            print(f"{_NAME}: no task bar: {error}", file=sys.stderr)
        self._update()
        return bar.surface

    def _update(self) -> None:
        self._bars = [bar for bar in self._bars if not bar.surface.closed]
        for bar in self._bars:
            if self._tasks is not None:
                bar.show_tasks(self._tasks, self._workspaces)
            bar.surface.redraw()


def _run_launcher(display: plexy.Display) -> None:
    room = min((output.height for output in display.outputs), default=0) - 80
    surface = display.layer_surface(
        "overlay", *launcher_size(room), keyboard="on-demand", name="plexy-launcher", format="RGBA"
    )
    Launcher(display, surface, find_entries())
    surface.on_focus = lambda focused: None if focused else surface.close()
    display.run(until=lambda: surface.closed)


def main() -> None:
    parser = command_line(_NAME, "Show a launcher, menus, a task bar and a clock on every output.")
    parser.add_argument(
        "--clock",
        metavar="FORMAT",
        default="%a %-d %b   %H:%M",
        help="a strftime pattern, updated once a minute (default: %(default)r)",
    )
    parser.add_argument(
        "--launcher", action="store_true", help="show only the launcher, once: for a key binding"
    )
    options = parser.parse_args()
    with contextlib.suppress(locale.Error):
        locale.setlocale(locale.LC_TIME, "")
    with connected(_NAME) as display:
        if options.launcher:
            _run_launcher(display)
        else:
            Panel(display, options.clock)
            display.run()
