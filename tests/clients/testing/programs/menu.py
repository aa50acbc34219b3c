"""A window whose corner opens a menu, in the toolkit that is named. It prints what is chosen."""

import sys
import time

LABELS = ("one", "two", "three")


def say(label):
    print(label, flush=True)


def native():
    import plexy

    def open_menu(_event):
        # As a toolkit that loads its theme at the first menu.
        until = time.process_time() + 0.1
        while time.process_time() < until:
            pass
        popup = window.popup(10, 30, 100, 90)
        popup.on_draw = lambda frame: frame.fill("white")
        popup.on_button_release = lambda e: (say(LABELS[int(e.y) // 30]), popup.close())

    with plexy.connect() as display:
        window = display.window("menus", 300, 200)
        window.on_draw = lambda frame: frame.fill("teal")
        window.on_button = open_menu
        items = [plexy.MenuItem(label, lambda label=label: say(label)) for label in LABELS]
        window.menus = [plexy.Menu("File", [*items, plexy.MenuItem("grey")])]
        display.run()


def gtk():
    import gi

    gi.require_version("Gtk", "3.0")
    from gi.repository import Gtk

    menu = Gtk.Menu()
    for label in LABELS:
        menu.append(item := Gtk.MenuItem(label=label))
        item.connect("activate", lambda item: say(item.get_label()))
    menu.show_all()
    window = Gtk.Window(title="menus", default_width=300, default_height=200)
    window.add(Gtk.MenuButton(popup=menu, halign=Gtk.Align.START, valign=Gtk.Align.START))
    window.show_all()
    Gtk.main()


def qt():
    from PyQt6 import QtWidgets

    application = QtWidgets.QApplication([])
    window = QtWidgets.QMainWindow(windowTitle="menus")
    menu = window.menuBar().addMenu("File")
    for label in LABELS:
        menu.addAction(label, lambda label=label: say(label))
    window.resize(300, 200)
    window.show()
    application.exec()


globals()[sys.argv[1]]()
