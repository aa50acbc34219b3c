"""The same in GTK 3, for Wayland and X11. It runs on the system's Python, which has the binding."""

import itertools
import sys
from typing import Any

import gi

_TICK_MS = 100


def main(title: str, blue: int) -> None:
    gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
    from gi.repository import Gdk, GLib, Gtk

    style, ticks = Gtk.CssProvider(), itertools.count()
    priority = Gtk.STYLE_PROVIDER_PRIORITY_USER
    Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, priority)
    window = Gtk.Window(title=title, default_width=240, default_height=160)
    window.add(Gtk.EventBox(name="picture"))
    popup = Gtk.Window(type=Gtk.WindowType.POPUP, transient_for=window, name="picture")
    popup.set_default_size(60, 60)

    def key(_: object, event: Any) -> bool:
        name = Gdk.keyval_name(event.keyval).lower()
        masks = {"ctrl": Gdk.ModifierType.CONTROL_MASK, "shift": Gdk.ModifierType.SHIFT_MASK}
        held = [word for word, mask in masks.items() if event.state & mask]
        print("key", "+".join([*held, name]), flush=True)
        if name == "f5":
            Gtk.Clipboard.get(Gdk.SELECTION_CLIPBOARD).set_text(f"from {title}", -1)
        return True

    def tick() -> bool:
        count = next(ticks)
        print("tick", flush=True)
        style.load_from_data(b"#picture { background: rgb(255, %d, %d); }" % (count % 200, blue))
        if count % 4 == 1:
            x, y = window.get_position()
            popup.move(x + 200, y + 120)
            popup.show()
        else:
            popup.hide()
        return True

    window.connect("key-press-event", key)
    window.show_all()
    GLib.timeout_add(_TICK_MS, tick)
    Gtk.main()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
