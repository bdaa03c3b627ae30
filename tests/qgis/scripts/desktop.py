"""A user's hands and eyes, for scripts that run inside the desktop program."""

import os
import time
import traceback

from qgis.core import QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import QApplication, QDialog, QLabel, QPushButton, QTextEdit
from qgis.utils import iface

PATIENCE_SECONDS = 120


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, [texts(dialog) for dialog in open_dialogs()]
        pause(0.05)


def soon(step):
    """Runs a step once the next dialog is up. QGIS would show an exception in a box, and wait for ever."""

    def or_quit():
        try:
            step()
        except Exception:
            traceback.print_exc()
            os._exit(1)

    QTimer.singleShot(0, or_quit)


def menu():
    own = next(action.menu() for action in iface.vectorMenu().actions() if action.text() == "zfl-geo")
    return {action.text(): action for action in own.actions()}


def choose(entry, *steps):
    """Picks a menu entry. Each step gets the next dialog that opens, and must close it."""
    waiting, seen = list(steps), []

    def on_next_dialog():
        fresh = [dialog for dialog in open_dialogs() if dialog not in seen]
        if fresh:
            seen.append(fresh[0])
            waiting.pop(0)(fresh[0])
        if waiting:
            QTimer.singleShot(50, lambda: soon(on_next_dialog))

    soon(on_next_dialog)
    menu()[entry].trigger()  # returns when the last dialog closes
    assert not waiting


def open_dialogs():
    return [one for one in QApplication.topLevelWidgets() if isinstance(one, QDialog) and one.isVisible()]


def drag_in(path):
    files, before = QMimeData(), len(QgsProject.instance().mapLayers())
    files.setUrls([QUrl.fromLocalFile(str(path))])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for event, where in ((QDragEnterEvent, QPoint()), (QDropEvent, QPointF())):
        QApplication.sendEvent(iface.mainWindow(), event(where, Qt.DropAction.CopyAction, files, *keys))
    wait_until(lambda: len(QgsProject.instance().mapLayers()) > before)


def press(dialog, text):
    (button,) = (one for one in dialog.findChildren(QPushButton) if one.text() == text)
    assert button.isVisible() and button.isEnabled()
    button.click()


def texts(dialog):
    return [label.text() for label in dialog.findChildren(QLabel) if label.isVisible()]


def log(dialog):
    return dialog.findChild(QTextEdit, "txtLog")


def run(dialog, meanwhile=None):
    """Presses Run, and returns the tool's results."""
    assert isinstance(dialog, QgsProcessingAlgorithmDialogBase), texts(dialog)
    finished = []
    dialog.algorithmFinished.connect(lambda *_: finished.append(True))
    press(dialog, "Run")
    if meanwhile:
        meanwhile()
    wait_until(lambda: finished)
    return dialog.results()


def photograph(widget, name):
    pause(0.3)  # for Qt to lay the window out
    widget.grab().save(f"qgis-{name}.png")
