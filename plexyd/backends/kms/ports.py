"""A connector with something plugged in, and what is known about that."""

from __future__ import annotations

import contextlib
import re
from typing import TYPE_CHECKING

from ...protocol.constants import Transform
from ...system.drm import card as drm
from . import edid
from .modesetting import Pipe

if TYPE_CHECKING:
    from .monitor import KmsMonitor

_VENDOR_LISTS = ("/usr/share/hwdata/pnp.ids", "/usr/share/misc/pnp.ids")
_PANELS = ("eDP-", "LVDS-", "DSI-", "DPI-")
# The kernel's values for upside down, left side up and right side up.
_ORIENTATIONS = {1: Transform.ROTATE_180, 2: Transform.ROTATE_90, 3: Transform.ROTATE_270}


def _stable_name(card: drm.Card, connector: drm.Connector, path_id: int) -> str:
    """A dock's connectors are numbered anew at each plug, so they are named for their way.

    The path "mst:95-1-2" leads from connector 95, say DP-3, through the ports 1 and 2: DP-3-1-2.
    """
    found = re.match(rb"mst:(\d{1,9})((?:-\d+)+)", card.blob(path_id)) if path_id else None
    if found:
        with contextlib.suppress(OSError):
            return card.connector(int(found[1])).name + found[2].decode()
    return connector.name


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
        self.connector = connector
        properties = {name: each.value for name, each in card.properties(self.id).items()}
        self.name = _stable_name(card, connector, properties.get("PATH", 0))
        self.built_in = connector.name.startswith(_PANELS)
        self.orientation = _ORIENTATIONS.get(properties.get("panel orientation", 0), 0)
        self.non_desktop = bool(properties.get("non-desktop"))
        self.link_failed = bool(properties.get("link-status"))
        self._edid_bytes = card.blob(properties["EDID"]) if properties.get("EDID") else b""
        identity = edid.parse(self._edid_bytes)
        self.make = _vendor_name(identity.vendor) if identity.vendor else "Unknown"
        self.model = identity.model or "Unknown"
        self.serial = identity.serial
        # A driver that cannot tell lists fallback modes, with or without a monitor.
        self.doubtful = connector.connected is None and not (self._edid_bytes or self.built_in)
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
            (port.name, port._edid_bytes, port.non_desktop, port.doubtful, port.connector.timings)
            for port in (self, other)
        )
        return mine == theirs
