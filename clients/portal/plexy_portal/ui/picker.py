"""Lets the user point at a place on any output."""

import asyncio
import functools

import plexy

from ..errors import DeniedError
from ..host import NAME

Place = tuple[plexy.Output, float, float]


async def pick_place(display: plexy.Display) -> Place:
    """Escape, or any button but the left, denies."""
    answers = asyncio.Queue[Place | None]()

    def clicked(output: plexy.Output, event: plexy.ButtonEvent) -> None:
        answers.put_nowait((output, event.x, event.y) if event.button == "left" else None)

    def touched(output: plexy.Output, event: plexy.TouchEvent) -> None:
        answers.put_nowait((output, event.x, event.y))

    def key(event: plexy.KeyEvent) -> None:
        if event.name == "Escape":
            answers.put_nowait(None)

    covers = []
    try:
        for output in display.outputs:
            cover = display.layer_surface(
                "overlay",
                exclusive_zone=-1,
                keyboard="exclusive",
                output=output,
                name=f"{NAME}-picker",
                format="RGBA",
            )
            covers.append(cover)
            cover.cursor = "crosshair"
            cover.on_draw = lambda frame: frame.fill((0, 0, 0, 0))
            cover.on_button_release = functools.partial(clicked, output)
            cover.on_touch = functools.partial(touched, output)
            cover.on_key = key
            cover.on_close = lambda: answers.put_nowait(None)
        if not covers or (place := await answers.get()) is None:
            raise DeniedError
        return place
    finally:
        for cover in covers:
            cover.close()
