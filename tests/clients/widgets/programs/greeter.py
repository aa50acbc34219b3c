"""The program that the manual's examples drive."""

import gi

gi.require_version("Gtk", "3.0")
from gi.repository import Gtk  # noqa: E402

entry, answer = Gtk.Entry(), Gtk.Label()
label = Gtk.Label(label="Name", mnemonic_widget=entry)
button = Gtk.Button(label="Greet")
button.connect("clicked", lambda _: answer.set_text(f"Hello, {entry.get_text()}"))
column = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
for widget in (label, entry, button, answer):
    column.add(widget)
window = Gtk.Window(title="Greeter", child=column)
window.show_all()
Gtk.main()
