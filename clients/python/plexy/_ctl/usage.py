"""plexyctl's help, and its errors for a command line that is wrong."""

import argparse
import functools
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from plexyd import __version__

from .arguments import COMMANDS, UsageError


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # Lets -1920,0 be a value. By default only a plain number may start with a dash.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        if found := re.match(r"argument COMMAND: invalid choice: ('.*?')", message):
            from difflib import get_close_matches

            words = {word for name in COMMANDS for word in name.split()}
            close = get_close_matches(found[1].strip("'").lower(), words, 1)
            message = f"unknown command {found[1]}" + (
                f"; did you mean {close[0]}?" if close else ""
            )
        message = re.sub(r"invalid (\w+) value:", _expectation, message)
        raise UsageError(f"{message} (see {self.prog} --help)")


def _expectation(found: re.Match[str]) -> str:
    kinds = {"int": "a whole number", "on_or_off": "on or off", "boxes": "X,Y,W,H"}
    return f"expected {kinds.get(found[1], 'a ' + found[1].replace('_', ' '))}, not"


def _add_common(parser: argparse.ArgumentParser) -> None:
    """They work before and after the command, so neither place may set a default."""
    parser.add_argument(
        "--socket",
        metavar="PATH",
        default=argparse.SUPPRESS,
        help="the display socket (default: $PLEXY_SOCKET, then /tmp/plexy.sock)",
    )
    parser.add_argument(
        "--json", action="store_true", default=argparse.SUPPRESS, help="print the result as JSON"
    )


@functools.cache
def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="plexyctl",
        description="Look at and drive a running plexyd.",
        epilog="`plexyctl COMMAND --help` describes a command's arguments. A failure exits with 1, "
        "or with 2 for bad arguments. A server, or a clipboard's owner, that is silent for 30 s "
        "counts as one.",
    )
    _add_common(parser)
    parser.add_argument("--version", action="version", version=f"plexyctl {__version__}")
    top = parser.add_subparsers(metavar="COMMAND", required=True)
    groups = {"": top}
    for name, (summary, arguments) in COMMANDS.items():
        group, _, leaf = name.rpartition(" ")
        if group not in groups:
            about = f"add, remove or set an {group}"
            inner = top.add_parser(group, help=about, description=about.capitalize() + ".")
            groups[group] = inner.add_subparsers(metavar="COMMAND", required=True)
        description = summary[0].upper() + summary[1:] + "."
        command = groups[group].add_parser(leaf, help=summary, description=description)
        command.set_defaults(command=name.replace(" ", "-"))
        for flag, options in arguments:
            command.add_argument(flag, **options)
        _add_common(command)
    return parser


def parse(words: Sequence[str]) -> dict[str, Any]:
    return vars(_parser().parse_args(words))
