"""The LPDSSRep panel, driven through its widgets."""

import qt
import slicer
from driving import open_module, press, reveal, settle, wait_until

from LPDSSRepLib.scene.drawing import Drawing, drawnModels


class FitPanel:
    """With `quick`, only the degrees 3 and 4 are swept."""

    def __init__(self, quick=True):
        self.widget = open_module("LPDSSRep")
        self.logic, self.ui, self.session = self.widget.logic, self.widget.panel.ui, self.widget.panel.session
        self.ui.tabs.currentIndex = self.ui.sweepViewComboBox.currentIndex = 0
        if quick:
            self.ui.lowestDegreeSpinBox.value, self.ui.highestDegreeSpinBox.value = 3, 4
        self.catch_up()

    def catch_up(self):
        """The panel follows the scene after a short delay."""
        settle()
        wait_until(lambda: not self.widget.panel._timer.active)

    def pick(self, node):
        self.catch_up()
        selector = reveal(self.ui.inputSelector)
        selector.setCurrentNode(node)
        (combo_box,) = selector.findChildren(qt.QComboBox)
        combo_box.activated(combo_box.currentIndex)
        settle()
        assert self.session.selection.input is node

    def sample(self, name="hippocampus"):
        node = self.logic.loadSample(name)
        self.pick(node)
        return node

    def start(self, button=None):
        """Press, and return before the event loop has run."""
        self.catch_up()
        reveal(button or self.ui.fitButton).click()
        assert self.ui.cancelButton.visible, self.message

    def finish(self):
        wait_until(lambda: not self.ui.cancelButton.visible)
        self.catch_up()
        return self.session.fit

    def run(self, button=None):
        self.catch_up()
        press(button or self.ui.fitButton)
        return self.finish()

    @property
    def message(self):
        return self.ui.messageLabel.text

    @property
    def verdict(self):
        return self.ui.verdictLabel.text

    @property
    def drawing(self):
        return Drawing(self.session.selection.current.node)

    @property
    def listed(self):
        return [self.ui.fitComboBox.itemText(row) for row in range(self.ui.fitComboBox.count)]


def visible_names():
    return {model.GetName() for model in drawnModels(slicer.mrmlScene) if model.GetDisplayVisibility()}
