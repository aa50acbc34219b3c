"""plexyctl's command line. An argument's name is the control command's field."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    _Argument = tuple[str, dict[str, Any]]


class UsageError(Exception):
    """The command line is wrong."""


class Options:
    def __init__(self, command: str, socket: str | None = None, json: bool = False, **fields: Any):
        self.command = command
        self.socket = socket
        self.json = json
        self.fields = fields


def number(text: str) -> float:
    if not abs(value := float(text)) < float("inf"):
        raise ValueError(text)
    return value


def positive_number(text: str) -> float:
    if not 0 < (value := float(text)) <= 1e6:
        raise ValueError(text)
    return value


def on_or_off(text: str) -> bool:
    return bool(("off", "on").index(text.lower()))


def boxes(text: str) -> list[tuple[int, int, int, int]]:
    found = [map(int, box.split(",")) for box in text.split("+")]
    return [(x, y, width, height) for x, y, width, height in found]


def _value(name: str, metavar: str, help: str, kind: Any = str, **more: Any) -> _Argument:
    return name, {"metavar": metavar, "help": help, "type": kind, **more}


def _switch(name: str, help: str) -> _Argument:
    return name, {"action": "store_true", "help": help}


def _point(suffix: str = "", kind: Any = number) -> list[_Argument]:
    return [
        _value(f"x{suffix}", f"X{suffix}", "logical distance from the layout's left", kind),
        _value(f"y{suffix}", f"Y{suffix}", "logical distance from the layout's top", kind),
    ]


_ID = _value("id", "ID", "the window, as `plexyctl windows` lists it", int)
_ON = _value("on", "on|off", "on by default", on_or_off, nargs="?")
_NAME = _value("name", "NAME", "the output, as `plexyctl outputs` lists it")
_OUTPUT = _value("--output", "NAME", "this output (default: the first)")
_CURSOR = _switch("--cursor", "include the cursor")
_SCALE = _value("--scale", "S", "pixels per logical pixel, 0.25 to 8", number)
_BUTTON = _value("--button", "B", "left (default), right, middle, back, forward or a Linux code")
_STRICT = _switch("--strict", "fail, and not only warn, if the input cannot arrive")
_TIMEOUT = _value("--timeout", "S", "fail after this many seconds (default: 30)", number)
_PRIMARY = _switch("--primary", "the primary selection, not the clipboard")

COMMANDS: dict[str, tuple[str, list[_Argument]]] = {
    "windows": ("list the windows, bottom first", []),
    "popups": ("list the menus and tooltips on screen, oldest first", []),
    "widgets": (
        "list programs' buttons, fields and other widgets, with their places",
        [
            _value("--window", "ID", "only those of this window and its menus", int),
            _switch("--all", "also those that are scrolled away or in hidden windows"),
        ],
    ),
    "layers": ("list the layer surfaces: panels, wallpapers, overlays", []),
    "outputs": ("list the outputs", [_switch("--all", "also the disabled ones and mirrors")]),
    "clients": ("list the programs on the display socket", []),
    "leases": ("list the connectors that are offered or leased", []),
    "stats": ("print the server's counters", []),
    "environment": ("print the variables that lead a program here, for a shell to eval", []),
    "events": ("print the full state and then each change, as JSON lines", []),
    "screenshot": (
        "save a picture of everything committed so far",
        [
            _value("file", "FILE", "where to write it: a .png, .jpg or .webp; - is stdout"),
            _value("--window", "ID", "this window's content alone, even if covered", int),
            _OUTPUT,
            _CURSOR,
        ],
    ),
    "record": (
        "save an animation of the screen, until Ctrl+C, SIGTERM or the server's end",
        [
            _value(
                "file", "FILE", "where to write it: a .png (animated), .gif, .webp, .mp4 or .webm"
            ),
            _value("--duration", "S", "stop after this many seconds", positive_number),
            _value("--fps", "N", "the most frames a second (default: 15)", positive_number),
            _OUTPUT,
            _CURSOR,
        ],
    ),
    "wait": (
        "wait until a window is on screen, and print its id",
        [
            _value("--title", "TEXT", "one whose title contains this"),
            _value("--app-id", "ID", "one with this app id"),
            _TIMEOUT,
            _switch("--gone", "wait until there is no such window"),
        ],
    ),
    "wait-popup": (
        "wait until a menu or tooltip is on screen, and print the newest one's id",
        [
            _value("--window", "ID", "one that belongs to this window", int),
            _value("--after", "ID", "one that is newer than this popup, as its submenu is", int),
            _TIMEOUT,
            _switch("--gone", "wait until there is no such popup"),
        ],
    ),
    "wait-still": (
        "wait until the picture has settled",
        [
            _value(
                "--quiet", "S", "for how long nothing may change (default: 0.3)", positive_number
            ),
            _value("--window", "ID", "look at this window's content alone", int),
            _OUTPUT,
            _value(
                "--mask", "X,Y,W,H", "ignore these pixels; several boxes are joined by +", boxes
            ),
            _TIMEOUT,
        ],
    ),
    "menu": ("list the items of a PlexyDesk window's menu bar", [_ID]),
    "choose": (
        "choose an item from a PlexyDesk window's menu bar",
        [
            _ID,
            _value("menu", "MENU", "the menu's title"),
            _value("label", "ITEM", "the item's label"),
        ],
    ),
    "move": ("put a window's content at a place", [_ID, *_point(kind=int)]),
    "resize": (
        "ask a window to take a size",
        [
            _ID,
            _value("width", "W", "logical width", int),
            _value("height", "H", "logical height", int),
        ],
    ),
    "focus": ("raise a window and give it the keyboard", [_ID]),
    "close": (
        "ask a window to close",
        [
            _value(
                "id",
                "ID",
                "the window; with --force, also a layer surface (default: what has the keyboard)",
                int,
                nargs="?",
                default=0,
            ),
            _switch("--force", "disconnect its program"),
        ],
    ),
    "maximize": ("make a window fill what the panels leave", [_ID]),
    "fullscreen": ("make a window fill its output", [_ID]),
    "minimize": ("hide a window", [_ID]),
    "above": ("keep a window on top of the others", [_ID, _ON]),
    "sticky": ("keep a window on all workspaces", [_ID, _ON]),
    "restore": ("undo minimize, or else fullscreen, maximize or snap", [_ID]),
    "snap": ("make a window fill half its output", [_ID, _value("side", "SIDE", "left or right")]),
    "workspace": (
        "print the current workspace, or switch to another",
        [_value("number", "N", "counted from 1", int, nargs="?")],
    ),
    "move-to-workspace": (
        "send a window to a workspace",
        [_ID, _value("number", "N", "counted from 1", int)],
    ),
    "pointer": ("move the pointer", _point()),
    "click": (
        "move the pointer and click",
        [*_point(), _BUTTON, _value("--count", "N", "2 is a double click", int), _STRICT],
    ),
    "drag": (
        "press at one place, move, and release at another",
        [
            *_point("1"),
            *_point("2"),
            _BUTTON,
            _value(
                "--patience",
                "S",
                "how long to wait for drag-and-drop to begin (default: 0.5)",
                number,
            ),
            _STRICT,
        ],
    ),
    "scroll": (
        "turn the wheel where the pointer is",
        [_value("dx", "DX", "steps right", number), _value("dy", "DY", "steps down", number)],
    ),
    "key": (
        "press and release key combinations",
        [_value("keys", "KEYS", "such as ctrl+c, Enter or alt+F4", nargs="+")],
    ),
    "type": (
        "type any Unicode text, under any layout",
        [_value("text", "TEXT", "put -- before text that starts with a dash"), _STRICT],
    ),
    "capture": (
        "send input to libei receivers and not to the desktop, or print whether it goes there",
        [_value("state", "STATE", "on, off or toggle", nargs="?")],
    ),
    "copy": (
        "copy stdin to the clipboard",
        [_value("--type", "MIME", "the data's type (default: UTF-8 text)"), _PRIMARY],
    ),
    "paste": (
        "write the clipboard to stdout",
        [
            _value("--type", "MIME", "the type to ask for (default: text, else the first)"),
            _PRIMARY,
            _switch("--list-types", "print the types on offer instead"),
        ],
    ),
    "output add": (
        "add a virtual output on the headless backend, and print its name",
        [_value("size", "WxH", "its pixels"), _SCALE],
    ),
    "output remove": ("remove a virtual output", [_NAME]),
    "output set": (
        "change an output until the server ends",
        [
            _NAME,
            _SCALE,
            _value("--position", "X,Y", "its corner in the layout"),
            _value("--mode", "M", "WxH or WxH@HZ"),
            _value("--transform", "T", "normal, 90, 180, 270, flipped or flipped-90, -180, -270"),
            _value("--power", "on|off", "switch its picture on or off", on_or_off),
            _value("--enabled", "on|off", "off takes it out of the layout", on_or_off),
            _value("--mirror", "NAME", "show what that output shows; `none` ends it"),
            _switch("--test", "only find out whether it would work"),
        ],
    ),
    "reload": ("read the config file again; a bad one changes nothing", []),
    "restart": ("replace the server with a new one, while programs carry on", []),
    "quit": ("end the server and all that it started", []),
    "-": ("run the commands on stdin, one a line, until one fails", []),
}
