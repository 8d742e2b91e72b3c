"""Choosing the input."""

from __future__ import annotations

from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError
from lpdssrep.surface import numbers_of, parse_label

from ..scene.drawing import drawnModels
from ..scene.labelNames import NUMBERED_SEGMENT, Part, labelNames, partsOf, useLabelTable
from ..scene.nodes import isA
from ..scene.samples import addSample
from ..scene.selection import KINDS
from ..scene.subjects import segmentNames
from .session import Session
from .widgets import fillComboBox, silently

LIKELY_SEGMENT = "hippocamp"
# So few labels may be the parts of one object, as a hippocampus's head and body are.
MOST_LABELS_OFFERED_TOGETHER = 3


class InputSection:
    def __init__(self, session: Session) -> None:
        self._session, self._selection, self._ui = session, session.selection, session.ui
        self._listedVolume: Any = None
        self._segmentName = ""
        ui = session.ui
        with silently(ui.inputSelector):
            ui.inputSelector.setMRMLScene(slicer.mrmlScene)
        # The selector also changes by itself as nodes come and go; this signal is only the user's doing.
        session.connect(ui.inputSelector, "nodeActivated(vtkMRMLNode*)", lambda node: self._choose("input", node))
        session.connect(ui.segmentComboBox, "activated(int)", self._onSegment)
        session.connect(
            ui.labelComboBox, "editTextChanged(QString)", lambda text: self._choose("labels", self._labelsIn(text))
        )
        session.connect(ui.kindComboBox, "activated(int)", lambda row: self._choose("kind", list(KINDS)[row]))
        session.onClick(ui.namesButton, self._chooseNames)
        session.onClick(ui.sampleButton, self._loadSample)

    def refresh(self) -> None:
        ui, selection = self._ui, self._selection
        drawn = [model.GetID() for model in drawnModels(slicer.mrmlScene)]
        with silently(ui.inputSelector):
            if list(ui.inputSelector.sortFilterProxyModel().hiddenNodeIDs) != drawn:
                ui.inputSelector.sortFilterProxyModel().hiddenNodeIDs = drawn
            if selection.input is None and ui.inputSelector.nodeCount():
                selection.input, selection.labels = ui.inputSelector.nodeFromIndex(0), ""
            ui.inputSelector.setCurrentNode(selection.input)
        node = selection.input
        ui.emptyWidget.visible = node is None and selection.current is None
        ui.segmentLabel.visible = ui.segmentComboBox.visible = isA(node, "vtkMRMLSegmentationNode")
        ui.labelLabel.visible = ui.labelComboBox.visible = isA(node, "vtkMRMLVolumeNode")
        ui.namesButton.visible = isA(node, "vtkMRMLVolumeNode") or _hasNumberedSegments(node)
        ui.kindComboBox.setCurrentIndex(list(KINDS.values()).index(selection.parts))
        self._listParts()

    def _listParts(self) -> None:
        node = self._selection.input
        if isA(node, "vtkMRMLSegmentationNode"):
            self._listSegments(node)
        elif isA(node, "vtkMRMLVolumeNode"):
            self._listLabels(node)

    def _listSegments(self, node: Any) -> None:
        """The choice follows the segment's name from case to case, because IDs such as Segment_1 mean nothing."""
        selection, names = self._selection, segmentNames(node)
        texts = {part.key: part.text for part in partsOf(node)} if _hasNumberedSegments(node) else names
        if names and selection.segmentId not in names:
            selection.segmentId = min(
                names, key=lambda key: (names[key] != self._segmentName, not _isLikely(texts[key]))
            )
        self._segmentName = names.get(selection.segmentId, self._segmentName)
        fillComboBox(self._ui.segmentComboBox, list(texts.items()), selection.segmentId)

    def _listLabels(self, node: Any) -> None:
        comboBox, selection, parts = self._ui.labelComboBox, self._selection, partsOf(node)
        isNew = (node.GetID(), parts) != self._listedVolume
        if isNew:
            self._listedVolume, choices = (node.GetID(), parts), [(part.key, part.text) for part in parts]
            if 1 < len(parts) <= MOST_LABELS_OFFERED_TOGETHER:
                together = ",".join(part.key for part in parts)
                choices.append((together, together))
            if not _namesOnly(selection.labels, node, parts):
                likely = min(parts, key=lambda part: not _isLikely(part.name), default=None)
                selection.labels = likely.key if likely else ""
            fillComboBox(comboBox, choices, selection.labels)
        if isNew or self._labelsIn(comboBox.currentText) != selection.labels:
            with silently(comboBox):
                comboBox.setCurrentIndex(row := comboBox.findData(selection.labels))
                comboBox.setEditText(comboBox.itemText(row) if row >= 0 else selection.labels)
                comboBox.lineEdit().setCursorPosition(0)

    def _labelsIn(self, text: str) -> str:
        """A listed choice stands for its number. Anything else was typed."""
        row = self._ui.labelComboBox.findText(text)
        return str(self._ui.labelComboBox.itemData(row)) if row >= 0 else text

    def _chooseNames(self) -> None:
        kinds = _("Label tables") + " (*.tsv *.csv *.txt *.ctbl *.label);;" + _("All files") + " (*)"
        if path := qt.QFileDialog.getOpenFileName(slicer.util.mainWindow(), _("The names of the labels"), "", kinds):
            useLabelTable(self._selection.input, path)

    def _onSegment(self, row: int) -> None:
        self._choose("segmentId", self._ui.segmentComboBox.itemData(row))

    def _choose(self, what: str, value: Any) -> None:
        """The verdict below must be that of the input above, so the current fit changes with the input."""
        session, selection = self._session, self._selection
        session.endPreview()
        if what == "input" and value is not selection.input:
            selection.segmentId = ""
        setattr(selection, what, value)
        self._listParts()
        stored = next(filter(None, map(session.store.find, session.subjects())), None)
        if stored is None:
            selection.fitNode = None
        elif stored != selection.current:
            session.show(stored)

    def _loadSample(self) -> None:
        self._choose("input", addSample(slicer.mrmlScene, "hippocampus"))
        if slicer.app.layoutManager():
            slicer.util.resetThreeDViews()


def _isLikely(name: str) -> bool:
    return LIKELY_SEGMENT in name.lower() and f"para{LIKELY_SEGMENT}" not in name.lower()


def _hasNumberedSegments(node: Any) -> bool:
    """As a label map has that was loaded as a segmentation."""
    return isA(node, "vtkMRMLSegmentationNode") and any(
        key == name and NUMBERED_SEGMENT.fullmatch(name) for key, name in segmentNames(node).items()
    )


def _namesOnly(text: str, node: Any, parts: list[Part]) -> bool:
    """Whether each number, range and name in the text finds a label."""
    present, names = {int(part.key) for part in parts}, labelNames(node)
    try:
        return not any(present.isdisjoint(numbers_of(each, names)) for each in parse_label(text) or ())
    except InputError:
        return False
