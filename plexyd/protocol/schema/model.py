"""The vocabulary of the schema: field kinds as construct types, messages and constants."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import construct as c


@dataclass(frozen=True)
class Field:
    """One field. `code` is its name in the compiled codec's tables."""

    name: str
    code: str
    construct: Any
    c_type: str
    python_type: str
    length: int = 0
    members: tuple[Field, ...] = ()

    @property
    def is_variable(self) -> bool:
        return self.code[0] in "zZ["


def _cut(text: str, size: int) -> bytes:
    whole = text.partition("\0")[0].encode(errors="replace")
    return whole[: size - 1].decode(errors="ignore").encode().ljust(size, b"\0")


def _numbers(names: str, code: str, kind: Any, c_type: str, python_type: str) -> list[Field]:
    return [Field(name, code, kind, c_type, python_type) for name in names.split()]


def u32(names: str) -> list[Field]:
    return _numbers(names, "I", c.Int32ul, "uint32_t", "int")


def i32(names: str) -> list[Field]:
    return _numbers(names, "i", c.Int32sl, "int32_t", "int")


def u64(names: str) -> list[Field]:
    return _numbers(names, "Q", c.Int64ul, "uint64_t", "int")


def f32(names: str) -> list[Field]:
    return _numbers(names, "f", c.Float32l, "float", "float")


def chars(name: str, size: int) -> list[Field]:
    """UTF-8 in `size` bytes, NUL-terminated; longer text is cut at a character boundary."""
    kind = c.ExprAdapter(
        c.Bytes(size),
        lambda raw, _: raw[:-1].partition(b"\0")[0].decode(errors="replace"),
        lambda value, _: _cut(value, size),
    )
    return [Field(name, f"s{size}", kind, "char", "str", length=size)]


_TEXT = c.ExprAdapter(
    c.NullTerminated(c.GreedyBytes),
    lambda raw, _: raw.decode(errors="replace"),
    lambda value, _: value.partition("\0")[0].encode(errors="replace"),
)


def text(name: str) -> list[Field]:
    """NUL-terminated UTF-8 of any length. Only the last field can be one."""
    return [Field(name, "z", _TEXT, "char", "str")]


def texts(name: str) -> list[Field]:
    """A count, then that many NUL-terminated strings. Only the last field can be one."""
    return [Field(name, "Z", c.PrefixedArray(c.Int32ul, _TEXT), "char", "Sequence[str]")]


def array(name: str, c_type: str, *groups: list[Field]) -> list[Field]:
    """A count, then that many fixed-size items. Only the last field can be one."""
    members = tuple(field for group in groups for field in group)
    if len(members) == 1:
        item, python_item = members[0].construct, members[0].python_type
    else:
        item = c.Sequence(*(member.construct for member in members))
        python_item = f"tuple[{', '.join(member.python_type for member in members)}]"
    code = "[" + ",".join(member.code for member in members) + "]"
    kind = c.PrefixedArray(c.Int32ul, item)
    return [Field(name, code, kind, c_type, f"Sequence[{python_item}]", members=members)]


def rectangles(name: str) -> list[Field]:
    return array(name, "PlexyRect", i32("x y width height"))


@dataclass(frozen=True)
class Message:
    """One message.

    In a full socket's queue a message replaces an earlier one whose first `merge_key` fields
    are equal; with `merge_adds` the remaining fields are added up instead.
    """

    opcode: int
    name: str
    sender: Literal["client", "server"]
    doc: str
    fields: tuple[Field, ...]
    fd: bool = False
    feature: str = ""
    merge_key: int = 0
    merge_adds: bool = False
    type_name: str = ""

    @property
    def class_name(self) -> str:
        return self.type_name or self.name.title().replace("_", "")

    @property
    def body(self) -> Any:
        return c.Struct(*(field.name / field.construct for field in self.fields))

    @property
    def fixed_size(self) -> int:
        """Bytes up to the variable part, with the header and any count."""
        fixed = sum(int(f.construct.sizeof()) for f in self.fields if not f.is_variable)
        return 4 + fixed + sum(4 for field in self.fields if field.code[0] in "Z[")


def request(opcode: int, name: str, doc: str, *groups: list[Field], **options: Any) -> Message:
    return Message(opcode, name, "client", doc, tuple(f for g in groups for f in g), **options)


def event(opcode: int, name: str, doc: str, *groups: list[Field], **options: Any) -> Message:
    return Message(opcode, name, "server", doc, tuple(f for g in groups for f in g), **options)


@dataclass(frozen=True)
class Constants:
    """A family of values: `PLEXY_<prefix>_<NAME>` in C, `<name>.<NAME>` in Python."""

    name: str
    prefix: str
    doc: str
    values: dict[str, int]


def counted(names: str, start: int = 0) -> dict[str, int]:
    return {name: start + index for index, name in enumerate(names.split())}


def bits(names: str) -> dict[str, int]:
    return {name: 1 << index for index, name in enumerate(names.split())}


@dataclass(frozen=True)
class Section:
    """A chapter of the reference page."""

    title: str
    doc: str
    messages: list[Message]
    constants: list[Constants]
