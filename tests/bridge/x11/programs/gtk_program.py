"""A GTK 3 window: drag from the red part, drop on the blue one, type in the entry below."""

import sys

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, Gtk  # noqa: E402

title = sys.argv[1]
ACTIONS = Gdk.DragAction.COPY | Gdk.DragAction.MOVE


def report(*words):
    print(*words, flush=True)


def colored(css_color):
    box = Gtk.EventBox(width_request=300, height_request=100)
    style = Gtk.CssProvider()
    style.load_from_data(f"* {{ background: {css_color}; }}".encode())
    box.get_style_context().add_provider(style, Gtk.STYLE_PROVIDER_PRIORITY_USER)
    return box


def copy_and_quit(entry):
    if entry.get_text() == "quit":
        clipboard = Gtk.Clipboard.get(Gdk.SELECTION_CLIPBOARD)
        clipboard.set_text("last words", -1)
        clipboard.store()
        Gtk.main_quit()


source, target, entry = colored("#f00"), colored("#00f"), Gtk.Entry()
source.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], ACTIONS)
source.drag_source_add_text_targets()
source.connect("drag-data-get", lambda _, __, data, *___: data.set_text(f"Grüße from {title}", -1))
source.connect("drag-data-delete", lambda *_: report("deleted"))
source.connect("drag-end", lambda *_: report("ended"))
source.connect("button-press-event", lambda *_: report("pressed"))
target.drag_dest_set(Gtk.DestDefaults.ALL, [], ACTIONS)
target.drag_dest_add_text_targets()
target.connect("drag-motion", lambda *_: report("hovering"))
target.connect("drag-data-received", lambda *event: report("dropped", event[4].get_text()))
entry.connect("activate", lambda _: report("typed", entry.get_text()))
entry.connect("activate", copy_and_quit)

column = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
for part in (source, target, entry):
    column.add(part)
window = Gtk.Window(title=title, child=column)
window.connect("destroy", Gtk.main_quit)
window.show_all()
Gtk.main()
