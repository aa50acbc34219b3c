"""Who reads which device."""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal, NamedTuple

import pyudev

from ....config import Config
from ....system.libraries import MissingLibraryError, load
from . import libinput
from .description import Description, describe
from .settings import settings_for

Driver = Literal["libinput", "evdev", "nobody"]


class Choice(NamedTuple):
    device: Description
    driver: Driver
    reason: str = ""

    def __str__(self) -> str:
        how = f"{self.driver}: {self.reason}" if self.reason else self.driver
        return f"{self.device.name!r}: {', '.join(self.device.kind.names) or 'other'} ({how})"


def why_no_libinput(disabled: Collection[str]) -> str:
    """Empty if it can be used. `disabled` is what PLEXYD_KMS_DISABLE names."""
    if "libinput" in disabled:
        return "PLEXYD_KMS_DISABLE names libinput"
    try:
        libinput.load()
    except MissingLibraryError as error:
        return str(error)
    return ""


def choose(
    devices: Collection[Description], config: Config, disabled: Collection[str]
) -> list[Choice]:
    def alone(device: Description) -> Choice:
        if device.ignored:
            return Choice(device, "nobody", "udev says so" if any(device.kind) else "")
        if not settings_for(config, device).enabled:
            return Choice(device, "nobody", "the config disables it")
        if device.kind.names == ["keyboard"]:
            return Choice(device, "evdev")
        lack = why_no_libinput(disabled) if device.known_to_udev else "udev does not know it"
        return Choice(device, "evdev", lack) if lack else Choice(device, "libinput")

    choices = [alone(device) for device in devices]
    if not any(
        driver == "libinput"
        and device.kind.touchpad
        and settings_for(config, device).disable_while_typing
        for device, driver, _ in choices
    ):
        return choices
    # A seat manager lends each device once, so the keys that libinput must see come through it.
    return [
        Choice(each.device, "libinput", "for disable_while_typing")
        if each.driver == "evdev" and "ID_INPUT_KEYBOARD" in each.device.udev
        else each
        for each in choices
    ]


def list_devices(config: Config, disabled: Collection[str] = ()) -> list[Choice]:
    """Every event device of the machine, with who would read it. It opens none.

    Raises MissingLibraryError without libudev.
    """
    load("libudev.so.1", "libudev1")
    found = map(describe, pyudev.Context().list_devices(subsystem="input", sys_name="event*"))
    return choose([device for device in found if device is not None], config, disabled)
