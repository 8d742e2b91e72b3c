"""Choosing the input."""

from __future__ import annotations

from typing import Any

import slicer

from lpdssrep import InputError
from lpdssrep.surface import parse_label

from ..scene.drawing import drawnModels
from ..scene.nodes import isA
from ..scene.samples import addSample
from ..scene.selection import KINDS
from ..scene.subjects import labelsIn, segmentNames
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
        session.connect(ui.labelComboBox, "editTextChanged(QString)", lambda text: self._choose("labels", text))
        session.connect(ui.kindComboBox, "activated(int)", lambda row: self._choose("kind", list(KINDS)[row]))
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
        ui.kindComboBox.setCurrentIndex(list(KINDS.values()).index(selection.parts))
        self._listParts()

    def _listParts(self) -> None:
        node = self._selection.input
        if isA(node, "vtkMRMLSegmentationNode"):
            self._listSegments(segmentNames(node))
        elif isA(node, "vtkMRMLVolumeNode"):
            self._listLabels(node)

    def _listSegments(self, names: dict[str, str]) -> None:
        """The choice follows the segment's name from case to case, because IDs such as Segment_1 mean nothing."""
        selection = self._selection
        if names and selection.segmentId not in names:
            selection.segmentId = min(
                names, key=lambda key: (names[key] != self._segmentName, LIKELY_SEGMENT not in names[key].lower())
            )
        self._segmentName = names.get(selection.segmentId, self._segmentName)
        fillComboBox(self._ui.segmentComboBox, list(names.items()), selection.segmentId)

    def _listLabels(self, node: Any) -> None:
        comboBox, selection = self._ui.labelComboBox, self._selection
        version = (node.GetID(), node.GetImageData() and node.GetImageData().GetMTime())
        if version != self._listedVolume:
            labels = labelsIn(node)
            self._listedVolume, choices = version, [str(label) for label in labels]
            if 1 < len(labels) <= MOST_LABELS_OFFERED_TOGETHER:
                choices.append(",".join(choices))
            if not _namesOnly(selection.labels, labels):
                selection.labels = next(iter(choices), "")
            fillComboBox(comboBox, [(choice, choice) for choice in choices], selection.labels)
        if comboBox.currentText != selection.labels:
            with silently(comboBox):
                comboBox.setEditText(selection.labels)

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


def _namesOnly(text: str, present: list[int]) -> bool:
    try:
        return set(parse_label(text) or ()) <= set(present)
    except InputError:
        return False
