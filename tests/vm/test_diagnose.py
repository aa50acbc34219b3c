"""`plexyd --diagnose` with real cards and input devices."""

import ctypes
import os
import select
import subprocess
from pathlib import Path

import evdev

from support import vm

IN_OPEN = 0x20


def test_it_lists_cards_and_devices_and_opens_none_of_them(no_server, undo):
    undo.enter_context(evdev.UInput({evdev.ecodes.EV_KEY: [1]}, "rude\n\x1b[2Jname"))
    subprocess.run(["udevadm", "settle"], check=True)
    # Whoever opens a card that has no master becomes its master.
    libc = ctypes.CDLL(None)
    opened = libc.inotify_init1(os.O_CLOEXEC)
    undo.callback(os.close, opened)
    for node in (
        *Path("/dev/dri").glob("card*"),
        *Path("/dev").glob("tty[0-9]"),
        *Path("/dev/input").glob("event*"),
    ):
        assert libc.inotify_add_watch(opened, bytes(node), IN_OPEN) > 0

    report = subprocess.check_output(["plexyd", "--diagnose"], text=True, timeout=vm.TIMEOUT)
    assert not select.select([opened], [], [], 0)[0]
    for fact in (
        "card0: driver virtio",
        "card1: driver bochs",
        "the boot card",
        f"{vm.FIRST}: connected",
        f"{vm.SECOND}: disconnected",
        "modes: 800x600",
        "'QEMU Virtio Keyboard': keyboard",
        "ID_INPUT_KEYBOARD=1",
        r"'rude\n\x1b[2Jname'",
        "root would open the devices itself",
    ):
        assert fact in report
    assert "this part" not in report
