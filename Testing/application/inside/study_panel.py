"""The LPDSSRepGroupStats panel, driven through its widgets."""

from contextlib import contextmanager

import qt
import slicer
from driving import TESTING_MODE, choose, click_cell, open_module, press, reveal, settle, wait_until

from cohorts import two_groups
from LPDSSRepLib.scene.drawing import PIECE, drawnModels


class StudyPanel:
    def __init__(self):
        self.widget = open_module("LPDSSRepGroupStats")
        self.logic, self.panel = self.widget.logic, self.widget.panel
        self.ui, self.session = self.panel.ui, self.panel.session
        self.catch_up()

    def catch_up(self):
        settle()
        wait_until(lambda: self.panel.settled)

    def press(self, button):
        press(button)
        self.catch_up()

    def click(self, table, row, column=0):
        reveal(table)
        self.catch_up()
        click_cell(table, row, column)
        self.catch_up()

    def set(self, widget, value):
        reveal(widget)
        self.catch_up()
        widget.value = value
        self.catch_up()

    def add_dialog(self):
        self.press(self.ui.addButton)
        return self.panel.adding.dialog.ui

    def add_table(self, path):
        dialog = self.add_dialog()
        reveal(dialog.tablePathEdit).currentPath = str(path)
        self.press(dialog.addButton)

    def add_nodes(self, name_part, group):
        dialog = self.add_dialog()
        reveal(dialog.filterLineEdit).text = name_part
        press(dialog.selectAllButton)
        dialog.groupComboBox.setEditText(group)
        self.press(dialog.addButton)

    def type_into(self, row, column, text):
        """Into the cohort's table, through the cell's editor."""
        table = reveal(self.ui.cohortTable)
        table.editItem(table.item(row, column))
        editor = table.indexWidget(table.model().index(row, column))
        editor.text = text
        press_key(editor, qt.Qt.Key_Return)
        self.catch_up()

    def toggle_included(self, row):
        self.click(self.ui.cohortTable, row, 0)
        press_key(self.ui.cohortTable, qt.Qt.Key_Space, " ")
        self.catch_up()

    def tick(self, box, text):
        box.setCheckState(reveal(box).model().index(box.findText(text), 0), qt.Qt.Checked)
        self.catch_up()

    def review(self, name):
        self.click(self.ui.reviewTable, column(self.ui.reviewTable, 0).index(name))

    def marks(self):
        node = slicer.util.getNode("Orientation marks")
        points = slicer.util.arrayFromMarkupsControlPoints(node)
        return {node.GetNthControlPointLabel(index): point for index, point in enumerate(points)}

    def finish(self):
        wait_until(lambda: not self.ui.cancelButton.visible)
        self.catch_up()

    def choose(self, box, text):
        choose(box, text)
        self.catch_up()

    def be_quick(self):
        """For runs whose point is neither small p-values nor the classifiers."""
        self.ui.permutationsSpinBox.value, self.ui.classifyCheckBox.checked = 99, False

    def run(self):
        press(self.ui.runButton)
        self.finish()
        assert self.message == "", self.message
        assert self.state == "", self.state
        return self.result

    @property
    def result(self):
        return self.session.stored.result

    @property
    def message(self):
        return self.ui.messageLabel.text

    @property
    def state(self):
        self.catch_up()
        return self.ui.stateLabel.text


def press_key(widget, key, text=""):
    qt.QApplication.sendEvent(widget, qt.QKeyEvent(qt.QEvent.KeyPress, key, qt.Qt.NoModifier, text))
    settle()


def column(table, index):
    return [table.item(row, index).text() for row in range(table.rowCount)]


def drawn():
    """The visible pieces by name."""
    return {model.GetAttribute(PIECE): model for model in drawnModels(slicer.mrmlScene) if model.GetDisplayVisibility()}


def shown_chart():
    view = slicer.app.layoutManager().plotWidget(0)
    assert view.visible
    return view.mrmlPlotViewNode().GetPlotChartNode()


def write_fit_cohort(folder, counts=(10, 10)):
    """A cohort table of saved fits, made by formula, with a covariate."""
    fits, groups = two_groups(counts)
    for fit in fits:
        fit.save(folder / f"{fit.name}.lpdssrep.json")
    rows = [f"{fit.name}.lpdssrep.json,{group},{50 + 7 * i % 23}" for i, (fit, group) in enumerate(zip(fits, groups))]
    (folder / "cohort.csv").write_text("\n".join(["path,group,age", *rows]), encoding="utf-8")
    return folder / "cohort.csv"


@contextmanager
def answering(*agreed):
    """Lets Slicer ask its questions, which it does not in testing mode. Yields those that it asks.

    Only a question that holds one of the `agreed` texts gets OK.
    """
    questions, timer = [], qt.QTimer()

    def answer():
        box = qt.QApplication.activeModalWidget()
        if box is not None and box.inherits("QMessageBox"):
            questions.append(box.text)
            box.button(qt.QMessageBox.Ok if any(text in box.text for text in agreed) else qt.QMessageBox.Cancel).click()

    timer.connect("timeout()", answer)
    timer.start(20)
    qt.QCoreApplication.setAttribute(TESTING_MODE, False)
    try:
        yield questions
    finally:
        qt.QCoreApplication.setAttribute(TESTING_MODE, True)
        timer.stop()
