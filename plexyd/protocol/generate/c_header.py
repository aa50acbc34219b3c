"""include/plexy_protocol.h, for C99 and C++."""

import textwrap

from .. import schema
from ..schema.model import Constants, Field, Message
from . import NOTICE

PREAMBLE = f"""\
/* The PlexyDesk wire protocol, with plexyd's extensions.
 * {NOTICE}
 *
 * Every message starts with a PlexyHeader whose length counts the whole message.
 * Integers are little-endian. Descriptors travel by SCM_RIGHTS. */
#ifndef PLEXY_PROTOCOL_H
#define PLEXY_PROTOCOL_H

#include <stdint.h>

#define PLEXY_SOCKET_PATH "/tmp/plexy.sock"
#define PLEXY_PROTOCOL_VERSION 1
#define PLEXY_FIRST_CLIENT_ID 0x80000000u

/* C99 has no static_assert; a negative array size does the same. */
#define PLEXY_ASSERT_SIZE(type, size) \\
    typedef char type##_has_its_size[sizeof(type) == (size) ? 1 : -1]

#pragma pack(push, 1)

typedef struct {{
    uint16_t opcode;
    uint16_t length;
}} PlexyHeader;
PLEXY_ASSERT_SIZE(PlexyHeader, 4);
"""
ENDING = """
#pragma pack(pop)

#endif
"""


def _comment(words: str) -> str:
    return "/* " + "\n * ".join(textwrap.wrap(words, 94)) + " */"


def _member(field: Field) -> list[str]:
    if field.code == "z":
        return [f"    /* followed by {field.name}, NUL-terminated */"]
    if field.is_variable:
        item = field.c_type if field.members else "NUL-terminated strings"
        return [f"    uint32_t count; /* followed by {field.name}: that many {item} */"]
    return [f"    {field.c_type} {field.name}{f'[{field.length}]' if field.length else ''};"]


def _struct(name: str, members: list[str], size: int) -> list[str]:
    return ["typedef struct {", *members, f"}} {name};", f"PLEXY_ASSERT_SIZE({name}, {size});"]


def _item_structs() -> list[str]:
    items = {f.c_type: f.members for m in schema.MESSAGES for f in m.fields if len(f.members) > 1}
    lines = []
    for name, members in items.items():
        size = sum(member.construct.sizeof() for member in members)
        lines += ["", *_struct(name, [line for m in members for line in _member(m)], size)]
    return lines


def _message(message: Message) -> list[str]:
    sender = "Request" if message.sender == "client" else "Event"
    descriptor = ", with a descriptor" if message.fd else ""
    feature = f", needs PLEXY_FEATURE_{message.feature}" if message.feature else ""
    members = ["    PlexyHeader header;", *(line for f in message.fields for line in _member(f))]
    return [
        "",
        _comment(f"{sender}{descriptor}{feature}. {message.doc}"),
        *_struct(f"Plexy{message.class_name}", members, message.fixed_size),
    ]


def _enum(name: str, values: dict[str, int]) -> list[str]:
    entries = ",\n".join(f"    {key} = {value}" for key, value in values.items())
    return [f"enum {name} {{", entries, "};"]


def _constants(family: Constants) -> list[str]:
    values = {f"PLEXY_{family.prefix}_{name}": value for name, value in family.values.items()}
    # The specification makes these three families macros, so programs may test them with #if.
    if family.prefix in ("FORMAT", "BTN", "MOD"):
        body = [f"#define {name} {value}" for name, value in values.items()]
    else:
        body = _enum(f"Plexy{family.name}", values)
    return ["", _comment(family.doc), *body]


def header() -> str:
    opcodes = {f"PLEXY_OP_{message.name}": message.opcode for message in schema.MESSAGES}
    lines = [PREAMBLE, *_enum("PlexyOpcode", opcodes), *_item_structs()]
    for section in schema.SECTIONS:
        lines += ["", f"/* ---- {section.title} ---- */"]
        for family in section.constants:
            lines += _constants(family)
        for message in section.messages:
            lines += _message(message)
    return "\n".join(lines) + "\n" + ENDING
