"""A GTK 3 window on Wayland. It prints its handle, or with one becomes that window's dialog."""

import ctypes
import sys

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, Gtk  # noqa: E402

window = Gtk.Window(title=sys.argv[1])
window.add_events(Gdk.EventMask.BUTTON_PRESS_MASK | Gdk.EventMask.BUTTON_RELEASE_MASK)
window.show_all()
# GDK's Wayland functions have no binding. An object's hash is its address.
gdk, surface = ctypes.CDLL("libgdk-3.so.0"), ctypes.c_void_p(hash(window.get_window()))


@ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
def exported(_surface, handle, _data):
    print("handle", handle.decode(), flush=True)


if sys.argv[2:]:
    gdk.gdk_wayland_window_set_transient_for_exported(surface, sys.argv[2].encode())
else:
    gdk.gdk_wayland_window_export_handle(surface, exported, None, None)


def grab_keyboard(*_):
    """GTK asks for the shortcuts along with a grab, as a virtual machine's viewer does."""
    seat = Gdk.Display.get_default().get_default_seat()
    seat.grab(window.get_window(), Gdk.SeatCapabilities.KEYBOARD, False, None, None, None)


window.connect("button-press-event", grab_keyboard)
window.connect("button-release-event", lambda *_: print("grabbed", flush=True))
window.connect("key-press-event", lambda _, event: print("key", event.keyval, flush=True))
Gtk.main()
