"""The entry point of the `plexyd` script and of `python -m plexyd`."""

import gc
import sys


def main() -> int:
    # Imports make many objects and no garbage. The server turns collection on when it is ready.
    gc.disable()
    from . import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
