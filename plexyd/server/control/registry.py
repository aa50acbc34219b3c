"""One decorator makes a function a control command.

A request's fields are the function's parameters after the peer, checked against their annotations,
so a command's module must not postpone those. Keyword-only parameters are no fields: they name
the parts that it is given. A coroutine may take its time: its peer waits, nobody else does.
"""

from collections.abc import Callable
from inspect import Parameter, iscoroutinefunction, signature
from types import UnionType
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

from ..._wire import Descriptor
from ...config import values
from ..errors import CommandError

F = TypeVar("F", bound=Callable[..., object])
T = TypeVar("T")

_LARGEST_NUMBER = 2.0**63
_TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
}


class WithDescriptor(NamedTuple):
    """A result that comes with a descriptor, by SCM_RIGHTS on the reply's first byte."""

    result: object
    descriptor: Descriptor


class Command:
    """Its traits:

    only_waits   It is dropped when its peer hangs up; other commands run to the end.
    is_input     Its reply does not wait for the saved state to be brought up to date.
    awaits_x11   With a real X11 root, it replies once X11's tools would see the same windows.
    has_payload  Raw bytes follow the request's line.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        only_waits: bool = False,
        is_input: bool = False,
        has_payload: bool = False,
        awaits_x11: bool = False,
    ) -> None:
        self.awaits_x11 = awaits_x11
        self.has_payload = has_payload
        self.function = function
        self.is_coroutine = iscoroutinefunction(function)
        self.only_waits = only_waits
        self.is_input = is_input
        _peer, *parameters = signature(function).parameters.values()
        self.fields = [p for p in parameters if p.kind is not Parameter.KEYWORD_ONLY]
        self.required = frozenset(p.name for p in self.fields if p.default is Parameter.empty)
        self.types = {p.name: _json_types(p.annotation) for p in self.fields}

    def check(self, fields: dict[str, Any]) -> None:
        for name, value in fields.items():
            kind = type(value)
            if kind not in self.types.get(name, ()):
                raise self._mismatch(name, value)
            if kind is int or kind is float:
                if not -_LARGEST_NUMBER < value < _LARGEST_NUMBER:
                    raise CommandError(f"{name}: the number is out of range")
            elif kind is str and not value.isascii():
                try:
                    value.encode()
                except UnicodeEncodeError:
                    raise CommandError(f"{name}: the text is not valid Unicode") from None
        if not self.required <= fields.keys():
            missing = ", ".join(sorted(self.required - fields.keys()))
            raise CommandError(f"missing field: {missing}")

    def _mismatch(self, name: str, value: object) -> CommandError:
        if name not in self.types:
            hint = values.suggestion(name[:80], self.types) if self.types else "it takes none"
            return CommandError(f"unknown field {name!r:.80}; {hint}")
        types = self.types[name] - {int} if float in self.types[name] else self.types[name]
        wanted = " or ".join(text for kind, text in _TYPE_NAMES.items() if kind in types)
        return CommandError(f"{name}: expected {wanted}, not {value!r:.80}")


def _json_types(annotation: Any) -> set[type]:
    choices = get_args(annotation) if isinstance(annotation, UnionType) else [annotation]
    types = {get_origin(choice) or choice for choice in choices}
    return types | {int} if float in types else types


COMMANDS: dict[str, Command] = {}


def command(name: str, **traits: bool) -> Callable[[F], F]:
    def register(function: F) -> F:
        COMMANDS[name] = Command(function, **traits)
        return function

    return register


def parsed(field: str, parse: values.Parser[T], value: object) -> T:
    try:
        return parse(value)
    except ValueError as error:
        raise CommandError(f"{field}: {error}") from None
