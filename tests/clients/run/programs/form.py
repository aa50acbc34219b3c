"""A window with a red button above an entry, in the toolkit that the argument names."""

import sys


def report(*words):
    print(*words, flush=True)


def qt():
    from PyQt6.QtWidgets import QApplication, QLineEdit, QPushButton, QVBoxLayout, QWidget

    application, window = QApplication([]), QWidget(windowTitle="form")
    button = QPushButton(styleSheet="background: #f00; border: 0", minimumHeight=100)
    entry, column = QLineEdit(), QVBoxLayout(window)
    button.clicked.connect(lambda: (entry.setFocus(), report("clicked")))
    entry.returnPressed.connect(lambda: (report(entry.text()), entry.clear()))
    column.addWidget(button)
    column.addWidget(entry)
    column.addStretch()
    window.show()
    application.exec()


def gtk(version):
    import gi

    gi.require_version("Gtk", version)
    from gi.repository import GLib, Gtk

    is_old = version == "3.0"
    button, entry, style = Gtk.Button(height_request=100), Gtk.Entry(), Gtk.CssProvider()
    css = "* { background: #f00; transition: none; }"
    style.load_from_data(css.encode())
    button.get_style_context().add_provider(style, Gtk.STYLE_PROVIDER_PRIORITY_USER)
    button.connect("clicked", lambda _: (entry.grab_focus(), report("clicked")))
    entry.connect("activate", lambda _: (report(entry.get_text()), entry.set_text("")))
    column = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
    for part in (button, entry):
        (column.add if is_old else column.append)(part)
    window, loop = Gtk.Window(title="form", child=column), GLib.MainLoop()
    window.connect("destroy" if is_old else "close-request", lambda _: loop.quit())
    (window.show_all if is_old else window.present)()
    loop.run()


if sys.argv[1] == "qt":
    qt()
else:
    gtk(sys.argv[1].removeprefix("gtk") + ".0")
