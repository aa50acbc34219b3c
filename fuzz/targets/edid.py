"""What a monitor says about itself."""

from plexyd.backends.kms.edid import parse

_HEADER = b"\x00\xff\xff\xff\xff\xff\xff\x00\x10\xac".ljust(21, b"\1") + b"\x35\x1e"
_TIMING = b"\x02\x3a".ljust(12, b"\0") + b"\x13\x2b\x21\0\0\0"
_TEXTS = b"\0\0\0\xfc\0A monitor\n   " + b"\0\0\0\xff\x00123456\n      "
SEEDS = [(_HEADER.ljust(54, b"\0") + _TIMING + _TEXTS).ljust(128, b"\0")]


def run(data: bytes) -> None:
    edid = parse(data)
    text = edid.vendor + edid.model + edid.serial
    assert text.isascii() and text.isprintable() and len(text) <= 3 + 13 + 13, edid
    assert all(0 <= side < 4096 for side in edid.size_mm), edid
