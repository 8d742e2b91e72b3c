"""Under the cohort's table: which object, what is tested, and what is adjusted for."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import slicer
from slicer.i18n import tr as _

from lpdssrep.io import IMAGE_SUFFIXES
from lpdssrep.structures import PRESET
from lpdssrep.surface import parse_label
from LPDSSRepLib.panel.widgets import fillComboBox, setBanner
from LPDSSRepLib.scene.nodes import isA

from ..scene.cohort import GROUP, SIDE, Cohort
from ..scene.design import Preview, previewOf
from ..scene.gathering import segmentCounts
from ..scene.survey import SEGMENTATION_ENDINGS
from .session import Session
from .ticks import fillTicks, tickedIn
from .words import inPanelWords


class DesignSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        ui = session.ui
        self._previewed, self._preview = Cohort(), Preview()
        ui.segmentComboBox.lineEdit().placeholderText = _("the only one")
        session.connect(ui.segmentComboBox, "activated(int)", lambda index: self._onSegment())
        session.connect(ui.segmentComboBox.lineEdit(), "editingFinished()", self._onSegment)
        ui.structuresComboBox.addItems(["", PRESET])
        ui.structuresComboBox.lineEdit().placeholderText = _("such as aseg, or Hippocampus,Left-Caudate")
        ui.structuresPathEdit.currentPath = str(Path(slicer.app.defaultScenePath) / "LPDSSRep structures")
        session.connect(ui.structuresComboBox, "activated(int)", lambda index: self._onStructures())
        session.connect(ui.structuresComboBox.lineEdit(), "editingFinished()", self._onStructures)
        session.connect(ui.labelLineEdit, "editingFinished()", self._onLabel)
        session.connect(ui.referenceComboBox, "activated(int)", lambda index: self._onGroup(0))
        session.connect(ui.comparedComboBox, "activated(int)", lambda index: self._onGroup(1))
        for box in (ui.testComboBox, ui.byComboBox):
            session.connect(box, "activated(int)", lambda index: self._onTest())
        session.onClick(ui.adjustSizeCheckBox, lambda: self._change(adjustSize=ui.adjustSizeCheckBox.checked))
        session.onClick(ui.dropMissingCheckBox, lambda: self._change(dropMissing=ui.dropMissingCheckBox.checked))
        for box, field in ((ui.adjustComboBox, "adjusted"), (ui.categoriesComboBox, "categorical")):
            session.connect(box, "checkedIndexesChanged()", lambda box=box, field=field: self._onTicked(box, field))

    def refresh(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        ui.emptyWidget.visible, ui.cohortWidget.visible = not cohort.rows, bool(cohort.rows)
        ui.covariatesButton.enabled = bool(cohort.rows)
        self._refreshObject()
        self._refreshTest()
        self._refreshGroups()
        self._refreshCovariates()
        self._refreshPreview()

    def _refreshTest(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        offered = [GROUP, *cohort.variables, *([SIDE] if cohort.structures else []), *cohort.tested]
        # A colon joins two columns in the name of a test.
        names = [name for name in dict.fromkeys(offered) if ":" not in name]
        first, second = (*cohort.tested, "")[:2]
        ui.testLabel.visible = ui.testWidget.visible = len(names) > 1
        fillComboBox(ui.testComboBox, [(name, name) for name in names], first)
        fillComboBox(ui.byComboBox, [("", _("nothing else")), *((n, n) for n in names if n != first)], second)

    def _refreshGroups(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        counts, compared = cohort.groups, cohort.comparedGroups or ("", "")
        groups, allOfThem = [(group, f"{group} ({count})") for group, count in counts.items()], len(compared) > 2
        several = [("", _("all {count} groups").format(count=len(groups)))] if len(groups) > 2 else []
        fillComboBox(ui.referenceComboBox, groups, compared[0])
        fillComboBox(ui.comparedComboBox, [*several, *groups], "" if allOfThem else compared[1])
        ui.compareLabel.visible = ui.comparedComboBox.visible = cohort.testsGroups and bool(groups)
        ui.againstLabel.visible = ui.referenceComboBox.visible = cohort.testsGroups and bool(groups) and not allOfThem

    def _refreshCovariates(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        others = [name for name in dict.fromkeys([*cohort.variables, *cohort.adjusted]) if name not in cohort.tested]
        used = [name for name in cohort.columns if name in (*cohort.adjusted, *cohort.tested)]
        ui.adjustWidget.visible = ui.adjustLabel.visible = bool(others or used)
        fillTicks(ui.adjustComboBox, others, cohort.adjusted)
        fillTicks(ui.categoriesComboBox, used, cohort.categorical)
        ui.adjustComboBox.enabled, ui.categoriesComboBox.enabled = bool(others), bool(used)
        ui.adjustSizeCheckBox.checked, ui.dropMissingCheckBox.checked = cohort.adjustSize, cohort.dropMissing

    def _refreshPreview(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        if cohort != self._previewed:
            self._previewed, self._preview = cohort, previewOf(cohort)
        problem, warnings, notes, hasGaps = self._preview
        ui.dropMissingCheckBox.visible = hasGaps or cohort.dropMissing
        level = "failed" if problem else "check" if warnings else ""
        setBanner(ui.designLabel, inPanelWords(problem or " ".join([*warnings, *notes])), level)

    def _refreshObject(self) -> None:
        ui, cohort = self._ui, self._session.cohort
        files = [row.path.lower() for row in cohort.rows if not (row.label or row.segment)]
        names = sorted(segmentCounts(cohort))
        hasSegments = bool(names or cohort.segment) or any(file.endswith(SEGMENTATION_ENDINGS) for file in files)
        hasLabels = bool(cohort.label) or any(isA(row.node, "vtkMRMLVolumeNode") for row in cohort.rows)
        hasLabels |= any(file.endswith(IMAGE_SUFFIXES) for file in files)
        ui.segmentLabel.visible = ui.segmentComboBox.visible = hasSegments and not cohort.structures
        ui.labelLabel.visible = ui.labelLineEdit.visible = hasLabels and not cohort.structures
        areLabelMaps = len(files) == len(cohort.rows) and all(file.endswith(IMAGE_SUFFIXES) for file in files)
        ui.structuresLabel.visible = ui.structuresComboBox.visible = areLabelMaps or bool(cohort.structures)
        ui.structuresFolderLabel.visible = ui.structuresPathEdit.visible = bool(cohort.structures)
        ui.structuresLabel.text = _("Structures:") if cohort.structures else _("Or several:")
        if not ui.structuresComboBox.lineEdit().modified:
            ui.structuresComboBox.setEditText(cohort.structures)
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

    def _onStructures(self) -> None:
        self._ui.structuresComboBox.lineEdit().modified = False
        self._change(structures=self._ui.structuresComboBox.currentText.strip())

    def _onTest(self) -> None:
        names = (box.currentData for box in (self._ui.testComboBox, self._ui.byComboBox))
        self._change(tested=tuple(dict.fromkeys(filter(None, names))))

    def _onGroup(self, changed: int) -> None:
        """Choosing the other's group swaps the two."""
        boxes, before = (self._ui.referenceComboBox, self._ui.comparedComboBox), self._session.cohort.comparedGroups
        between = [box.currentData or "" for box in boxes]
        if between[0] == between[1]:
            between[1 - changed] = before[changed] if before else ""
        self._change(between=tuple(between) if all(between) else ())

    def _onTicked(self, box: Any, field: str) -> None:
        self._change(**{field: tickedIn(box)})

    def _change(self, **changes: Any) -> None:
        cohort = self._session.cohort
        if cohort.rows and replace(cohort, **changes) != cohort:
            self._session.setCohort(replace(cohort, **changes))
