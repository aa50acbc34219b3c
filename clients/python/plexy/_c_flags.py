"""plexy-config: prints what a C compiler needs to build a client."""

import argparse
import shlex
from pathlib import Path

from plexyd import __version__


def _directories() -> list[Path]:
    """Where the headers are; the library's sources are in the last."""
    package = Path(__file__).resolve().parent
    if (package / "c").is_dir():
        return [package / "c"]
    checkout = package.parents[2]
    return [checkout / "include", checkout / "clients" / "c"]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="plexy-config",
        description="Print the compiler flags for a C client. With no option, print both parts.",
        epilog="example: cc app.c $(plexy-config) -o app",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    parser.add_argument(
        "--cflags", action="store_true", help="the -I flags for plexy_protocol.h and plexy_client.h"
    )
    parser.add_argument(
        "--sources", action="store_true", help="the C library's source files, to compile with yours"
    )
    options = parser.parse_args()
    directories = _directories()
    words = []
    if options.cflags or not options.sources:
        words += [f"-I{directory}" for directory in directories]
    if options.sources or not options.cflags:
        words += sorted(str(source) for source in directories[-1].glob("*.c"))
    print(shlex.join(words))
