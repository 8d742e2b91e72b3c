"""Pressing widgets as a user would, for tests inside Slicer."""

import re
import time
from pathlib import Path

import ctk
import qt
import slicer

# Only so that a hang ends; no test measures time.
PATIENCE_SECONDS = 120
# qSlicerCoreApplication::AA_EnableTesting
TESTING_MODE = 1001


def open_module(name):
    """The module's Python widget, shown in the main window."""
    slicer.util.selectModule(name)
    settle()
    return slicer.util.getModuleWidget(name)


def settle(seconds=0.0):
    """Run Qt's event loop for a while."""
    loop = qt.QEventLoop()
    qt.QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec_()
    slicer.app.processEvents()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "The awaited condition never came true."
        settle(0.03)


def reveal(widget):
    """Open the tabs and the collapsed sections that hide a widget, and check that a user could now use it."""
    child, parent = widget, widget.parent()
    while parent is not None:
        if parent.inherits("ctkCollapsibleButton") or parent.inherits("ctkCollapsibleGroupBox"):
            parent.collapsed = False
        if parent.inherits("QStackedWidget") and parent.parent().inherits("QTabWidget"):
            parent.parent().setCurrentWidget(child)
        child, parent = parent, parent.parent()
    settle()
    assert widget.visible, f"{widget.objectName} is hidden"
    assert widget.enabled, f"{widget.objectName} is disabled"
    return widget


def press(button):
    reveal(button).click()
    settle()


def press_and_answer(button, ok):
    """Answer the question that the button asks, and return its text. In testing mode Slicer would just say no."""
    asked = []

    def answer():
        box = qt.QApplication.activeModalWidget()
        asked.append(box.text)
        box.button(qt.QMessageBox.Ok if ok else qt.QMessageBox.Cancel).click()

    reveal(button)
    qt.QTimer.singleShot(0, answer)
    qt.QCoreApplication.setAttribute(TESTING_MODE, False)
    try:
        button.click()
    finally:
        qt.QCoreApplication.setAttribute(TESTING_MODE, True)
    settle()
    return asked[0]


def choose(combo_box, text):
    index = reveal(combo_box).findText(text)
    assert index >= 0, f"{text!r} is not among {[combo_box.itemText(i) for i in range(combo_box.count)]}"
    combo_box.setCurrentIndex(index)
    combo_box.activated(index)
    settle()


def click_cell(table, row, column):
    item = reveal(table).model().index(row, column)
    table.scrollTo(item)
    click_at(table.viewport(), table.visualRect(item).center())


def click_at(widget, point):
    for kind, held in ((qt.QEvent.MouseButtonPress, qt.Qt.LeftButton), (qt.QEvent.MouseButtonRelease, qt.Qt.NoButton)):
        event = qt.QMouseEvent(kind, qt.QPointF(point), qt.Qt.LeftButton, held, qt.Qt.NoModifier)
        qt.QApplication.sendEvent(widget, event)
    settle()


def log_size():
    return Path(slicer.app.errorLogModel().filePath).stat().st_size


def complaints_since(size):
    """The warnings and errors in Slicer's log file, from Python, Qt and VTK alike."""
    text = Path(slicer.app.errorLogModel().filePath).read_bytes()[size:].decode(errors="replace")
    entries = re.split(r"(?m)^(?=\[[A-Z]+\]\[)", text)
    return [each.strip() for each in entries if each.startswith(("[WARNING]", "[ERROR]", "[CRITICAL]", "[FATAL]"))]


def screenshot(path, widget=None):
    settle(0.2)
    slicer.util.forceRenderAllViews()
    assert ctk.ctkWidgetsUtils.grabWidget(widget or slicer.util.mainWindow()).save(str(path))
