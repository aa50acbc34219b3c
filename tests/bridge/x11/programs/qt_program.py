"""A Qt 6 window: drag from the red part, drop on the blue one, type in the entry below."""

import sys

from PyQt6.QtCore import QMimeData, Qt
from PyQt6.QtGui import QDrag, QPixmap
from PyQt6.QtWidgets import QApplication, QLabel, QLineEdit, QVBoxLayout, QWidget

title = sys.argv[1]


def report(*words):
    print(*words, flush=True)


class Source(QLabel):
    def mousePressEvent(self, event):
        report("pressed")

    def mouseMoveEvent(self, event):
        drag, data, icon = QDrag(self), QMimeData(), QPixmap(20, 20)
        data.setText(f"Grüße from {title}")
        drag.setMimeData(data)
        icon.fill(Qt.GlobalColor.green)
        drag.setPixmap(icon)
        actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
        if drag.exec(actions, Qt.DropAction.CopyAction) == Qt.DropAction.MoveAction:
            report("deleted")
        report("ended")


class Target(QLabel):
    def dragEnterEvent(self, event):
        event.acceptProposedAction()
        report("hovering")

    def dropEvent(self, event):
        event.acceptProposedAction()
        report("dropped", event.mimeData().text())


application = QApplication(sys.argv[:1])
window = QWidget(windowTitle=title)
column = QVBoxLayout(window, spacing=0)
column.setContentsMargins(0, 0, 0, 0)
for part in (
    Source(styleSheet="background: #f00"),
    Target(styleSheet="background: #00f", acceptDrops=True),
):
    part.setFixedSize(300, 100)
    column.addWidget(part)
entry = QLineEdit()
entry.returnPressed.connect(lambda: report("typed", entry.text()))
column.addWidget(entry)
window.show()
application.exec()
