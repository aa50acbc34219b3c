"""Joins the session, the cards and the input devices, and follows udev."""

from __future__ import annotations

import atexit
import contextlib
import logging
import os
import time
from typing import TYPE_CHECKING

import pyudev

from ...system.libraries import load
from .. import Backend, BackendError
from .direct import DirectSession
from .gpu import MASTER_PAUSE_SECONDS, MASTER_TRIES, Gpu
from .input.devices import InputDevices
from .libseat import SeatSession
from .session import Session

if TYPE_CHECKING:
    from ..host import Host

log = logging.getLogger(__name__)

_CAN_BE_DISABLED = ("atomic", "cursor", "scanout", "libinput")


def _disabled_features() -> frozenset[str]:
    names = os.environ.get("PLEXYD_KMS_DISABLE", "").replace(",", " ").split()
    for name in names:
        if name not in _CAN_BE_DISABLED:
            raise BackendError(
                f"PLEXYD_KMS_DISABLE names {name!r}, but takes only {', '.join(_CAN_BE_DISABLED)}"
            )
    return frozenset(names)


def _open_session(host: Host) -> Session:
    try:
        return SeatSession(host.loop, host.resumes)
    except BackendError as error:
        if os.geteuid() != 0:
            raise
        log.debug("opening devices directly, as root: %s", error)
        return DirectSession(host.loop)


def _is_boot_gpu(card: pyudev.Device) -> bool:
    pci = card.find_parent("pci")
    return pci is not None and pci.attributes.get("boot_vga") == b"1"


