"""Hypothesis strategies for every message of the schema, and the reference encoding."""

import struct

from hypothesis import strategies as st

from plexyd._wire import Descriptor
from plexyd.protocol import messages

NUMBERS = {
    "I": st.integers(0, 2**32 - 1),
    "i": st.integers(-(2**31), 2**31 - 1),
    "Q": st.integers(0, 2**64 - 1),
    "f": st.floats(width=32, allow_nan=False),
}


def _values(field):
    if field.code in NUMBERS:
        return NUMBERS[field.code]
    if field.members:
        parts = [_values(member) for member in field.members]
        return st.lists(parts[0] if len(parts) == 1 else st.tuples(*parts), max_size=4)
    # Repeating a short text reaches past the end of fixed fields at little cost.
    text = st.builds(lambda word, times: word * times, st.text(max_size=5), st.integers(1, 300))
    return st.lists(text, max_size=4) if field.code == "Z" else text


def field_values(described):
    return st.fixed_dictionaries({field.name: _values(field) for field in described.fields})


def reference_bytes(described, values):
    body = described.body.build(values)
    return struct.pack("<HH", described.opcode, 4 + len(body)) + body


def class_of(described):
    return getattr(messages, described.class_name)


def instance(described, values):
    extra = {"fd": Descriptor(-1)} if described.fd else {}
    return class_of(described)(**values, **extra)
