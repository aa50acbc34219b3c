"""Cards and connectors as sysfs shows them, and the renderer that a server would choose."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..backends.kms import edid
from ..system.drm.formats import IMPLICIT, LINEAR
from ..system.drm.nodes import render_nodes
from .probes import PROBLEM, Flags, config_of, read

_SYSFS = Path("/sys/class/drm")
# What the firmware set up: one fixed mode, and no GPU.
_FIRMWARE_DRIVERS = ("simple-framebuffer", "simpledrm", "efi-framebuffer", "vesa-framebuffer")


def cards(_flags: Flags) -> Iterator[str]:
    found = sorted(each for each in _SYSFS.glob("card*") if re.fullmatch(r"card\d+", each.name))
    if not found:
        yield f"{PROBLEM}there is no graphics card, so the kms backend cannot work"
    for card in found:
        yield from _card(card)
        for connector in sorted(card.glob(f"{card.name}-*")):
            yield from _connector(connector)


def _card(card: Path) -> Iterator[str]:
    device = card / "device"
    driver = (device / "driver").resolve().name if (device / "driver").exists() else ""
    facts = [f"driver {driver or device.resolve().name} {read(device / 'driver/module/version')}"]
    if vendor := read(device / "vendor"):
        facts.append(f"device {vendor}:{read(device / 'device')} at {device.resolve().name}")
    if read(device / "boot_vga") == "1":
        facts.append("the boot card")
    yield f"{card.name}: {', '.join(map(str.strip, facts))}"
    for node in (card, *device.glob("drm/renderD*")):
        path = f"/dev/dri/{node.name}"
        if os.access(path, os.R_OK | os.W_OK):
            yield f"  {path} can be opened"
        elif not os.path.exists(path):
            yield f"{PROBLEM}{path} does not exist"
        elif node is card:
            yield f"  {path} can be opened only through a seat manager"
        else:
            yield f"{PROBLEM}{path} cannot be opened: log in at the machine, or join its group"
    if driver in _FIRMWARE_DRIVERS:
        yield f"{PROBLEM}{card.name} is only the firmware's picture: the GPU's driver is not loaded"
    if driver == "nvidia" and not any(card.glob(f"{card.name}-*")):
        yield f"{PROBLEM}{card.name} has no connectors: boot with nvidia-drm.modeset=1"


def _connector(folder: Path) -> Iterator[str]:
    name, status = folder.name.partition("-")[2], read(folder / "status")
    if status == "disconnected":
        yield f"  {name}: {status}"
        return
    yield f"  {name}: {status}, {read(folder / 'enabled')}, power {read(folder / 'dpms').lower()}"
    try:
        monitor = edid.parse((folder / "edid").read_bytes())
    except OSError:
        monitor = edid.Edid()
    size = "{}x{} mm".format(*monitor.size_mm)
    yield (
        f"    monitor: {monitor.vendor} {monitor.model}, {size}" if monitor.model else "    no EDID"
    )
    yield f"    modes: {' '.join(dict.fromkeys(read(folder / 'modes').split())) or 'none'}"


def renderer(flags: Flags) -> Iterator[str]:
    from ..render.choice import open_renderer

    os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"
    os.environ["__GL_SHADER_DISK_CACHE"] = "0"
    config = config_of(flags)
    nodes = render_nodes(config.drm_device)
    yield f"GPUs, best first: {', '.join(nodes) or 'none'}"
    chosen = open_renderer(config.renderer, config.drm_device)
    has_failed = chosen.name == "cpu" and config.renderer != "cpu" and nodes
    yield f"{PROBLEM if has_failed else ''}{chosen.name}: {chosen.reason}"
    if chosen.node is None:
        yield "formats: shared memory, and linear DMA-BUFs that the processor can map"
        return
    yield f"fences: {'yes' if chosen.has_fences else 'no'}"
    yield f"paints into: {_modifiers([*chosen.target_modifiers(), IMPLICIT])}"
    modifiers_of: dict[int, list[int]] = {}
    for fourcc, modifier in chosen.formats:
        modifiers_of.setdefault(fourcc, []).append(modifier)
    formats_with: dict[str, list[str]] = {}
    for fourcc, modifiers in modifiers_of.items():
        name = fourcc.to_bytes(4, "little").decode("latin-1").strip()
        formats_with.setdefault(_modifiers(modifiers), []).append(name)
    for listed, names in formats_with.items():
        yield f"formats {' '.join(names)}: {listed}"


def _modifiers(modifiers: list[int]) -> str:
    names = {LINEAR: "linear", IMPLICIT: "implicit"}
    return " ".join(names.get(each, f"{each:#x}") for each in sorted(set(modifiers)))
