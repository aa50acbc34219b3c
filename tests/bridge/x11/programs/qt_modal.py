"""A Qt window with a text cursor, and a modal dialog. Qt 6.8 has protocols for both."""

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication, QDialog, QWidget

app = QApplication([])
window = QWidget(windowTitle="main", minimumWidth=400, minimumHeight=300)
window.show()
dialog = QDialog(window, windowTitle="dialog", modal=True, minimumWidth=100, minimumHeight=80)
dialog.setCursor(Qt.CursorShape.IBeamCursor)
QTimer.singleShot(0, dialog.show)
app.exec()
