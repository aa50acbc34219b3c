"""A connector with something plugged in, and what is known about that."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

from ...system.drm import card as drm
from . import edid
from .modesetting import Pipe

if TYPE_CHECKING:
    from .monitor import KmsMonitor

_VENDOR_LISTS = ("/usr/share/hwdata/pnp.ids", "/usr/share/misc/pnp.ids")


def _vendor_name(pnp_id: str) -> str:
    for path in _VENDOR_LISTS:
        with contextlib.suppress(OSError), open(path, encoding="utf-8", errors="replace") as lines:
            for line in lines:
                if line.startswith(f"{pnp_id}\t"):
                    return line[len(pnp_id) :].strip()
    return pnp_id


class Port:
    def __init__(self, card: drm.Card, connector: drm.Connector) -> None:
        self.id = connector.id
        self.name = connector.name
        self.connector = connector
        properties = {name: each.value for name, each in card.properties(self.id).items()}
        self.non_desktop = bool(properties.get("non-desktop"))
        self.link_failed = bool(properties.get("link-status"))
        self._edid_bytes = card.blob(properties["EDID"]) if properties.get("EDID") else b""
        identity = edid.parse(self._edid_bytes)
        self.make = _vendor_name(identity.vendor) if identity.vendor else "Unknown"
        self.model = identity.model or "Unknown"
        self.size_mm = identity.size_mm if all(identity.size_mm) else connector.size_mm
        parts = (self.make, self.model, identity.serial) if identity.model else ()
        self.description = " ".join(filter(None, parts)) or self.name
        # At most one of `monitor` and `leased`; either may hold a pipe.
        self.monitor: KmsMonitor | None = None
        self.leased = False
        self.pipe: Pipe | None = None

    def is_same_monitor(self, other: Port) -> bool:
        """Monitors can be swapped between two looks, as during a suspend."""
        mine, theirs = (
            (port._edid_bytes, port.non_desktop, port.connector.timings) for port in (self, other)
        )
        return mine == theirs
