"""plexy-mcp: a desktop for an agent, over the Model Context Protocol.

`tools` are what it offers, each a few lines over `plexy.testing`. `serving` joins them to the SDK,
and `lifetime` sees that nothing outlives the client. Installed scripts import `main` from here.
"""

import argparse
import importlib.util
import re
import sys

from plexyd import __version__

from .._errors import Error

_DESKTOP_OPTIONS = ("size", "scale", "x11")


def main() -> int:
    options = _parse(sys.argv[1:])
    if importlib.util.find_spec("mcp") is None:
        return _fail("the MCP SDK is not installed: pip install 'plexyd[mcp]'")
    from ..testing import Desktop
    from . import lifetime
    from .attached import AttachedDesktop

    def open_desktop() -> Desktop:
        if options.socket is not None:
            return AttachedDesktop(options.socket)
        given = {name: getattr(options, name) for name in _DESKTOP_OPTIONS}
        return Desktop(strict=True, **{name: value for name, value in given.items() if value})

    def serve(desktop: Desktop) -> int:
        # The SDK takes a second to load, which a bad option need not wait for.
        try:
            from . import serving
        except ImportError as error:
            return _fail(f"the MCP SDK is unusable ({error}): pip install --upgrade 'plexyd[mcp]'")
        serving.serve(desktop)
        return 0

    try:
        return lifetime.run(open_desktop, serve)
    except (Error, OSError) as error:
        return _fail(str(error).strip())


def _size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d{1,5})x(\d{1,5})", text)):
        raise argparse.ArgumentTypeError(f"expected WxH, not {text!r}")
    return int(found[1]), int(found[2])


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="plexy-mcp",
        description="Give an agent a private desktop, as an MCP server on stdin and stdout.",
        allow_abbrev=False,
    )
    parser.add_argument("--size", metavar="WxH", type=_size, help="in pixels (default: 1280x800)")
    parser.add_argument("--scale", metavar="S", help="pixels per logical pixel (default: 1)")
    parser.add_argument("--x11", action="store_true", help="give programs X11 alone")
    parser.add_argument(
        "--socket", metavar="PATH", help="drive the running desktop with this display socket"
    )
    parser.add_argument("--version", action="version", version=f"plexy-mcp {__version__}")
    options = parser.parse_args(words)
    if options.socket == "":
        parser.error("--socket needs a path")
    if options.socket and any(getattr(options, name) for name in _DESKTOP_OPTIONS):
        parser.error("--size, --scale and --x11 are for a private desktop, not for --socket")
    return options


def _fail(cause: str) -> int:
    print(f"plexy-mcp: {cause}", file=sys.stderr)
    return 1
