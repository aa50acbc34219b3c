"""A sign at the top of every output, above full-screen windows, for each running session."""

import asyncio
import functools
from collections.abc import Callable
from typing import NamedTuple

import plexy
from plexy_apps.canvas import Canvas, Rect, text_width
from plexy_apps.theme import palette

from ..host import NAME, Host
from .presses import Presses

_WIDTH, _ROW, _STOP_WIDTH = 440, 34, 56


class Sign(NamedTuple):
    program: str
    doing: str
    stop: Callable[[], object]


class Indicator:
    def __init__(self, host: Host) -> None:
        self._display = host.display
        self._signs: list[Sign] = []
        self._shown = self._signs
        self._surfaces: dict[plexy.Output, plexy.LayerSurface] = {}
        host.listeners.append(self._update_soon)

    def add(self, sign: Sign) -> None:
        self._signs = [*self._signs, sign]
        self._update_soon()

    def remove(self, sign: Sign) -> None:
        self._signs = [each for each in self._signs if each is not sign]
        self._update_soon()

    def _update_soon(self) -> None:
        """Making a surface waits for the server, which the handler of an event must not."""
        asyncio.get_running_loop().call_soon(self._update)

    def _update(self) -> None:
        while self._surfaces and self._shown is not self._signs:
            self._surfaces.popitem()[1].close()
        self._shown = self._signs
        self._surfaces = {key: each for key, each in self._surfaces.items() if not each.closed}
        for output in self._display.outputs if self._shown and not self._display.closed else ():
            if output not in self._surfaces:
                self._surfaces[output] = surface = self._display.layer_surface(
                    "overlay",
                    min(_WIDTH, output.width),
                    _ROW * len(self._shown),
                    anchor=["top"],
                    margin=(4, 0, 0, 0),
                    output=output,
                    name=NAME,
                    format="RGBA",
                )
                presses = Presses[Sign](surface, lambda sign: sign.stop())
                surface.on_draw = functools.partial(self._draw, surface, presses)

    def _draw(self, surface: plexy.Surface, presses: Presses[Sign], frame: plexy.Frame) -> None:
        colors, canvas = palette(self._display), Canvas(frame.size, surface.scale)
        presses.targets = []
        for index, sign in enumerate(self._shown):
            rect = Rect(0, index * _ROW, surface.width, _ROW - 4)
            canvas.box(rect, colors.window, 15)
            canvas.outline(rect, colors.danger, 15)
            canvas.box(Rect(12, rect.y + 10, 10, 10), colors.danger, 5)
            # A long name gives way, so that what the program does can always be read.
            room = rect.width - 30 - _STOP_WIDTH - 16 - text_width(sign.doing, canvas.scale, 12)
            named = min(text_width(sign.program, canvas.scale, 12, bold=True) + 1, room)
            canvas.text(Rect(30, rect.y, named, rect.height), sign.program, colors.text, 12, True)
            canvas.text(rect.after(34 + named), sign.doing, colors.text, 12)
            stop = Rect(rect.right - _STOP_WIDTH - 4, rect.y + 4, _STOP_WIDTH, rect.height - 8)
            canvas.box(stop, colors.danger, 11)
            canvas.text(stop, "Stop", colors.on_accent, 12, bold=True, align="center")
            presses.targets.append((stop, sign))
        frame.paste(canvas.image)
