"""The compiled codec against construct, and the header against both."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexyd._wire import WireError
from plexyd.protocol import messages as m
from plexyd.protocol import schema
from support.messages import class_of, field_values, instance, reference_bytes
from support.tools import ROOT, need

every_message = pytest.mark.parametrize(
    "described", schema.MESSAGES + schema.DIALECT, ids=lambda described: described.name
)


def plain(value):
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


@every_message
@settings(max_examples=10)
@given(data=st.data())
def test_codec_agrees_with_construct(described, data):
    values = data.draw(field_values(described))
    encoded = instance(described, values).encode()
    assert encoded == reference_bytes(described, values)

    reference = described.body.parse(encoded[4:])
    decoded = class_of(described).decode(encoded + b"bytes after the known fields")
    for field in described.fields:
        assert plain(getattr(decoded, field.name)) == plain(reference[field.name])
    if described.fields:
        with pytest.raises(WireError, match="too short"):
            class_of(described).decode(encoded[:-1])


@given(st.binary(min_size=68, max_size=68))
def test_any_bytes_in_a_string_decode_as_construct_does(body):
    reference = schema.MESSAGES[0].body.parse(body)
    assert m.Hello.decode(bytes(4) + body).name == reference.name


def test_long_text_is_cut_between_characters():
    assert m.Hello.decode(m.Hello(1, "é" * 40).encode()).name == "é" * 31


def test_a_count_beyond_the_message_is_refused():
    with pytest.raises(WireError):
        m.CommitDamage.decode(m.CommitDamage(1, []).encode()[:-4] + b"\xff" * 4)


@pytest.mark.parametrize("message", [m.Sync(-1), m.Sync(2**32), m.SourceTarget(1, "x" * 65527)])
def test_what_does_not_fit_is_an_error(message):
    with pytest.raises(OverflowError):
        message.encode()


def test_the_longest_message_fits():
    assert len(m.SourceTarget(1, "x" * 65526).encode()) == 65535


def test_opcodes_are_unique():
    assert len({message.opcode for message in schema.MESSAGES}) == len(schema.MESSAGES)


# The sizes of the specification's structs, which can never change.
PUBLISHED = {
    "Hello": 72, "HelloReply": 24, "CreateWindow": 152, "WindowCreated": 24, "AttachBuffer": 28,
    "BufferAttached": 12, "Commit": 40, "FrameDone": 16, "Configure": 28, "ConfigureAck": 12,
    "PointerEnter": 16, "PointerMotion": 16, "PointerButton": 24, "Key": 20, "PointerAxis": 20,
    "Modifiers": 24, "CreateLayerSurface": 28, "OutputInfo": 172, "PreferredBufferScale": 16,
    "AttachDmaBuf": 40, "DmaBufAttached": 16, "ErrorMsg": 136,
}  # fmt: skip


@pytest.mark.parametrize("compiler", [["gcc", "-xc", "-std=c99"], ["g++", "-xc++", "-std=c++11"]])
def test_header_has_the_schemas_layouts(compiler):
    checks = [f"sizeof(Plexy{name}) == {size}" for name, size in PUBLISHED.items()]
    for described in schema.MESSAGES:
        checks.append(f"PLEXY_OP_{described.name} == {described.opcode}")
        offset = 4
        for field in described.fields:
            if not field.is_variable:
                checks.append(f"offsetof(Plexy{described.class_name}, {field.name}) == {offset}")
                offset += field.construct.sizeof()
    source = "#include <stddef.h>\n#include <plexy_protocol.h>\n" + "".join(
        f"typedef char check{index}[{check} ? 1 : -1];\n" for index, check in enumerate(checks)
    )
    flags = ["-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", f"-I{ROOT}/include", "-"]
    command = [need(compiler[0]), *compiler[1:], *flags]
    result = subprocess.run(command, input=source, text=True, capture_output=True)
    assert (result.returncode, result.stderr) == (0, "")
