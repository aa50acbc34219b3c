"""docs/protocol-reference.md."""

from .. import schema
from ..schema.model import Field, Message
from . import NOTICE

KINDS = {"I": "", "i": " i32", "Q": " u64", "f": " f32", "z": " text", "Z": " texts"}
INTRODUCTION = f"""\
<!-- {NOTICE} -->
# Message reference

[The protocol](protocol.md) explains how these fit together.

Fields follow the 4-byte header, packed, and are `u32` unless marked. `str[N]` is NUL-terminated
UTF-8 in N bytes, and `text` is the same at any length. `texts` and `[...]` are a `u32` count and
that many strings or items. Sizes count the header; `+` marks a variable part.
Requests (→) go to the server and events (←) come from it."""


def _field(field: Field) -> str:
    if field.members:
        return f"{field.name} [{', '.join(map(_field, field.members))}]"
    return field.name + (f" str[{field.length}]" if field.length else KINDS[field.code])


def _row(message: Message) -> str:
    fields = [*map(_field, message.fields), *(["a descriptor"] if message.fd else [])]
    cells = [
        f"{message.opcode:#x}" if message.opcode >= 0x1000 else str(message.opcode),
        f"{'→' if message.sender == 'client' else '←'} `{message.name}`",
        ", ".join(fields),
        f"{message.fixed_size}{'+' if any(f.is_variable for f in message.fields) else ''}",
        message.doc + (f" Feature `{message.feature}`." if message.feature else ""),
    ]
    return f"| {' | '.join(cells)} |"


def page() -> str:
    lines = [INTRODUCTION]
    for section in schema.SECTIONS:
        lines += ["", f"## {section.title}", "", section.doc, ""]
        lines += ["| op | message | fields | size | meaning |", "| --- " * 5 + "|"]
        lines += map(_row, section.messages)
        for family in section.constants:
            values = ", ".join(f"`{name}` {value}" for name, value in family.values.items())
            lines += ["", f"**`PLEXY_{family.prefix}_*`.** {family.doc} {values}."]
    return "\n".join(lines) + "\n"
