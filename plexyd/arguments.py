"""The flags of `plexyd`, with their help and the errors for a wrong command line."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from . import __version__

_DESCRIPTION = "A display server for PlexyDesk, Wayland and X11 programs."
_EPILOG = """\
With -- COMMAND, plexyd runs it on the new desktop and exits with its status.

Each setting is also a variable (--drm-device is PLEXYD_DRM_DEVICE) and a key in
the config file (drm_device). A flag beats a variable, which beats the file.
SIGHUP reloads the file. `plexyctl --help` lists what a running server can do.

example:
  plexyd --backend headless -- sh -c 'foot & plexyctl wait && plexyctl screenshot a.png'
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"plexyd: {message} (see plexyd --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="plexyd",
        usage="plexyd [OPTION...] [-- COMMAND [ARG...]]",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        allow_abbrev=False,
        # Left to find the width itself, argparse imports shutil and three compressors.
        formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, width=80),
    )
    add = parser.add_argument
    add(
        "--backend",
        metavar="NAME",
        help="kms (a real screen), x11 or wayland (in a window), headless, or auto (the default): "
        "x11 where DISPLAY is set, else wayland where WAYLAND_DISPLAY is, else kms where a card is "
        "free, else headless",
    )
    add(
        "--socket",
        metavar="PATH",
        help="the display socket, with PATH.ctl and PATH.eis beside it (default: /tmp/plexy.sock, "
        "or a private one for a COMMAND on headless or x11)",
    )
    add("--size", metavar="WxH", help="the pixels of a headless or x11 output (default: 1920x1080)")
    add("--scale", metavar="S", help="pixels per logical pixel, 0.25 to 8 (default: 1)")
    add(
        "--refresh",
        metavar="HZ",
        help="frames per second on headless or x11 (default: 60); 0 is as fast as clients commit",
    )
    add("--config", metavar="FILE", help="default: $XDG_CONFIG_HOME/plexyd/config.toml")
    add("--ready-fd", metavar="N", help="write the socket's path to N once every socket accepts")
    add(
        "--no-decorations",
        dest="decorations",
        action="store_const",
        const=False,
        help="draw no title bars or borders",
    )
    add(
        "--x11-root",
        action="store_const",
        const=True,
        help="give the whole screen to X11, with a real root window, as plexy-run does",
    )
    add(
        "--renderer",
        metavar="NAME",
        help="cpu, gles, or auto (the default), which takes gles where there is a GPU",
    )
    add("--drm-device", metavar="PATH", help="the card for kms, such as /dev/dri/card1")
    add(
        "--lease",
        metavar="CONNECTOR",
        action="append",
        help="offer this connector for lease, besides headsets; may be repeated",
    )
    add(
        "--autostart",
        metavar="COMMAND",
        action="append",
        help="run this shell command at the start, besides the config file's; may be repeated",
    )
    add("--check-config", action="store_true", help="check the settings and exit")
    add("--example-config", action="store_true", help="print a commented config file and exit")
    add("--version", action="version", version=f"plexyd {__version__}")
    add("--diagnose", action="store_true", help="print what a bug report needs, and exit")
    return parser


def parse(arguments: Sequence[str]) -> tuple[dict[str, Any], Sequence[str]]:
    """The flags by their keys, with None for one that was not given, and the command."""
    parser = _parser()
    end = arguments.index("--") if "--" in arguments else len(arguments)
    flags, unknown = parser.parse_known_args(arguments[:end])
    if unknown and unknown[0].startswith("-"):
        parser.error(f"unknown option {unknown[0]!r}")
    if unknown:
        parser.error(f"put -- before the command {unknown[0]!r}")
    if end == len(arguments) - 1:
        parser.error("no command follows --")
    return vars(flags), arguments[end + 1 :]
