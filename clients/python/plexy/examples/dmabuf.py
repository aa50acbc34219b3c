"""Animates a full-screen window in DMA-BUFs. Any key ends it.

    python -m plexy.examples.dmabuf [udmabuf | dumb | /dev/dri/cardN]

With a dumb buffer of the card that shows it, `plexyctl stats` counts its frames as scanned out.
"""

import sys
import time

import plexy


def draw(frame: plexy.Frame) -> None:
    frame.fill((0, 90, 160))
    bar = b"\xff" * (4 * frame.width)
    top = int(time.monotonic() * 200) % frame.height
    for y in range(top, min(top + 16, frame.height)):
        frame.data[y * frame.stride : y * frame.stride + len(bar)] = bar
    window.redraw()


try:
    with plexy.connect() as display:
        # BGRX is the one format that every card's primary plane takes.
        source = sys.argv[1] if sys.argv[1:] else True
        window = display.window("DMA-BUF", fullscreen=True, format="BGRX", dmabuf=source)
        window.on_draw = draw
        window.on_key = lambda event: display.quit()
        display.run()
except plexy.Error as error:
    sys.exit(f"dmabuf.py: {error}")
