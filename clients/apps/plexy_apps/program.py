"""What the apps' `main` functions share."""

import argparse
import contextlib
import signal
import sys
from collections.abc import Callable, Iterator

import plexy
from plexyd import __version__

# As long as the bridge waits, so that the programs that outlive a crash still have their panel.
_RECONNECT_SECONDS = 600


def command_line(name: str, description: str) -> argparse.ArgumentParser:
    # An abbreviation that works today would break when a flag is added.
    parser = argparse.ArgumentParser(prog=name, description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"{name} {__version__}")
    return parser


@contextlib.contextmanager
def connected(name: str) -> Iterator[plexy.Display]:
    """A display for the program `name`, which exits with one line if the display fails."""
    try:
        with plexy.connect(name=name, reconnect_timeout=_RECONNECT_SECONDS) as display:
            signal.signal(signal.SIGTERM, lambda *_: display.quit())
            display.on_error = lambda error: print(f"{name}: {error}", file=sys.stderr)
            yield display
    except plexy.Error as error:
        sys.exit(f"{name}: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def on_every_output(display: plexy.Display, make: Callable[[plexy.Output], plexy.Surface]) -> None:
    """Keeps one surface from `make` on each output, as outputs come and go."""
    surfaces: dict[plexy.Output, plexy.Surface] = {}

    def update() -> None:
        for output, surface in list(surfaces.items()):
            if surface.closed or output not in display.outputs:
                surfaces.pop(output).close()
        for output in display.outputs:
            if output not in surfaces and not display.closed:
                surfaces[output] = make(output)

    display.on_outputs = update
    update()
