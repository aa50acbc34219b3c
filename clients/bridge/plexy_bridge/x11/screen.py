"""Tells X11 programs about the screen: its density and its cursors."""

from __future__ import annotations

import ctypes
import os
import struct

from xcffib.xproto import CW, Atom, EventMask

from plexyd.system.libraries import MissingLibraryError, load

from ..options import BASE_DPI
from ..session import Session
from .connection import XConnection

_LEFT_PTR_GLYPH = 68
_RESOURCE_BYTES = 1 << 20


class Screen:
    def __init__(self, x: XConnection, session: Session) -> None:
        self._x = x
        self._session = session
        self._settings_serial = 0
        # GTK sets its event mask on the window manager's own window anew, and would miss changes.
        self._settings_window = owner = x.create_window()
        self._publish_density()
        selection, now = x.atom("_XSETTINGS_S0"), x.now()
        x.core.SetSelectionOwner(owner, selection, now)
        x.send_message(x.root, "MANAGER", now, selection, owner, mask=EventMask.StructureNotify)
        session.rescaled.append(self._publish_density)

    @staticmethod
    def dpi(session: Session) -> float:
        return session.options.choose_dpi(BASE_DPI * session.scale)

    def _publish_density(self) -> None:
        dpi = self.dpi(self._session)
        cursor_size = max(1, self._session.to_client(self._session.options.cursor_size))
        resources = {"Xft.dpi": str(round(dpi)), "Xcursor.size": str(cursor_size)}
        if theme := os.environ.get("XCURSOR_THEME"):
            resources["Xcursor.theme"] = " ".join(theme.split())
        self._merge_resources(resources)
        # GTK takes whole multiples for its widgets and the rest for its fonts.
        factor = max(1, int(dpi / BASE_DPI + 0.01))
        self._set_xsettings(
            {
                "Xft/DPI": round(dpi) * 1024,
                "Gdk/UnscaledDPI": round(dpi) * 1024 // factor,
                "Gdk/WindowScalingFactor": factor,
                "Gtk/CursorThemeSize": cursor_size,
            }
        )
        cursor = self._themed_arrow() or self._builtin_arrow()
        self._x.core.ChangeWindowAttributes(self._x.root, CW.Cursor, [cursor])
        self._x.core.FreeCursor(cursor)

    def _merge_resources(self, resources: dict[str, str]) -> None:
        """What the user has loaded with xrdb stays."""
        x = self._x
        ours = {os.fsencode(name): os.fsencode(value) for name, value in resources.items()}
        present = x.get(x.root, Atom.RESOURCE_MANAGER, limit=_RESOURCE_BYTES).data
        lines = [line for line in present.splitlines() if line.partition(b":")[0] not in ours]
        lines += [b"%s:\t%s" % item for item in ours.items()]
        x.set(x.root, Atom.RESOURCE_MANAGER, Atom.STRING, b"\n".join(lines) + b"\n")

    def _set_xsettings(self, numbers: dict[str, int]) -> None:
        """Unlike resources, running programs follow these."""
        self._settings_serial += 1
        data = struct.pack("<4xII", self._settings_serial, len(numbers))
        for name, number in numbers.items():
            padded = len(name) + -len(name) % 4
            data += struct.pack(
                f"<2xH{padded}sIi", len(name), name.encode(), self._settings_serial, number
            )
        self._x.set(self._settings_window, "_XSETTINGS_SETTINGS", "_XSETTINGS_SETTINGS", data)

    def _themed_arrow(self) -> int:
        """Windows that name no cursor show the root's, and Xwayland gives the root none."""
        try:
            library = load("libxcb-cursor.so.0", "libxcb-cursor0")
        except MissingLibraryError:
            return 0
        context = ctypes.c_void_p()
        addresses = map(ctypes.c_void_p, self._x.addresses)
        if library.xcb_cursor_context_new(*addresses, ctypes.byref(context)) < 0:
            return 0
        cursor: int = library.xcb_cursor_load_cursor(context, b"left_ptr")
        library.xcb_cursor_context_free(context)
        return cursor

    def _builtin_arrow(self) -> int:
        x = self._x
        font, cursor = x.new_id(), x.new_id()
        x.core.OpenFont(font, len("cursor"), "cursor")
        black, white = (0, 0, 0), (0xFFFF,) * 3
        glyphs = _LEFT_PTR_GLYPH, _LEFT_PTR_GLYPH + 1
        x.core.CreateGlyphCursor(cursor, font, font, *glyphs, *black, *white)
        x.core.CloseFont(font)
        return cursor
