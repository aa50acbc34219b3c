"""Reads a monitor's identity from its EDID.

The bytes come from whatever is plugged in. Only the 128-byte base block is read, at fixed offsets,
and only printable ASCII comes out.
"""

from typing import NamedTuple

_HEADER = b"\x00\xff\xff\xff\xff\xff\xff\x00"
_BLOCK_SIZE = 128
_DESCRIPTORS = range(54, 126, 18)
_NAME_TAG = b"\x00\x00\x00\xfc"
_SERIAL_TAG = b"\x00\x00\x00\xff"


class Edid(NamedTuple):
    """Whatever the monitor does not state is empty or zero."""

    vendor: str = ""
    """The three-letter PNP id."""
    model: str = ""
    serial: str = ""
    size_mm: tuple[int, int] = (0, 0)


def parse(data: bytes) -> Edid:
    """Never fails. The checksum is not held against a monitor: many get it wrong."""
    if len(data) < _BLOCK_SIZE or not data.startswith(_HEADER):
        return Edid()
    descriptors = [data[start : start + 18] for start in _DESCRIPTORS]
    product = int.from_bytes(data[10:12], "little")
    serial = int.from_bytes(data[12:16], "little")
    return Edid(
        _vendor(int.from_bytes(data[8:10], "big")),
        _text(descriptors, _NAME_TAG) or f"0x{product:04X}",
        _text(descriptors, _SERIAL_TAG) or (str(serial) if serial else ""),
        _size_mm(data[21], data[22], descriptors[0]),
    )


def _vendor(packed: int) -> str:
    letters = [packed >> shift & 0x1F for shift in (10, 5, 0)]
    if not all(1 <= letter <= 26 for letter in letters):
        return ""
    return "".join(chr(ord("A") - 1 + letter) for letter in letters)


def _text(descriptors: list[bytes], tag: bytes) -> str:
    for descriptor in descriptors:
        if descriptor.startswith(tag):
            line = descriptor[5:].partition(b"\n")[0]
            return bytes(byte for byte in line if 0x20 <= byte < 0x7F).decode().strip()
    return ""


def _size_mm(width_cm: int, height_cm: int, first_timing: bytes) -> tuple[int, int]:
    # With one of the two at zero, the other is an aspect ratio: a projector has no size.
    if not (width_cm and height_cm):
        return 0, 0
    width = first_timing[12] | first_timing[14] >> 4 << 8
    height = first_timing[13] | (first_timing[14] & 0xF) << 8
    # The timing's figures are finer, but some monitors put centimetres or a ratio there.
    is_timing = any(first_timing[:2])
    if is_timing and abs(width - width_cm * 10) <= 10 and abs(height - height_cm * 10) <= 10:
        return width, height
    return width_cm * 10, height_cm * 10