class KmsBackend(Backend):
    name = "kms"

    def __init__(self, host: Host) -> None:
        self._host = host
        self._disabled = _disabled_features()
        self._gpus: dict[str, Gpu] = {}
        load("libudev.so.1", "libudev1")
        self._udev = pyudev.Context()
        # The choice of card holds for the run; a reload does not change it.
        chosen = host.config.drm_device
        self._chosen_path = os.path.realpath(chosen) if chosen else None
        if not self._cards():
            raise BackendError(
                f"{chosen!r} is not a graphics card: name one of /dev/dri/card*"
                if chosen
                else "there is no graphics card in /dev/dri: use --backend headless or x11"
            )
        with contextlib.ExitStack() as undo:
            self._start(undo)
            self._undo = undo.pop_all()
        atexit.register(self.close)

    def _start(self, undo: contextlib.ExitStack) -> None:
        host = self._host
        self._session = _open_session(host)
        undo.callback(self._session.close)
        undo.callback(self._close_gpus)

        # Listening comes before listing, so that nothing falls between the two.
        self._listen()
        undo.callback(self._stop_listening)

        refusals = self._open_first_gpus() if self._session.active else []
        if not self._gpus and self._session.active:
            raise BackendError(refusals[0] if refusals else "this seat has no graphics card")
        for refusal in refusals:
            log.info("%s", refusal)
        self._session.take_console(self._pause, self._resume)

        self._inputs = InputDevices(host, self._session, self._disabled)
        undo.callback(self._inputs.close)
        if self._session.active:
            self._take_devices()
        else:
            self._pause()
        host.add_action("switch-vt", self._switch_vt)
        host.config_changed.connect(self._reconfigure)
        undo.callback(host.config_changed.disconnect, self._reconfigure)

    def _open_first_gpus(self) -> list[str]:
        refusals = self._open_gpus()
        if refusals and not self._gpus and self._session.follows_another:
            log.info("waiting for a card: %s", refusals[0])
            for _ in range(MASTER_TRIES):
                time.sleep(MASTER_PAUSE_SECONDS)
                # Opening anew is what makes the seat manager ask for DRM master again.
                refusals = self._open_gpus()
                if self._gpus:
                    break
        return refusals

    def _listen(self) -> None:
        source = "udev" if os.path.exists("/run/udev/control") else "kernel"
        self._hotplug = pyudev.Monitor.from_netlink(self._udev, source)
        self._hotplug.filter_by("drm")
        self._hotplug.filter_by("input")
        self._hotplug.start()
        self._host.loop.add_reader(self._hotplug.fileno(), self._read_hotplug)

    def _stop_listening(self) -> None:
        self._host.loop.remove_reader(self._hotplug.fileno())

    def close(self) -> None:
        atexit.unregister(self.close)
        self._undo.close()

    def _close_gpus(self) -> None:
        with contextlib.ExitStack() as each_even_if_one_fails:
            while self._gpus:
                each_even_if_one_fails.callback(self._gpus.popitem()[1].close)

    def _cards(self) -> list[pyudev.Device]:
        cards = [
            card
            for card in self._udev.list_devices(subsystem="drm", sys_name="card[0-9]*")
            if card.device_node and self._chosen_path in (None, card.device_node)
        ]
        return sorted(cards, key=lambda card: (not _is_boot_gpu(card), int(card.sys_number)))

    def _on_our_seat(self, device: pyudev.Device) -> bool:
        return bool(device.properties.get("ID_SEAT", "seat0") == self._session.seat)

    def _open_gpus(self) -> list[str]:
        """Opens each card of ours that is not open yet. Returns why some cannot be used."""
        refusals = []
        for card in self._cards():
            path = card.device_node
            if path not in self._gpus and (self._chosen_path or self._on_our_seat(card)):
                try:
                    self._gpus[path] = Gpu(self._host, self._session, path, self._disabled)
                except BackendError as error:
                    refusals.append(str(error))
                except OSError as error:
                    refusals.append(f"cannot use {path}: {error.strerror}")
        return refusals

    def _take_devices(self) -> None:
        for gpu in self._gpus.values():
            gpu.resume()
        found = self._udev.list_devices(subsystem="input", sys_name="event*")
        self._inputs.add(*filter(self._on_our_seat, found))

    def _open_new_gpus(self) -> list[Gpu]:
        known = set(self._gpus)
        for refusal in self._open_gpus() if known else self._open_first_gpus():
            log.info("%s", refusal)
        return [gpu for path, gpu in self._gpus.items() if path not in known]

    def _pause(self) -> None:
        log.info("the session is inactive")
        self._inputs.remove_all()
        self._host.seat.set_paused(True)
        for gpu in self._gpus.values():
            gpu.pause()

    def _resume(self) -> None:
        log.info("the session is active")
        self._host.seat.set_paused(False)
        self._open_new_gpus()
        self._take_devices()

    def _switch_vt(self, argument: str) -> None:
        try:
            self._session.switch_vt(int(argument))
        except (ValueError, OverflowError, OSError) as error:
            log.warning("cannot switch to VT %r: %s", argument, error)

    def _reconfigure(self) -> None:
        self._inputs.reconfigure()
        for gpu in self._gpus.values():
            gpu.lessor.announce()

    def _read_hotplug(self) -> None:
        try:
            device = self._hotplug.poll(timeout=0)
        except OSError as error:
            log.warning("lost hotplug events (%s): looking at all devices again", error)
            # The socket has overflowed, and the loop watches no socket that has had an error.
            self._stop_listening()
            self._listen()
            if self._session.active:
                self._open_new_gpus()
                self._take_devices()
            return
        if device is None or not device.device_node:
            return
        if device.subsystem == "drm":
            self._card_event(device)
        elif device.action == "remove":
            self._inputs.remove(device.device_node)
        elif device.action == "add" and self._session.active and self._on_our_seat(device):
            self._inputs.add(device)

    def _card_event(self, device: pyudev.Device) -> None:
        gpu = self._gpus.get(device.device_node)
        if gpu and device.action == "remove":
            log.info("%s is gone", gpu.path)
            self._gpus.pop(gpu.path).close()
        elif not self._session.active:
            return
        elif gpu and gpu.active and device.properties.get("LEASE") == "1":
            gpu.lessor.reap()
        elif gpu and gpu.active:
            gpu.rescan()
        elif device.action == "add":
            for new_gpu in self._open_new_gpus():
                new_gpu.resume()
