"""The dialog that adds subjects to the cohort."""

from __future__ import annotations

from typing import Any

import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError
from LPDSSRepLib.panel.packages import offerPackages
from LPDSSRepLib.panel.widgets import fillComboBox

from ..scene import gathering
from ..scene.cohort import Row
from ..scene.samples import addPeople
from .dialogs import Dialog, fullPath, guessesInto
from .session import Session


class AddingSection:
    def __init__(self, session: Session, uiPath: str) -> None:
        self._session, self.dialog = session, Dialog(session, uiPath)
        self._ui, self._nodeIds = self.dialog.ui, list[str]()
        session.onClick(session.ui.addButton, self._open)
        session.onClick(session.ui.sampleButton, self._addSample)
        self.dialog.onClick(self._ui.addButton, self._add)
        self._ui.filterLineEdit.connect("textChanged(QString)", self._filter)
        self._ui.selectAllButton.connect("clicked()", self._selectAll)

    def refresh(self) -> None:
        """The dialog is filled when it opens."""

    def _open(self) -> None:
        ui, scene, cohort = self._ui, self._session.scene, self._session.cohort
        taken = {row.node for row in cohort.rows}
        nodes = [node for node in gathering.subjectNodes(scene) if node not in taken]
        self._nodeIds = [node.GetID() for node in nodes]
        ui.nodeList.clear()
        ui.nodeList.addItems([f"{node.GetName()}   ({_kind(node)})" for node in nodes])
        ui.filterLineEdit.text = ""
        fillComboBox(ui.groupComboBox, [(group, group) for group in cohort.groups], "")
        tree = scene.GetSubjectHierarchyNode()
        found = gathering.sceneFolders(scene)
        folders = [(str(item), f"{tree.GetItemName(item)} ({len(inside)})") for item, inside in found.items()]
        for index, box in enumerate((ui.firstFolderComboBox, ui.secondFolderComboBox)):
            fillComboBox(box, folders, folders[index][0] if len(folders) == 2 else "")
        self.dialog.open()

    def _filter(self, text: str) -> None:
        for item in map(self._ui.nodeList.item, range(self._ui.nodeList.count)):
            item.setHidden(text.casefold() not in item.text().casefold())

    def _selectAll(self, *ignored: Any) -> None:
        for item in map(self._ui.nodeList.item, range(self._ui.nodeList.count)):
            item.setSelected(not item.isHidden())

    def _add(self) -> None:
        session, remarks = self._session, list[str]()
        with guessesInto(remarks):
            rows = (self._nodes, self._sceneFolders, self._table, self._files)[self._ui.sourceTabs.currentIndex]()
        cohort = gathering.withObviousSegment(session.cohort.withRows(rows))
        if skipped := len(session.cohort.rows) + len(rows) - len(cohort.rows):
            remarks.append(_("{count} of them were in the cohort already, and stay as they are.").format(count=skipped))
        session.setCohort(cohort)
        session.tell(" ".join(remarks), "check")

    def _nodes(self) -> list[Row]:
        items = map(self._ui.nodeList.item, range(len(self._nodeIds)))
        chosen = [nodeId for nodeId, item in zip(self._nodeIds, items) if item.isSelected() and not item.isHidden()]
        if not chosen:
            raise InputError(_("Select the subjects in the list. If it is empty, load their segmentations first."))
        nodes = filter(None, map(self._session.scene.GetNodeByID, chosen))
        return gathering.rowsOfNodes(nodes, self._ui.groupComboBox.currentText)

    def _sceneFolders(self) -> list[Row]:
        boxes = (self._ui.firstFolderComboBox, self._ui.secondFolderComboBox)
        return gathering.rowsOfSceneFolders(self._session.scene, *(int(box.currentData or 0) for box in boxes))

    def _table(self) -> list[Row]:
        path = fullPath(self._ui.tablePathEdit, _("the cohort table"))
        if path.suffix.lower() == ".xlsx":
            offerPackages(_("Reading an Excel workbook"), "openpyxl")
        return gathering.rowsOfTable(path, self._ui.patternLineEdit.text.strip())

    def _files(self) -> list[Row]:
        edits = [edit for edit in (self._ui.firstPathEdit, self._ui.secondPathEdit) if edit.currentPath]
        return gathering.rowsOfFiles(*(fullPath(edit, _("a folder")) for edit in edits or [self._ui.firstPathEdit]))

    def _addSample(self) -> None:
        with slicer.util.WaitCursor(), slicer.util.RenderBlocker():
            addPeople(self._session.scene)
            slicer.util.resetThreeDViews()


def _kind(node: Any) -> str:
    kinds = {"Segmentation": _("segmentation"), "LabelMapVolume": _("label map"), "Text": _("fit")}
    return kinds.get(node.GetNodeTagName(), _("model"))
