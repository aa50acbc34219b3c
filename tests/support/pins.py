"""Compares a public surface with its list in tests/compatibility, which only ever gains lines."""

import re

_OPTIONAL = re.compile(r"\[\w+\]|--?[\w-]+|\w+=.*|\*")


def _words(line):
    return re.findall(r"\w+=\(.*?\)|[^\s,()]+", line)


def _grows(new, old):
    """The C library's own structs may gain fields at the end. Those of the wire may not."""
    struct = re.fullmatch(r"(typedef struct \{.*)(\} plexy_\w+;)", old)
    return bool(struct) and new.startswith(struct[1]) and new.endswith(struct[2])


def extends(new, old):
    """Whether `new` is `old` with further optional fields, flags or keyword arguments."""
    if _grows(new, old):
        return True
    remaining, added = _words(old), []
    for word in _words(new):
        if remaining[:1] == [word]:
            del remaining[0]
        else:
            added.append(word)
    return not remaining and all(map(_OPTIONAL.fullmatch, added))


def assert_pinned(current, path):
    """A line that has been extended stays in the list, beside its successor."""
    pinned = path.read_text().splitlines()
    extended = {
        old for old in set(pinned) - set(current) if any(extends(new, old) for new in current)
    }
    assert current == [line for line in pinned if line not in extended]
