"""Builds the EDID of a 640x480 monitor."""

import struct

# 25.18 MHz, 640 + 160 by 480 + 45, then the sync pulses.
_TIMING = bytes.fromhex("d60980a020e02d101060a200")


def _text(tag, text):
    return bytes((0, 0, 0, tag, 0)) + (text + b"\n").ljust(13)[:13]


def build(vendor="ABC", product=0x1234, name=b"Test Monitor", serial=b"S-17", size_mm=(521, 293)):
    width, height = size_mm
    block = b"\0" + b"\xff" * 6 + b"\0"
    letters = [ord(letter) - ord("A") + 1 for letter in vendor]
    block += struct.pack(">H", letters[0] << 10 | letters[1] << 5 | letters[2])
    block += struct.pack("<HI", product, 0) + bytes((1, 30, 1, 4, 0xA5))
    block += bytes((round(width / 10), round(height / 10), 120, 0x06)) + bytes(13) + b"\1" * 16
    block += _TIMING + bytes(
        (width & 0xFF, height & 0xFF, width >> 8 << 4 | height >> 8, 0, 0, 0x18)
    )
    block += _text(0xFC, name) if name else _text(0x10, b"")
    block += _text(0xFF, serial) + _text(0x10, b"") + b"\0"
    return block + bytes((-sum(block) % 256,))


# The kernel knows this vendor and product for a headset, and marks the connector non-desktop.
HEADSET = build("HVR", 0xAA01, b"Test Headset")
