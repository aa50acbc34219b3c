"""A native window: drag from the red part, drop on the blue one."""

import sys

from PIL import Image

import plexy

title = sys.argv[1]


def report(*words):
    print(*words, flush=True)


def draw(frame):
    image = Image.new("RGB", (frame.width, frame.height), "#00f")
    image.paste("#f00", (0, 0, frame.width, 100))
    frame.paste(image)


def ended(action):
    if action == "move":
        report("deleted")
    report("ended")


def start_drag(_):
    window.start_drag(f"Grüße from {title}", actions=("copy", "move"), on_end=ended)


with plexy.connect() as display:
    window = display.window(title, 300, 200)
    window.on_draw = draw
    window.on_button = start_drag
    window.on_drag_over = lambda _: report("hovering")
    window.on_drop = lambda drop: report("dropped", drop.text)
    display.run()
