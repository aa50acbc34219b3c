"""The entry point of the `plexy-run` script and of `python -m plexy_run`."""

import gc
import sys


def main() -> int:
    # Imports make many objects and no garbage. The server turns collection on when it is ready.
    gc.disable()
    from . import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
