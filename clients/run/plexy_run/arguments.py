"""xvfb-run's command line, with the arguments that it passes to Xvfb, and our own flags."""

import getopt
from collections.abc import Iterator, Sequence
from typing import TypeVar

from plexyd.config import values

T = TypeVar("T")

HELP = """\
usage: plexy-run [OPTION...] COMMAND [ARG...]

Runs COMMAND on a private X11 display with a window manager, and exits with its
status. The options with a letter are xvfb-run's.

  -s, --server-args ARGS      Xvfb's arguments (default: -screen 0 1280x1024x24)
  -n, --server-num NUM        the display's number (default: the first free from 99)
  -a, --auto-servernum        if NUM is taken, use the next free one
  -f, --auth-file FILE        add the display's cookie to FILE, for the run
  -e, --error-file FILE       add the server's log to FILE (default: warnings to stderr)
  -p, --xauth-protocol NAME   only MIT-MAGIC-COOKIE-1
  -l, --listen-tcp            ignored, with a warning
  -w, --wait SECONDS          ignored: the display is ready when COMMAND starts
      --wayland               a whole desktop, for Wayland, X11 and PlexyDesk programs
      --scale S               pixels per logical pixel, 0.25 to 8 (default: 1)
      --live                  show the run over VNC, on a socket that only you can open
      --live-at ADDRESS       the same at a socket's path, or for anyone at [HOST:]PORT
  -h, --help                  print this and exit
      --version               print the version and exit

example:
  plexy-run sh -c 'xterm & plexyctl wait && plexyctl screenshot a.png'
"""

_SHORT = "ae:f:hln:p:s:w:"
_LONG = {
    "auto-servernum": "-a",
    "error-file=": "-e",
    "auth-file=": "-f",
    "help": "-h",
    "listen-tcp": "-l",
    "server-num=": "-n",
    "xauth-protocol=": "-p",
    "server-args=": "-s",
    "wait=": "-w",
    "wayland": "--wayland",
    "scale=": "--scale",
    "live": "--live",
    "live-at=": "--live-at",
    "version": "--version",
}
_FIRST_NUMBER = 99
# A display's TCP port would be 6000 more.
_LAST_NUMBER = 59535
_NUMBERS_TRIED = 1024
_EXTENSIONS = """
    big-requests composite damage double-buffer glx mit-shm present randr record render shape sync
    x-resource xfixes xinerama xinputextension xkeyboard xtest xvideo
"""
# Xvfb's arguments that ask for what is so anyway.
_ALREADY_SO = {
    *("-nolisten tcp", "-nolisten inet", "-nolisten inet6", "-noreset", "-br", "+render"),
    *("+xinerama", "-iglx", "-nocursor", "-dpms", "-s 0"),
    *(f"+extension {name}" for name in _EXTENSIONS.split()),
}


class UsageError(Exception):
    """The text is one line. The status is the one that xvfb-run has for the same mistake."""

    def __init__(self, text: str, status: int = 1) -> None:
        super().__init__(text)
        self.status = status


class Options:
    def __init__(self, arguments: Sequence[str]) -> None:
        try:
            pairs, self.command = getopt.getopt(list(arguments), _SHORT, list(_LONG))
        except getopt.GetoptError as error:
            raise UsageError(f"{error.msg!a}"[1:-1]) from None
        flags = {_LONG.get(f[2:]) or _LONG.get(f"{f[2:]}=") or f: value for f, value in pairs}
        self.wants_help, self.wants_version = "-h" in flags, "--version" in flags
        if not (self.command or self.wants_help or self.wants_version):
            raise UsageError("name a command to run", 2)
        self.wayland = "--wayland" in flags
        self.scale = _parsed("--scale", values.scale, flags.get("--scale", 1))
        # Empty leaves the address to the view.
        self.live = flags.get("--live-at", flags.get("--live"))
        self.error_file, self.auth_file = flags.get("-e"), flags.get("-f")
        first = _parsed("-n", values.integer(0, _LAST_NUMBER), flags.get("-n", _FIRST_NUMBER))
        is_exact = "-n" in flags and "-a" not in flags
        self.numbers = range(first, first + (1 if is_exact else _NUMBERS_TRIED))
        self.size = (1280, 1024)
        self.dpi: int | None = None
        # What was asked for and cannot be done.
        self.ignored = ["--listen-tcp"] if "-l" in flags else []
        if flags.get("-p", ".") not in (".", "MIT-MAGIC-COOKIE-1"):
            self.ignored.append(f"--xauth-protocol {flags['-p']}")
        for words in _server_arguments(flags.get("-s", "")):
            self._take_server_argument(words)

    def _take_server_argument(self, words: list[str]) -> None:
        match words:
            case ["-screen", "0", mode]:
                width, _, rest = mode.partition("x")
                height, _, depth = rest.partition("x")
                self.size = _parsed("-screen", values.size, f"{width}x{height}")
                # Xvfb once took 24+32, for 24 bits in each 32.
                if depth not in ("", "24", "24+32"):
                    self.ignored.append(f"the depth of -screen 0 {mode}, which is always 24")
            case ["-screen", *rest] if len(rest) != 2:
                raise UsageError(f"{' '.join(words)!r} is not like -screen 0 1280x1024x24")
            case ["-dpi", dots]:
                self.dpi = _parsed("-dpi", values.integer(10, 2000), dots)
            case _ if " ".join(words).lower() not in _ALREADY_SO:
                self.ignored.append(" ".join(words))


def _server_arguments(text: str) -> Iterator[list[str]]:
    """Each flag with the words that follow it."""
    group: list[str] = []
    for word in text.split():
        if group and word.startswith(("-", "+")):
            yield group
            group = []
        group.append(word)
    if group:
        yield group


def _parsed(flag: str, parse: values.Parser[T], value: object) -> T:
    try:
        return parse(value)
    except ValueError as error:
        raise UsageError(f"{flag}: {error}") from None
