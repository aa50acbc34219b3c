"""DRM's pixel formats and modifiers, and what a plane says about them."""

import struct

LINEAR = 0
# The layout is the driver's own secret, which only the device that made the buffer knows.
IMPLICIT = 0x00FFFFFFFFFFFFFF
# This many (format, modifier) pairs fit into one message.
MAX_LISTED = 5000

_BLOB_HEADER = struct.Struct("8x4I")
_BLOB_MODIFIER = struct.Struct("QI4xQ")


def without_alpha(fourcc: int) -> int:
    """XRGB8888 for ARGB8888, and so on. Other formats stay as they are."""
    name = fourcc.to_bytes(4, "little")
    if name[:2] in (b"AR", b"AB", b"RA", b"BA"):
        name = name[:2].replace(b"A", b"X") + name[2:]
    return int.from_bytes(name, "little")


def parse_in_formats(blob: bytes) -> set[tuple[int, int]]:
    """The (format, modifier) pairs of a plane's IN_FORMATS property."""
    format_count, formats_at, modifier_count, modifiers_at = _BLOB_HEADER.unpack_from(blob)
    formats = struct.unpack_from(f"{format_count}I", blob, formats_at)
    entries = blob[modifiers_at : modifiers_at + modifier_count * _BLOB_MODIFIER.size]
    return {
        (fourcc, modifier)
        for mask, first, modifier in _BLOB_MODIFIER.iter_unpack(entries)
        for bit, fourcc in enumerate(formats[first : first + 64])
        if mask >> bit & 1
    }
