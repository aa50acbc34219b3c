"""The message classes and constants that Python code and the compiled codec use."""

from .. import schema
from ..schema.model import Message
from . import NOTICE


def _layout(message: Message) -> str:
    return " ".join(f"{field.name}:{field.code}" for field in message.fields)


def _entry(message: Message) -> str:
    options = {"fd": message.fd, "merge_key": message.merge_key, "merge_adds": message.merge_adds}
    chosen = ", ".join(f'"{name}": {value}' for name, value in options.items() if value)
    return f'    "{message.class_name}": ({message.opcode}, "{_layout(message)}", {{{chosen}}}),'


def messages() -> str:
    lines = [
        f'"""The codec\'s tables. {NOTICE}"""',
        "",
        "# ruff: noqa: E501",
        "# fmt: off",
        "from .catalog import ByOpcode, class_maker",
    ]
    for table, members in {
        "_REQUESTS": [each for each in schema.MESSAGES + schema.DIALECT if each.sender == "client"],
        "_EVENTS": [each for each in schema.MESSAGES if each.sender == "server"],
        "_DIALECT": [each for each in schema.DIALECT if each.sender == "server"],
    }.items():
        lines += ["", f"{table} = {{", *map(_entry, members), "}"]
    lines += [
        "",
        "__getattr__ = class_maker(globals(), _REQUESTS | _EVENTS | _DIALECT)",
        "REQUESTS = ByOpcode(__getattr__, _REQUESTS)",
        "EVENTS = ByOpcode(__getattr__, _EVENTS)",
    ]
    return "\n".join(lines) + "\n"


def message_stubs() -> str:
    lines = [
        f"# {NOTICE}",
        "# fmt: off",
        "from collections.abc import Sequence",
        "",
        "from .._wire import Descriptor, Message",
        "from .catalog import ByOpcode",
        "",
        "REQUESTS: ByOpcode",
        "EVENTS: ByOpcode",
    ]
    for message in schema.MESSAGES + schema.DIALECT:
        body = [f"    {field.name}: {field.python_type}" for field in message.fields]
        body += ["    fd: Descriptor"] * message.fd
        lines += ["", f"class {message.class_name}(Message):", *(body or ["    ..."])]
    return "\n".join(lines) + "\n"


def constants() -> str:
    lines = [
        f'"""The protocol\'s values. {NOTICE}',
        "",
        "They are plain integers because enum classes would slow the server's start.",
        '"""',
        "",
        "from typing import Final",
        "",
        "PROTOCOL_VERSION: Final = 1",
        'SOCKET_PATH: Final = "/tmp/plexy.sock"',
        "FIRST_CLIENT_ID: Final = 0x80000000",
    ]
    for section in schema.SECTIONS:
        for family in section.constants:
            lines += ["", "", f"class {family.name}:"]
            lines += [f"    {name}: Final = {value}" for name, value in family.values.items()]
    return "\n".join(lines) + "\n"
