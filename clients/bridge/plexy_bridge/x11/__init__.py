"""X11 programs: a rootless Xwayland as one more Wayland client, and a window manager for it.

This package drives the Wayland side through its session and window interface; that side knows
nothing of this one.
"""
