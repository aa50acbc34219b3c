"""The form in GTK 3 or 4, as the argument says. It prints what is done to it, a line each."""

import sys

import gi

gi.require_version("Gtk", f"{sys.argv[1]}.0")
from gi.repository import Gio, GLib, Gtk  # noqa: E402

GTK4 = sys.argv[1] == "4"


def report(*words):
    print(*words, flush=True)


def put(parent, *children):
    for child in children:
        if not GTK4:
            parent.add(child)
        elif isinstance(parent, Gtk.Box):
            parent.append(child)
        else:
            parent.set_child(child)
    return parent


def row(*children):
    return put(Gtk.Box(), *children)


def column(*children):
    return put(Gtk.Box(orientation=Gtk.Orientation.VERTICAL), *children)


def button(label, then=lambda: None, says=None):
    made = Gtk.Button(label=label)
    made.connect("clicked", lambda _: (report(says or label), then()))
    return made


def named(widget, name):
    if GTK4:
        widget.update_property([Gtk.AccessibleProperty.LABEL], [name])
    else:
        widget.get_accessible().set_name(name)
    return widget


def show(window):
    window.present() if GTK4 else window.show_all()


def menu(*labels):
    model = Gio.Menu()
    for label in labels:
        action = Gio.SimpleAction(name=label)
        action.connect("activate", lambda action, _: report(action.get_name()))
        actions.add_action(action)
        model.append(label, f"form.{label}")
    return model


def menu_bar():
    file, bar = menu("Open", "Save"), Gio.Menu()
    file.append_submenu("Recent", menu("Older", "Oldest"))
    bar.append_submenu("File", file)
    return (Gtk.PopoverMenuBar if GTK4 else Gtk.MenuBar).new_from_model(bar)


def ask():
    dialog = Gtk.Dialog(title="Question", transient_for=main, modal=True)
    answers = (button(label, dialog.destroy) for label in ("Yes", "No"))
    put(dialog.get_content_area(), row(*answers))
    show(dialog)


def twin():
    """Two windows with the same title and size."""
    for number in (1, 2):
        show(put(Gtk.Window(title="Twin"), button("Same", says=f"Same {number}")))


def covered():
    overlay = put(Gtk.Overlay(), button("Under"))
    overlay.add_overlay(button("Over"))
    return overlay


def lists():
    """A window with a long drop-down list, a long table and a context menu."""
    choices, cells = ([f"{kind} {number}" for number in range(40)] for kind in ("Choice", "Cell"))
    if GTK4:
        choice, table = Gtk.DropDown.new_from_strings(choices), Gtk.ListBox()
        choice.connect("notify::selected", lambda *_: report(choices[choice.get_selected()]))
        for text in cells:
            table.append(Gtk.Label(label=text))
        table.connect("row-activated", lambda _, chosen: report(chosen.get_child().get_text()))
    else:
        choice, store = Gtk.ComboBoxText(), Gtk.ListStore(str)
        for option, text in zip(choices, cells, strict=True):
            choice.append_text(option)
            store.append([text])
        choice.connect("changed", lambda _: report(choice.get_active_text()))
        table = Gtk.TreeView(model=store, activate_on_single_click=True)
        table.append_column(Gtk.TreeViewColumn("Cells", Gtk.CellRendererText(), text=0))
        table.connect("row-activated", lambda _, path, __: report(store[path][0]))
    pane = put(Gtk.ScrolledWindow(min_content_height=150), table)
    field = named(Gtk.Entry(), "Field")
    show(put(Gtk.Window(title="Lists"), column(choice, pane, field)))


actions = Gio.SimpleActionGroup()
main = Gtk.Window(title="Form", default_width=420)
main.set_titlebar(Gtk.HeaderBar() if GTK4 else Gtk.HeaderBar(title="Form"))
main.insert_action_group("form", actions)
later = button("Later")
later.set_sensitive(False)
entry = named(Gtk.Entry(text="old"), "Name")
entry.connect("activate", lambda _: report("entered", entry.get_text()))
check = Gtk.CheckButton(label="Agree")
check.connect("toggled", lambda _: report("Agree"))
more = named(Gtk.MenuButton(label="More", menu_model=menu("Alpha", "Beta", "Gamma")), "More")
rows = Gtk.ScrolledWindow(min_content_height=100, vexpand=True)
put(rows, column(*(button(f"Row {number}") for number in range(30))))
pages = Gtk.Notebook()
for page in ("Front", "Back"):
    pages.append_page(button(f"On {page}"), Gtk.Label(label=page))
enable = button("Enable", lambda: GLib.timeout_add(300, later.set_sensitive, True))
content = column(
    menu_bar(),
    row(button("One"), button("Two"), enable, later, covered()),
    row(entry, check, more),
    rows,
    row(button("Ask", ask), button("Twins", twin), button("Lists", lists), pages),
)
show(put(main, content))
GLib.MainLoop().run()
