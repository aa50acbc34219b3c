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
        twins.append(row(button("Same", says=f"Same {number}")))
        twins[-1].setWindowTitle("Twin")
        twins[-1].resize(200, 60)
        twins[-1].show()


def covered():
    both, grid = Qt.QWidget(), Qt.QGridLayout()
    both.setLayout(grid)
    for label in ("Under", "Over"):
        grid.addWidget(button(label), 0, 0)
    return both


application = Qt.QApplication(sys.argv)
twins = []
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
        row(button("Ask", ask), button("Twins", twin), pages),
    )
)
main.resize(460, 300)
main.show()
application.exec()
