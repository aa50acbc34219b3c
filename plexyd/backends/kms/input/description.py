"""What sysfs and udev say about a device. Nothing here opens one."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from typing import NamedTuple

import pyudev
from evdev import ecodes

from .kinds import Kind, classify, codes_in

_WORD_BITS = 8 * struct.calcsize("l")
_USUAL_DPI = 1000
_UDEV_KEYS = (
    *("ID_INPUT", "ID_INPUT_KEYBOARD", "ID_INPUT_POINTINGSTICK", "MOUSE_DPI"),
    *("LIBINPUT_IGNORE_DEVICE", "LIBINPUT_CALIBRATION_MATRIX", "WL_OUTPUT"),
)


class Description(NamedTuple):
    path: str
    name: str
    kind: Kind
    vendor: int
    product: int
    moves_pointer: bool
    on_screen: bool
    udev: Mapping[str, str]

    @property
    def known_to_udev(self) -> bool:
        """libinput takes no other device, and would first wait two seconds for it."""
        return "ID_INPUT" in self.udev

    @property
    def ignored(self) -> bool:
        return not any(self.kind) or self.udev.get("LIBINPUT_IGNORE_DEVICE", "0") not in ("", "0")


def dpi_from_hwdb(value: str) -> int:
    """Reads MOUSE_DPI, such as "800@125" or "400@500 *1600@500", where * marks the default."""
    settings = value.split()
    chosen = next((each for each in settings if each.startswith("*")), "".join(settings[:1]))
    number = chosen.lstrip("*").partition("@")[0]
    return int(number) if number.isdecimal() and int(number) else _USUAL_DPI


def describe(device: pyudev.Device) -> Description | None:
    """None for what is no event device. One that has just gone is of no kind."""
    parent = device.parent
    if parent is None or not device.sys_name.startswith("event") or not device.device_node:
        return None

    def attribute(name: str) -> str:
        value: bytes = parent.attributes.get(name) or b""
        return value.decode(errors="replace")

    def codes(name: str) -> frozenset[int]:
        bits = 0
        for word in attribute(name).split():
            bits = bits << _WORD_BITS | int(word, 16)
        return codes_in(bits)

    keys, relative, absolute, switches = (
        codes(f"capabilities/{name}") for name in ("key", "rel", "abs", "sw")
    )
    properties = codes("properties")
    udev = {key: device.properties[key] for key in _UDEV_KEYS if key in device.properties}
    kind = classify(keys, relative, absolute, properties, switches)
    if kind.mouse and udev.get("ID_INPUT_POINTINGSTICK") == "1":
        kind = kind._replace(mouse=False, trackpoint=True)
    return Description(
        device.device_node,
        attribute("name"),
        kind,
        vendor=int(attribute("id/vendor") or "0", 16),
        product=int(attribute("id/product") or "0", 16),
        moves_pointer=kind.absolute_pointer or kind.touchpad or ecodes.REL_X in relative,
        on_screen=kind.touchscreen or ecodes.INPUT_PROP_DIRECT in properties,
        udev=udev,
    )
