"""The way in, which settles how the rest is imported."""

import gc
import sys

from .quick_imports import load_argparse_and_logging


def main() -> int:
    # Start-up makes many objects and no garbage. The server turns collection on when it is ready.
    gc.disable()
    load_argparse_and_logging()
    from . import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
