"""The config file's keys, and how each becomes a setting."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from . import keyboard, values
from .general import GENERAL
from .model import (
    DEFAULT_BINDINGS,
    Binding,
    Config,
    ConfigError,
    DeviceRule,
    IdleConfig,
    KeyboardConfig,
    Limits,
    OutputConfig,
    PointerConfig,
    Rule,
    SessionConfig,
    Theme,
)
from .toml_text import parse_toml
from .values import Parser, boolean, byte_count, integer, number

T = TypeVar("T")

MAX_FILE_BYTES = 1 << 20


def read_config(path: str, overrides: Mapping[str, Any] | None = None) -> Config:
    """`overrides` replace general keys before the settings are checked against each other."""
    shown = path if path.isprintable() else repr(path)
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise ValueError("the file is larger than 1 MiB")
        config = _config(parse_toml(data))._replace(**overrides or {})
        _check_rule_workspaces(config)
        return config
    except OSError as error:
        raise ConfigError(f"{shown}: {error.strerror}") from None
    except ValueError as error:
        raise ConfigError(f"{shown}: {error}") from None


class _BadKeyError(ValueError):
    """Each enclosing table puts its own key in front, giving a path such as `rules[2].size`."""

    def __init__(self, key: str, cause: object) -> None:
        self.key: str = key if key.isprintable() else repr(key)
        self.cause: object = cause
        if isinstance(cause, _BadKeyError):
            self.key += cause.key if cause.key.startswith("[") else f".{cause.key}"
            self.cause = cause.cause
        super().__init__(f"{self.key}: {self.cause}")


def _under(key: str, parse: Parser[T], value: object) -> T:
    try:
        return parse(value)
    except ValueError as error:
        raise _BadKeyError(key, error) from None


def _entries(table: object, spell: Parser[str]) -> Iterator[tuple[str, str, object]]:
    """Yields each key as written, the key normalised by `spell`, and its value."""
    if not isinstance(table, dict):
        raise ValueError("expected a table, under a heading in single brackets")
    seen: dict[str, str] = {}
    for written, value in table.items():
        key = _under(written, spell, written)
        if seen.setdefault(key, written) != written:
            raise _BadKeyError(written, f"already set, as {seen[key]!r}")
        yield written, key, value


def _plain_key(written: object) -> str:
    return values.name(written).lower().replace("-", "_")


# The section that each key belongs in, for the error about a key under the wrong heading.
_homes: dict[str, str] = {}


def _section(home: str, make: Callable[..., T], /, **parsers: Parser[Any]) -> Parser[T]:
    for key in parsers:
        _homes.setdefault(key, home)

    def parse(table: object) -> T:
        fields = {}
        for written, key, value in _entries(table, _plain_key):
            if key in parsers:
                fields[key] = _under(written, parsers[key], value)
            elif key in _homes:
                raise _BadKeyError(written, f"unknown key here; it belongs {_homes[key]}")
            else:
                raise _BadKeyError(written, f"unknown key; {values.suggestion(key, parsers)}")
        return make(**fields)

    return parse


class _ByOutputName(Mapping[str, OutputConfig]):
    """Finds eDP-1 under edp-1 too."""

    def __init__(self, table: object) -> None:
        self._outputs = {
            key: _under(written, _output, value)
            for written, key, value in _entries(table, lambda name: values.name(name).lower())
        }
        for written, key, _ in _entries(table, lambda name: values.name(name).lower()):
            if key and (self._outputs[key].mirror or "").lower() == key:
                raise _BadKeyError(written, _BadKeyError("mirror", "it cannot mirror itself"))

    def __getitem__(self, name: str) -> OutputConfig:
        return self._outputs[name.lower()]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __len__(self) -> int:
        return len(self._outputs)

    def __repr__(self) -> str:
        return repr(self._outputs)


def _checked_binding(**fields: Any) -> Binding:
    binding = Binding(**fields)
    if not (binding.press or binding.release):
        raise ValueError("needs an action, as press or release")
    if binding.repeat and not binding.press:
        raise _BadKeyError("repeat", "needs press, the action to repeat")
    return binding


_binding = _section(
    "in a binding's table",
    _checked_binding,
    press=keyboard.action,
    release=keyboard.action,
    repeat=boolean,
    locked=boolean,
)


def _bindings(table: object) -> Mapping[str, str | Binding]:
    bindings: dict[str, str | Binding] = dict(DEFAULT_BINDINGS)
    own: dict[str, str | Binding] = {}
    for written, combination, value in _entries(table, keyboard.combination):
        parse: Parser[str | Binding] = _binding if isinstance(value, dict) else keyboard.action
        own[combination] = _under(written, parse, value)
    # A kiosk that has removed the keys that close must not gain a menu that closes.
    if all(own.get(key) == "none" for key, action in bindings.items() if action == "close"):
        del bindings["alt+space"]
    bindings |= own
    return {combination: action for combination, action in bindings.items() if action != "none"}


def _rules(tables: object) -> tuple[Rule, ...]:
    if not isinstance(tables, list):
        raise ValueError("each rule needs the heading [[rules]], in double brackets")
    return tuple(_under(f"[{place}]", _rule, table) for place, table in enumerate(tables, 1))


def _devices(tables: object) -> tuple[DeviceRule, ...]:
    if not isinstance(tables, list):
        raise ValueError("each device needs the heading [[devices]], in double brackets")
    return tuple(_under(f"[{place}]", _device, table) for place, table in enumerate(tables, 1))


def _checked_idle(**fields: Any) -> IdleConfig:
    idle = IdleConfig(**fields)
    if idle.command and "command_after" not in fields:
        raise _BadKeyError("command", "needs command_after, the seconds to wait")
    return idle


def _make_config(no_decorations: bool = False, **fields: Any) -> Config:
    return Config(**{"decorations": not no_decorations, **fields})


def _check_rule_workspaces(config: Config) -> None:
    for place, rule in enumerate(config.rules, 1):
        if rule.workspace is not None and rule.workspace > config.workspaces:
            cause = f"there are only {config.workspaces} workspaces"
            raise _BadKeyError(f"rules[{place}].workspace", cause)


# Keys of both [pointer] and [[devices]].
_POINTING: Mapping[str, Parser[Any]] = {
    "acceleration": values.word("adaptive", "flat"),
    "speed": number(-1, 1),
    "natural_scroll": boolean,
    "tap": boolean,
    "left_handed": boolean,
    "disable_while_typing": boolean,
    "scroll_method": values.word("auto", "two-finger", "edge", "button", "none"),
    "click_method": values.word("auto", "areas", "fingers"),
}
_config = _section(
    "at the top, before the first heading",
    _make_config,
    **GENERAL,
    no_decorations=boolean,
    autostart=values.list_of(values.command),
    outputs=_ByOutputName,
    bindings=_bindings,
    rules=_rules,
    devices=_devices,
    keyboard=_section(
        "under [keyboard]",
        lambda **fields: keyboard.checked(KeyboardConfig(**fields)),
        layout=keyboard.names,
        variant=keyboard.names,
        model=lambda value: values.name(value).lower(),
        options=keyboard.options,
        rules=values.name,
        repeat_rate=integer(0, 1000),
        repeat_delay=integer(1, 10_000),
        num_lock=boolean,
    ),
    pointer=_section(
        "under [pointer]",
        PointerConfig,
        **_POINTING,
        focus_follows_mouse=boolean,
        workspace_swipe=boolean,
        cursor_theme=values.name,
        cursor_size=integer(8, 256),
        touch_output=values.name,
    ),
    theme=_section(
        "under [theme]", Theme, dark=boolean, font=values.name, background=values.colour
    ),
    idle=_section(
        "under [idle]",
        _checked_idle,
        power_off=values.seconds,
        command=values.text,
        command_after=values.seconds,
    ),
    session=_section(
        "under [session]", SessionConfig, locker=values.command, xdg_autostart=boolean
    ),
    limits=_section(
        "under [limits]",
        Limits,
        buffer_side=integer(1, values.MAX_SIDE),
        mapped_bytes=byte_count(4096),
        surfaces=integer(1, 1 << 20),
        queued_bytes=byte_count(4096),
        clients=integer(1, 1 << 16),
        hello_seconds=number(0.01, 3600),
        clipboard_bytes=byte_count(0),
    ),
)
_output = _section(
    "under [outputs.NAME]",
    OutputConfig,
    mode=values.mode,
    scale=values.scale,
    position=values.position,
    transform=values.transform,
    power=boolean,
    enabled=boolean,
    mirror=values.mirror,
    make=values.label,
    model=values.label,
    serial=values.label,
)
_rule = _section(
    "under [[rules]]",
    Rule,
    app_id=values.text,
    title=values.text,
    fullscreen=boolean,
    maximized=boolean,
    above=boolean,
    sticky=boolean,
    decorations=boolean,
    size=values.size,
    position=values.position,
    workspace=integer(1, values.MAX_WORKSPACES),
    output=values.name,
)
_device = _section(
    "under [[devices]]",
    DeviceRule,
    name=values.name,
    kind=values.word(
        "keyboard", "mouse", "trackpoint", "touchpad", "touchscreen", "tablet", "switch"
    ),
    enabled=boolean,
    output=values.name,
    **_POINTING,
)
