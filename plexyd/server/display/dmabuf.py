"""What clients are told about GPU buffers, and the device that holds their timelines."""

from __future__ import annotations

import contextlib
import functools
import os
from typing import TYPE_CHECKING

from ...protocol import messages as m
from ...protocol.constants import DmabufCapability, Fourcc
from ...render.renderer import Renderer
from ...system.drm.formats import LINEAR, MAX_LISTED
from ...system.drm.nodes import software_device

if TYPE_CHECKING:
    from ...system.drm.syncobj import SyncDevice

_MAPPABLE = (Fourcc.ARGB8888, Fourcc.XRGB8888, Fourcc.ABGR8888, Fourcc.XBGR8888)


@functools.cache
def _open_sync_device(node: str) -> SyncDevice:
    from ...system.drm.syncobj import SyncDevice

    return SyncDevice(node)


def sync_device(renderer: Renderer) -> SyncDevice | None:
    """None where a release point could not wait for the renderer, or we for an acquire point."""
    with contextlib.suppress(OSError):
        if renderer.node and renderer.has_fences:
            return _open_sync_device(renderer.node)
    return None


def _device_number(node: str | None) -> int:
    try:
        return os.stat(node).st_rdev if node else 0
    except OSError:
        return 0


def describe_formats(renderer: Renderer) -> m.DmabufFormats:
    if renderer.node is None:
        linear = [(fourcc, LINEAR) for fourcc in _MAPPABLE]
        return m.DmabufFormats(_device_number(software_device()), 0, linear)
    capabilities = DmabufCapability.RENDER | (DmabufCapability.SYNC if sync_device(renderer) else 0)
    formats = renderer.formats[:MAX_LISTED]
    return m.DmabufFormats(_device_number(renderer.node), capabilities, formats)
