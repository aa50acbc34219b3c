"""A full-screen GTK 3 window that prints what the toolkit makes of pens and pinches."""

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, Gtk  # noqa: E402


def report_pen(stylus, x, y):
    _, pressure = stylus.get_axis(Gdk.AxisUse.PRESSURE)
    _, tilt = stylus.get_axis(Gdk.AxisUse.XTILT)
    print(f"pen at {x:.0f},{y:.0f} presses {pressure:.1f}, tilts right: {tilt > 0}", flush=True)


area = Gtk.DrawingArea()
area.add_events(Gdk.EventMask.ALL_EVENTS_MASK)
stylus, zoom = Gtk.GestureStylus(widget=area), Gtk.GestureZoom(widget=area)
stylus.connect("motion", report_pen)
stylus.connect("up", lambda *_: print("pen lifts", flush=True))
zoom.connect("scale-changed", lambda _, scale: scale > 1.5 and print("zooms in", flush=True))
window = Gtk.Window(title="canvas", child=area)
window.fullscreen()
window.show_all()
Gtk.main()
