"""A native window that keeps drawing, opens popups, and copies on F5. See programs.py."""

import itertools
import sys

import plexy

_TICK_SECONDS = 0.1


def main(title: str, blue: int) -> None:
    with plexy.connect() as display:
        window = display.window(title, 240, 160)
        frames, ticks, popups = itertools.count(), itertools.count(), list[plexy.Popup]()

        def draw(frame: plexy.Frame) -> None:
            frame.fill((255, next(frames) % 200, blue))

        def key(event: plexy.KeyEvent) -> None:
            print("key", event.shortcut, flush=True)
            if event.name == "F5":
                display.clipboard.copy(f"from {title}")

        def tick() -> None:
            display.call_later(_TICK_SECONDS, tick)
            print("tick", flush=True)
            window.redraw()
            if popups:
                popups.pop().close()
            elif next(ticks) % 3 == 0:
                popups.append(window.popup(200, 120, 60, 60))
                popups[0].on_draw = lambda frame: frame.fill((255, 0, blue))

        window.on_draw, window.on_key = draw, key
        tick()
        display.run()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
