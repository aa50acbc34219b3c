"""Where each Wayland and libei protocol in the tables comes from, and up to which version.

The XML is other projects' text and stays out of this one. To add a protocol or raise a version,
edit this list and run `make tables XML="FOLDER..."`.
"""

from typing import NamedTuple


class Protocol(NamedTuple):
    file: str  # the XML's name, without its suffix
    version: int  # newer XML is cut down to this: the bridge advertises what a table has
    origin: str
    # A file in this folder with the messages of a later release, which the XML may lack.
    additions: str = ""


WAYLAND = "wayland 1.21"
PROTOCOLS_1_31 = "wayland-protocols 1.31"
PROTOCOLS_1_49 = "wayland-protocols 1.49"
WLROOTS = "wlroots"
MESA = "Mesa"
LIBEI = "libei 1.3 or later, whose protocol.xml is named ei.xml here"

# A process pays for a whole table when it imports it. A protocol that few programs use can have a
# table of its own, imported by the module that implements it.
TABLES = {
    "clients/bridge/plexy_bridge/wayland/tables.py": (
        Protocol("wayland", 8, WAYLAND),
        Protocol("xdg-shell", 5, PROTOCOLS_1_31),
        Protocol("viewporter", 1, PROTOCOLS_1_31),
        Protocol("presentation-time", 1, PROTOCOLS_1_31),
        Protocol("xdg-output-unstable-v1", 3, PROTOCOLS_1_31),
        Protocol("xdg-decoration-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("primary-selection-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("relative-pointer-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("pointer-constraints-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("pointer-gestures-unstable-v1", 3, PROTOCOLS_1_31),
        Protocol("tablet-unstable-v2", 1, PROTOCOLS_1_31),
        Protocol("idle-inhibit-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("linux-dmabuf-v1", 6, PROTOCOLS_1_49),
        Protocol("linux-drm-syncobj-v1", 1, PROTOCOLS_1_49),
        Protocol("wayland-drm", 2, MESA),
        Protocol("xdg-activation-v1", 1, PROTOCOLS_1_31),
        Protocol("fractional-scale-v1", 1, PROTOCOLS_1_31),
        Protocol("single-pixel-buffer-v1", 1, PROTOCOLS_1_31),
        Protocol("ext-idle-notify-v1", 1, PROTOCOLS_1_31),
        Protocol("ext-session-lock-v1", 1, PROTOCOLS_1_31),
        Protocol("drm-lease-v1", 1, PROTOCOLS_1_31),
        Protocol("wlr-data-control-unstable-v1", 2, WLROOTS),
        Protocol("wlr-foreign-toplevel-management-unstable-v1", 3, WLROOTS),
        Protocol("wlr-gamma-control-unstable-v1", 1, WLROOTS),
        Protocol("wlr-layer-shell-unstable-v1", 5, WLROOTS),
        Protocol("wlr-output-management-unstable-v1", 4, WLROOTS),
        Protocol("wlr-output-power-management-unstable-v1", 1, WLROOTS),
        Protocol("wlr-screencopy-unstable-v1", 3, WLROOTS),
        Protocol("wlr-virtual-pointer-unstable-v1", 2, WLROOTS),
        Protocol("virtual-keyboard-unstable-v1", 1, WLROOTS),
    ),
    "clients/bridge/plexy_bridge/wayland/text_input_tables.py": (
        Protocol("text-input-unstable-v3", 1, PROTOCOLS_1_31),
        Protocol("input-method-unstable-v2", 1, WLROOTS),
    ),
    "clients/bridge/plexy_bridge/wayland/desktop_tables.py": (
        Protocol("xdg-foreign-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("xdg-foreign-unstable-v2", 1, PROTOCOLS_1_31),
        Protocol("xdg-dialog-v1", 1, PROTOCOLS_1_49),
        Protocol("cursor-shape-v1", 1, PROTOCOLS_1_49),
        Protocol("server-decoration", 1, WLROOTS),
        Protocol("keyboard-shortcuts-inhibit-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("security-context-v1", 1, PROTOCOLS_1_49),
        Protocol("ext-workspace-v1", 1, PROTOCOLS_1_49),
        Protocol("ext-foreign-toplevel-list-v1", 1, PROTOCOLS_1_49),
        Protocol("ext-data-control-v1", 1, PROTOCOLS_1_49),
        Protocol("ext-image-capture-source-v1", 1, PROTOCOLS_1_49),
        Protocol("ext-image-copy-capture-v1", 1, PROTOCOLS_1_49),
    ),
    "plexyd/backends/wayland/tables.py": (
        Protocol("wayland", 5, WAYLAND),
        Protocol("xdg-shell", 1, PROTOCOLS_1_31),
        Protocol("xdg-decoration-unstable-v1", 1, PROTOCOLS_1_31),
        Protocol("viewporter", 1, PROTOCOLS_1_31),
        Protocol("fractional-scale-v1", 1, PROTOCOLS_1_31),
    ),
    "plexyd/server/eis/tables.py": (Protocol("ei", 3, LIBEI, additions="ei-1.6.xml"),),
}
