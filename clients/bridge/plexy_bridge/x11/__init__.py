"""X11 programs: a rootless Xwayland as one more Wayland client, and a window manager for it.

This package drives the Wayland side only through wayland/xwayland.py, and that side knows nothing
of this one. Xwayland's two sockets keep no order between them, and any X11 window can vanish at any
moment, so every handler must tolerate both. This file imports nothing: see instance.py.
"""
