"""Locks the screen, and unlocks it on SIGUSR1, as swaylock does."""

import signal

import plexy


def _paint(surface: plexy.LockSurface) -> None:
    surface.on_draw = lambda frame: frame.fill("navy")


def main() -> None:
    with plexy.connect() as display:
        lock = display.lock(_paint)

        def finish() -> None:
            lock.unlock()
            display.roundtrip()
            display.quit()

        signal.signal(signal.SIGUSR1, lambda *_: display.call_soon(finish))
        display.run()


if __name__ == "__main__":
    main()
