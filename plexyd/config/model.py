"""Every setting, with its default. Values here are validated and normalised.

Sections are immutable and compare by value, so after a reload a part of the server can tell
whether its own has changed.
"""

from collections.abc import Mapping
from typing import NamedTuple


class ConfigError(Exception):
    """The text is one line that names the file or option, the key and the cause."""


class OutputConfig(NamedTuple):
    """None leaves the choice to the desktop."""

    mode: tuple[int, int, int | None] | None = None  # width, height, refresh in mHz
    scale: float | None = None
    position: tuple[int, int] | None = None
    transform: int | None = None  # a protocol Transform
    power: bool | None = None
    enabled: bool | None = None
    mirror: str | None = None  # an output's name; empty is none
    # With any of these, a section is about the monitors that have them, whatever its heading.
    make: str | None = None
    model: str | None = None
    serial: str | None = None


class KeyboardConfig(NamedTuple):
    """An empty name leaves the choice to libxkbcommon, which reads XKB_DEFAULT_*."""

    layout: str = ""
    variant: str = ""
    model: str = ""
    options: str = ""
    rules: str = ""
    repeat_rate: int = 25  # per second; 0 is off
    repeat_delay: int = 600  # ms
    num_lock: bool = False


class PointerConfig(NamedTuple):
    acceleration: str = "adaptive"  # or "flat"
    speed: float = 0.0  # -1 to 1
    natural_scroll: bool = False
    tap: bool = True
    left_handed: bool = False
    cursor_theme: str = ""  # empty: XCURSOR_THEME, then "default"
    cursor_size: int = 24
    touch_output: str = ""
    disable_while_typing: bool = True
    scroll_method: str = "auto"  # or "two-finger", "edge", "button", "none"
    click_method: str = "auto"  # or "areas", "fingers"
    focus_follows_mouse: bool = False
    workspace_swipe: bool = True


class DeviceRule(NamedTuple):
    """`name` is an fnmatch pattern. None matches anything, or changes nothing."""

    name: str | None = None
    kind: str | None = None
    enabled: bool | None = None
    output: str | None = None
    acceleration: str | None = None
    speed: float | None = None
    natural_scroll: bool | None = None
    tap: bool | None = None
    left_handed: bool | None = None
    disable_while_typing: bool | None = None
    scroll_method: str | None = None
    click_method: str | None = None


class Theme(NamedTuple):
    dark: bool = True
    font: str = ""  # a family name or a file; empty: the system's sans-serif
    background: int = 0x1E2430  # 0xRRGGBB


class IdleConfig(NamedTuple):
    """Times are seconds without input; 0 is never."""

    power_off: float = 0.0
    command: str = ""
    command_after: float = 0.0


class SessionConfig(NamedTuple):
    locker: str = ""  # a shell command
    xdg_autostart: bool = True


class Rule(NamedTuple):
    """`app_id` and `title` are fnmatch patterns. None matches anything, or changes nothing."""

    app_id: str | None = None
    title: str | None = None
    fullscreen: bool | None = None
    maximized: bool | None = None
    decorations: bool | None = None
    size: tuple[int, int] | None = None
    position: tuple[int, int] | None = None
    workspace: int | None = None  # from 1
    output: str | None = None
    above: bool | None = None
    sticky: bool | None = None


class Limits(NamedTuple):
    buffer_side: int = 16384
    mapped_bytes: int = 4 << 30
    surfaces: int = 1024
    queued_bytes: int = 4 << 20
    clients: int = 1024
    hello_seconds: float = 10.0
    clipboard_bytes: int = 64 << 20


class Binding(NamedTuple):
    """A binding that is written as a table. `press` and `release` are actions, or empty."""

    press: str = ""
    release: str = ""
    repeat: bool = False
    locked: bool = False


# Lower case, with the modifiers in the order ctrl, alt, shift, super.
DEFAULT_BINDINGS: Mapping[str, str] = {
    "super+enter": 'spawn "${TERMINAL:-x-terminal-emulator}"',
    "alt+tab": "cycle next",
    "alt+shift+tab": "cycle previous",
    "alt+f4": "close",
    "super+q": "close",
    "shift+super+q": "force-close",
    "super+up": "maximize",
    "super+down": "minimize",
    "super+f": "fullscreen",
    "super+t": "above",
    "shift+super+t": "sticky",
    "alt+space": "window-menu",
    "super+left": "snap left",
    "super+right": "snap right",
    "shift+super+left": "move-to-output left",
    "shift+super+right": "move-to-output right",
    "super+escape": "toggle-capture",
    "super+l": "lock",
    "shift+super+r": "reload",
    "shift+super+e": "quit",
    **{f"super+{number}": f"workspace {number}" for number in range(1, 10)},
    **{f"shift+super+{number}": f"move-to-workspace {number}" for number in range(1, 10)},
    **{f"ctrl+alt+f{number}": f"switch-vt {number}" for number in range(1, 13)},
}


class Config(NamedTuple):
    backend: str = "auto"
    socket: str | None = None
    size: tuple[int, int] = (1920, 1080)
    scale: float = 1.0
    refresh: float = 60.0  # Hz; 0 presents as fast as clients commit
    decorations: bool = True
    drm_device: str | None = None
    lease: tuple[str, ...] = ()
    ready_fd: int | None = None
    renderer: str = "auto"
    eis: bool = True
    wayland: bool = True
    x11: bool = True
    taskbars: bool = True
    workspaces: int = 4
    autostart: tuple[str, ...] = ()  # shell commands
    outputs: Mapping[str, OutputConfig] = {}
    keyboard: KeyboardConfig = KeyboardConfig()
    pointer: PointerConfig = PointerConfig()
    bindings: Mapping[str, str | Binding] = DEFAULT_BINDINGS
    theme: Theme = Theme()
    idle: IdleConfig = IdleConfig()
    rules: tuple[Rule, ...] = ()
    limits: Limits = Limits()
    devices: tuple[DeviceRule, ...] = ()
    login_session: bool | None = None  # None leaves it to the circumstances
    session: SessionConfig = SessionConfig()
    x11_root: bool = False
