"""Under the cohort's table: which object, which groups, and which covariates."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import qt
from slicer.i18n import tr as _

from lpdssrep.io import IMAGE_SUFFIXES
from lpdssrep.surface import parse_label
from LPDSSRepLib.panel.widgets import fillComboBox, silently
from LPDSSRepLib.scene.nodes import isA

from ..scene.gathering import segmentCounts
from ..scene.survey import SEGMENTATION_ENDINGS
from .session import Session


class DesignSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        ui = session.ui
        ui.segmentComboBox.lineEdit().placeholderText = _("the only one")
        session.connect(ui.segmentComboBox, "activated(int)", lambda index: self._onSegment())
        session.connect(ui.segmentComboBox.lineEdit(), "editingFinished()", self._onSegment)
        session.connect(ui.labelLineEdit, "editingFinished()", self._onLabel)
        session.connect(ui.referenceComboBox, "activated(int)", lambda index: self._onGroup(0))
        session.connect(ui.comparedComboBox, "activated(int)", lambda index: self._onGroup(1))
        for box, field in ((ui.adjustComboBox, "adjusted"), (ui.categoriesComboBox, "categorical")):
            session.connect(box, "checkedIndexesChanged()", lambda box=box, field=field: self._onTicked(box, field))

    def refresh(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        ui.emptyWidget.visible, ui.cohortWidget.visible = not cohort.rows, bool(cohort.rows)
        ui.covariatesButton.enabled = bool(cohort.rows)
        self._refreshObject()
        counts, compared = cohort.groups, cohort.comparedGroups or (*cohort.between, "", "")
        groups = [(group, f"{group} ({count})") for group, count in counts.items()]
        fillComboBox(ui.referenceComboBox, groups, compared[0])
        fillComboBox(ui.comparedComboBox, groups, compared[1])
        ui.adjustWidget.visible = ui.adjustLabel.visible = bool(cohort.columns)
        _fillTicks(ui.adjustComboBox, cohort.columns, cohort.adjusted)
        _fillTicks(ui.categoriesComboBox, cohort.adjusted, cohort.categorical)
        ui.categoriesComboBox.enabled = bool(cohort.adjusted)

    def _refreshObject(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        files = [row.path.lower() for row in cohort.rows if not (row.label or row.segment)]
        names = sorted(segmentCounts(cohort))
        hasSegments = bool(names or cohort.segment) or any(file.endswith(SEGMENTATION_ENDINGS) for file in files)
        hasLabels = bool(cohort.label) or any(isA(row.node, "vtkMRMLVolumeNode") for row in cohort.rows)
        hasLabels |= any(file.endswith(IMAGE_SUFFIXES) for file in files)
        ui.segmentLabel.visible = ui.segmentComboBox.visible = hasSegments
        ui.labelLabel.visible = ui.labelLineEdit.visible = hasLabels
        if not ui.segmentComboBox.lineEdit().modified:
            fillComboBox(ui.segmentComboBox, [(name, name) for name in names], cohort.segment)
            ui.segmentComboBox.setEditText(cohort.segment)
        if not ui.labelLineEdit.modified:
            ui.labelLineEdit.text = cohort.label

    def _onSegment(self) -> None:
        self._ui.segmentComboBox.lineEdit().modified = False
        self._change(segment=self._ui.segmentComboBox.currentText)

    def _onLabel(self) -> None:
        self._ui.labelLineEdit.modified = False
        text = self._ui.labelLineEdit.text.strip()
        self._change(label=",".join(map(str, parse_label(text) or ())) if text else "")

    def _onGroup(self, changed: int) -> None:
        """Choosing the other's group swaps the two."""
        boxes, before = (self._ui.referenceComboBox, self._ui.comparedComboBox), self._session.cohort.comparedGroups
        between = [box.currentData or "" for box in boxes]
        if between[0] == between[1]:
            between[1 - changed] = before[changed] if before else ""
        self._change(between=tuple(between))

    def _onTicked(self, box: Any, field: str) -> None:
        self._change(**{field: tuple(box.itemText(row) for row in sorted(i.row() for i in box.checkedIndexes()))})

    def _change(self, **changes: Any) -> None:
        cohort = self._session.cohort
        if cohort.rows and replace(cohort, **changes) != cohort:
            self._session.setCohort(replace(cohort, **changes))


def _fillTicks(box: Any, names: Sequence[str], ticked: Collection[str]) -> None:
    with silently(box):
        if [box.itemText(row) for row in range(box.count)] != list(names):
            box.clear()
            box.addItems(list(names))
        for row, name in enumerate(names):
            box.setCheckState(box.model().index(row, 0), qt.Qt.Checked if name in ticked else qt.Qt.Unchecked)
