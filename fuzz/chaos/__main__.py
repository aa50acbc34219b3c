"""Kills, stops and restarts a headless plexyd under busy programs, and checks its promises."""

import argparse
import time

from plexy.testing import Desktop

from .run import Run

_PATIENCE_SECONDS = 60


def main() -> None:
    parser = argparse.ArgumentParser("python -m fuzz.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="default 1")
    parser.add_argument("--seconds", type=float, default=0, help="go on for at least this long")
    parser.add_argument("--steps", type=int, default=24, help="and this many steps; default 24")
    parser.add_argument(
        "--absence", type=float, default=6, help="the server's longest; default 6 s"
    )
    options = parser.parse_args()
    end, steps = time.monotonic() + options.seconds, 0
    with Desktop(size=(1024, 768), timeout=_PATIENCE_SECONDS) as desktop:
        try:
            run = Run(desktop, options.seed, options.absence)
            while steps < options.steps or time.monotonic() < end:
                run.step()
                steps += 1
        except Exception:
            print(f"seed {options.seed} fails after {steps} steps")
            print(f"server:\n{desktop.log[-4000:]}\nprograms:\n{desktop.program_output[-4000:]}")
            raise
    print(f"{steps} steps with seed {options.seed}: every promise held")


if __name__ == "__main__":
    main()
