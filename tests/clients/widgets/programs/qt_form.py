"""The form in Qt. It prints what is done to it, a line each."""

import sys

from PyQt6 import QtCore
from PyQt6 import QtWidgets as Qt


def report(*words):
    print(*words, flush=True)


def put(layout, children, parent=None):
    parent = parent or Qt.QWidget()
    parent.setLayout(layout)
    layout.setSpacing(0)
    layout.setContentsMargins(0, 0, 0, 0)
    for child in children:
        layout.addWidget(child)
    return parent


def row(*children, parent=None):
    return put(Qt.QHBoxLayout(), children, parent)


def column(*children):
    return put(Qt.QVBoxLayout(), children)


def button(label, then=lambda: None, says=None):
    made = Qt.QPushButton(label)
    made.clicked.connect(lambda: (report(says or label), then()))
    return made


def fill(menu, *labels):
    for label in labels:
        menu.addAction(label).triggered.connect(lambda _, label=label: report(label))
    return menu


def ask():
    dialog = Qt.QMessageBox(main, windowTitle="Question", modal=True)
    for label in ("Yes", "No"):
        dialog.addButton(button(label), Qt.QMessageBox.ButtonRole.AcceptRole)
    dialog.show()


def twin():
    """Two windows with the same title and size."""
    for number in (1, 2):
        others.append(row(button("Same", says=f"Same {number}")))
        others[-1].setWindowTitle("Twin")
        others[-1].resize(200, 60)
        others[-1].show()


def covered():
    both, grid = Qt.QWidget(), Qt.QGridLayout()
    both.setLayout(grid)
    for label in ("Under", "Over"):
        grid.addWidget(button(label), 0, 0)
    return both


def lists():
    """A window with a long drop-down list, a long table and a context menu."""
    choice, table = Qt.QComboBox(), Qt.QListWidget()
    choice.addItems(f"Choice {number}" for number in range(40))
    choice.textActivated.connect(report)
    table.addItems(f"Cell {number}" for number in range(40))
    table.itemClicked.connect(lambda item: report(item.text()))
    others.append(column(choice, table, Qt.QLineEdit(accessibleName="Field")))
    others[-1].setWindowTitle("Lists")
    others[-1].show()


application = Qt.QApplication(sys.argv)
others = []
main = Qt.QMainWindow(windowTitle="Form")
fill(fill(main.menuBar().addMenu("File"), "Open", "Save").addMenu("Recent"), "Older", "Oldest")
later = button("Later")
later.setEnabled(False)
entry = Qt.QLineEdit("old", accessibleName="Name")
entry.returnPressed.connect(lambda: report("entered", entry.text()))
check = Qt.QCheckBox("Agree")
check.toggled.connect(lambda: report("Agree"))
more = Qt.QPushButton("More")
more.setMenu(fill(Qt.QMenu(more), "Alpha", "Beta", "Gamma"))
rows = Qt.QScrollArea(widgetResizable=True)
rows.setWidget(column(*(button(f"Row {number}") for number in range(30))))
pages = Qt.QTabWidget()
for page in ("Front", "Back"):
    pages.addTab(button(f"On {page}"), page)
enable = button("Enable", lambda: QtCore.QTimer.singleShot(300, lambda: later.setEnabled(True)))
main.setCentralWidget(
    column(
        row(button("One"), button("Two"), enable, later, covered()),
        row(entry, check, more),
        rows,
        row(button("Ask", ask), button("Twins", twin), button("Lists", lists), pages),
    )
)
main.resize(460, 300)
main.show()
application.exec()
