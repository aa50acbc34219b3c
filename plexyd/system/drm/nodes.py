"""Which GPUs the machine has, found without loading any graphics library."""

from __future__ import annotations

import os

_DEVICES, _SYSFS = "/dev/dri", "/sys/class/drm"
_WITHOUT_3D = ("vgem", "vkms")


def _listed(folder: str, prefix: str) -> list[str]:
    try:
        return sorted(name for name in os.listdir(folder) if name.startswith(prefix))
    except OSError:
        return []


def _read(path: str) -> str:
    try:
        with open(path) as file:
            return file.read().strip()
    except OSError:
        return ""


def device_of(node: str) -> str:
    """The hardware behind a node, as a folder of sysfs. A card and its render node share it."""
    return os.path.realpath(f"{_SYSFS}/{os.path.basename(os.path.realpath(node))}/device")


def _can_render(node: str) -> bool:
    device = device_of(node)
    if os.path.basename(device) in _WITHOUT_3D:
        return False
    # Depending on the kernel, this is the virtio device or the PCI function that holds it.
    folders = [device, *(f"{device}/{name}" for name in _listed(device, "virtio"))]
    # The first of a virtio GPU's features is 3D.
    return not any(_read(f"{folder}/features").startswith("0") for folder in folders)


def _has_monitor(device: str) -> bool:
    return any(
        _read(f"{device}/drm/{card}/{connector}/status") == "connected"
        for card in _listed(f"{device}/drm", "card")
        for connector in _listed(f"{device}/drm/{card}", card)
    )


def render_nodes(card: str | None = None) -> list[str]:
    """The nodes of real GPUs, best first: that of `card`, then those with monitors.

    On a laptop with two, that prefers the one which drives the panel and lets the other sleep.
    """
    wanted = device_of(card) if card else None

    def rank(node: str) -> tuple[bool, bool, bool]:
        device = device_of(node)
        return device != wanted, not _has_monitor(device), _read(f"{device}/boot_vga") != "1"

    nodes = [f"{_DEVICES}/{name}" for name in _listed(_DEVICES, "renderD")]
    return sorted(filter(_can_render, nodes), key=rank)


def software_device() -> str | None:
    """On a machine without a GPU, any node: what programs allocate there is plain memory."""
    names = [] if render_nodes() else _listed(_DEVICES, "renderD") + _listed(_DEVICES, "card")
    return f"{_DEVICES}/{names[0]}" if names else None


def software_environment() -> dict[str, str]:
    """What programs need if the server cannot read a GPU's buffers.

    OpenGL falls back to shared memory by itself, and Vulkan only when it is told to.
    """
    if not render_nodes():
        return {}
    options = filter(None, os.environ.get("MESA_VK_WSI_DEBUG", "").split(","))
    return {"MESA_VK_WSI_DEBUG": ",".join(dict.fromkeys([*options, "sw"]))}
