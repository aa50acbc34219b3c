"""The message classes and constants that Python code and the compiled codec use."""

from .. import schema
from ..schema.model import Message
from . import NOTICE


def _message_class(message: Message) -> list[str]:
    layout = " ".join(f"{field.name}:{field.code}" for field in message.fields)
    options = [f"opcode={message.opcode}", f'layout="{layout}"']
    if message.fd:
        options.append("fd=True")
    if message.merge_key:
        options.append(f"merge_key={message.merge_key}")
    if message.merge_adds:
        options.append("merge_adds=True")
    body = [f"    {field.name}: {field.python_type}" for field in message.fields]
    if message.fd:
        body.append("    fd: Descriptor")
    head = f"class {message.class_name}(Message, {', '.join(options)}):"
    return ["", "", head, *(body or ["    pass"])]


def messages() -> str:
    lines = [
        f'"""One class for each message. {NOTICE}"""',
        "",
        "# ruff: noqa: E501",
        "# fmt: off",
        "from __future__ import annotations",
        "",
        "from collections.abc import Sequence",
        "",
        "from .._wire import Descriptor, Message",
    ]
    for message in schema.MESSAGES + schema.DIALECT:
        lines += _message_class(message)
    lines.append("")
    for table, sender in ("REQUESTS", "client"), ("EVENTS", "server"):
        lines += ["", f"{table}: dict[int, type[Message]] = {{"]
        lines += [f"    {m.opcode}: {m.class_name}," for m in schema.MESSAGES if m.sender == sender]
        lines.append("}")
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
