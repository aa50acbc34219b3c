"""Turns flags and environment variables into Options.

A flag beats PLEXY_BRIDGE_NAME, which beats SOMMELIER_NAME.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, NoReturn

from plexyd import __version__
from plexyd.protocol.constants import Mod
from plexyd.system.client_socket import find_socket

from .options import BASE_CURSOR_SIZE, Accelerator, Options

_PREFIXES = ("PLEXY_BRIDGE_", "SOMMELIER_")
_VIRTWL = (
    "VirtWL is a device of ChromeOS kernels, and plexy-bridge does not use it; "
    "for a program in a VM or on another machine, run waypipe through the bridge"
)
_MODIFIERS = {
    "shift": Mod.SHIFT,
    "control": Mod.CTRL,
    "ctrl": Mod.CTRL,
    "alt": Mod.ALT,
    "super": Mod.SUPER,
}
_SWITCHES = {
    **dict.fromkeys(("1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}


class UsageError(Exception):
    """The text is one line that names the flag or variable and the cause."""


def _name(text: str) -> str:
    if not text:
        raise ValueError("it is empty")
    return text


def _switch(text: str) -> bool:
    if text.lower() not in _SWITCHES:
        raise ValueError(f"{text!r} is neither 1 nor 0")
    return _SWITCHES[text.lower()]


def _number(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if low <= float(text) <= high:
                return float(text)
        except ValueError:
            pass
        raise ValueError(f"{text!r} is not a number from {low:g} to {high:g}")

    return parse


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _buckets(text: str) -> tuple[int, ...]:
    return tuple(sorted(round(_number(10, 2000)(item)) for item in _items(text)))


def _accelerator(text: str) -> Accelerator:
    # It brings ctypes, whose memory only a bridge with accelerators should carry.
    from plexyd.system import xkb

    match = re.fullmatch(r"((?:<[^<>]*>)*)([^<>]+)", text)
    if match is None:
        raise ValueError(f"{text!r} is not like <Control><Alt>Delete")
    modifiers = 0
    for name in re.findall(r"<([^<>]*)>", match[1]):
        if name.lower() not in _MODIFIERS:
            raise ValueError(f"{name!r} is not Shift, Control, Alt or Super")
        modifiers |= _MODIFIERS[name.lower()]
    keysym = xkb.keysym_from_name(match[2])
    if not keysym:
        raise ValueError(f"{match[2]!r} is not an XKB keysym")
    return Accelerator(modifiers, xkb.keysym_to_lower(keysym))


def _accelerators(text: str) -> frozenset[Accelerator]:
    return frozenset(map(_accelerator, _items(text)))


def _driver(*names: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.startswith("virtwl"):
            raise ValueError(_VIRTWL)
        if text not in names:
            raise ValueError(f"{text!r} is not one of {', '.join(names)}")
        return text

    return parse


def _virtwl(text: str) -> NoReturn:
    raise ValueError(_VIRTWL)


class _Setting(NamedTuple):
    name: str
    parse: Callable[[str], object]
    metavar: str | None  # None for a switch
    help: str
    aliases: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


# fmt: off
_SETTINGS = (
    _Setting("display", _name, "PATH",
             "the host's socket (default: $PLEXY_SOCKET, then /tmp/plexy.sock)"),
    _Setting("parent", _switch, None,
             "listen on the first free wayland-N and serve each connection in a child process"),
    _Setting("socket", _name, "NAME",
             "as --parent, on this name in $XDG_RUNTIME_DIR or this absolute path"),
    _Setting("x11", _switch, None,
             "run a rootless Xwayland and set DISPLAY; with --parent, serve Wayland as well",
             aliases=("-X",)),
    _Setting("scale", _number(0.1, 10), "S",
             "density multiplier, 0.1 to 10: at 0.5 programs draw half as many pixels a side "
             "(default: 1)"),
    _Setting("dpi", _buckets, "LIST",
             "tell programs the nearest of these densities, as in 72,96,160,240 "
             "(default: the exact one)"),
    _Setting("accelerators", _accelerators, "LIST",
             "keys that programs do not get, as in '<Alt>Bracketright,Super_L'",
             aliases=("--accelerator",)),
    _Setting("shm_driver", _driver("noop", "copy", "dmabuf"), "noop|copy|dmabuf",
             "pass shared memory on, or copy its damage into the bridge's own memory or "
             "DMA-BUFs (default: noop)"),
    _Setting("data_driver", _driver("noop", "copy"), "noop|copy",
             "pass clipboard descriptors on, or forward through the bridge's own pipe "
             "(default: noop)"),
    _Setting("reconnect_timeout", _number(0, 86400), "SECONDS",
             "how long programs wait for a host that crashed or restarts (default: 600)"),
    _Setting("virtwl_device", _virtwl, "PATH", "not supported: use waypipe"),
)
# fmt: on


def _read_flags(arguments: Sequence[str]) -> dict[str, Any]:
    # The bridge that plexyd starts has no flags, and would carry this memory all its life.
    import argparse

    class Parser(argparse.ArgumentParser):
        def error(self, message: str) -> NoReturn:
            raise UsageError(message)

    parser = Parser(
        prog="plexy-bridge",
        usage="%(prog)s [OPTION...] [COMMAND [ARG...]]",
        description="Runs Wayland and X11 programs on plexyd. With a COMMAND, the bridge ends "
        "with it and returns its status. Without one, it prints the variables that lead "
        "programs to it and serves them until the host quits.",
        epilog="Each option is also a variable: --shm-driver is PLEXY_BRIDGE_SHM_DRIVER, or else "
        "SOMMELIER_SHM_DRIVER. Flags win. A switch takes 1 or 0.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    for setting in _SETTINGS:
        form: dict[str, Any] = {"metavar": setting.metavar}
        if setting.metavar is None:
            form = {"action": "store_const", "const": "1"}
        flags = sorted((setting.flag, *setting.aliases), key=lambda flag: flag[1] == "-")
        parser.add_argument(*flags, dest=setting.name, help=setting.help, **form)
    parser.add_argument(
        "command", nargs=argparse.REMAINDER, metavar="COMMAND", help="the program to wrap"
    )
    return vars(parser.parse_args(arguments))


def _variable(setting: _Setting) -> tuple[str, str | None]:
    for prefix in _PREFIXES:
        name = prefix + setting.name.upper()
        text = os.environ.get(name)
        # For a list, empty is a value of its own.
        if text or (text is not None and setting.metavar == "LIST"):
            return name, text
    return "", None


def _cursor_size() -> int:
    try:
        return round(_number(1, 1024)(os.environ.get("XCURSOR_SIZE", "")))
    except ValueError:
        return BASE_CURSOR_SIZE


def parse(arguments: Sequence[str]) -> Options:
    return options_from(_read_flags(arguments))


def options_from(flags: dict[str, Any], ignored_variables: Collection[str] = ()) -> Options:
    """`flags` has the text of those that were given, by their settings' names."""
    values: dict[str, Any] = {}
    for setting in _SETTINGS:
        origin, text = setting.flag, flags.get(setting.name)
        if text is None and setting.name not in ignored_variables:
            origin, text = _variable(setting)
        if text is not None:
            try:
                values[setting.name] = setting.parse(text)
            except ValueError as error:
                raise UsageError(f"{origin}: {error}") from None
    values["display"] = os.path.abspath(find_socket(values.get("display")))
    command = flags.get("command", [])
    if command[:1] == ["--"]:
        command = command[1:]
    return Options(**values, cursor_size=_cursor_size(), command=tuple(command))
