"""The Advanced section. Its widgets are tied to the parameters by their SlicerParameterName."""

from __future__ import annotations

from pathlib import Path

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep.io import label_names
from LPDSSRepLib.panel.advanced import SETTLED_BY_TEMPLATE, askForTemplate
from LPDSSRepLib.panel.settings import enableFitSettings, titleAdvanced
from LPDSSRepLib.panel.widgets import fillComboBox
from LPDSSRepLib.scene.store import FitStore, inNameOrder

from ..scene.choices import COORDINATES, INDEPENDENT, LABEL_TABLE, Choices
from .parameters import DEFAULTS
from .session import Session

AXES = ("RAS", "LPS", "LAS")


class AdvancedSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        session.onClick(session.ui.resetButton, self._reset)
        ui = session.ui
        session.connect(ui.templateComboBox, "activated(int)", self._onTemplate)
        session.onClick(ui.templateFileButton, self._askForTemplate)
        session.connect(
            ui.axesComboBox, "activated(int)", lambda row: self._choices.set(COORDINATES, ui.axesComboBox.itemData(row))
        )
        session.connect(
            ui.namesComboBox,
            "activated(int)",
            lambda row: self._choices.set(LABEL_TABLE, ui.namesComboBox.itemData(row)),
        )
        session.onClick(ui.namesFileButton, self._askForNames)

    @property
    def _choices(self) -> Choices:
        return Choices(self._session.scene)

    def refresh(self) -> None:
        ui, parameters = self._ui, self._session.parameters
        wordings = {
            ui.mirrorComboBox: (_("Follow the Side column"), _("Tell them by shape")),
            ui.analysisComboBox: (_("Shape"), _("Size and shape")),
            ui.euclideanizationComboBox: (_("Tangent space"), _("Principal Nested Spheres")),
            ui.partialTestComboBox: (_("Hotelling's T²"), _("Permutation")),
        }
        for box, texts in wordings.items():
            for index, text in enumerate(texts):
                box.setItemText(index, text)
        choices = self._choices
        guide, table = choices.template, choices.get(LABEL_TABLE)
        fits = [
            (each.node.GetID(), each.name)
            for each in inNameOrder(FitStore(self._session.scene).all())
            if not each.isFlat
        ]
        own = _("The cohort's mean shape")
        if guide is None and (parameters.fit.method == "paper" or not parameters.study.sharedDegrees):
            own = _("None, as the settings below imply")
        ways = [("", own), (INDEPENDENT, _("None: independent fits")), *fits]
        fillComboBox(
            ui.templateComboBox, ways, guide.node.GetID() if guide else INDEPENDENT if choices.get(INDEPENDENT) else ""
        )
        fillComboBox(
            ui.axesComboBox, [("", _("As is usual for the format")), *zip(AXES, AXES)], choices.get(COORDINATES)
        )
        tables = [("", _("Beside each file, or FreeSurfer's")), *([(table, Path(table).name)] if table else [])]
        fillComboBox(ui.namesComboBox, tables, table)
        for name in SETTLED_BY_TEMPLATE:
            getattr(ui, name).enabled = guide is None
        if guide is None:
            enableFitSettings(ui, parameters.fit)
        ui.smoothingSpinBox.enabled = parameters.fit.fixSmoothing
        ui.sharedDegreesCheckBox.enabled = guide is None and not parameters.fit.fixDegrees
        titleAdvanced(ui, lambda: guide is None and choices.appliedTo(parameters.options()) == DEFAULTS)

    def _onTemplate(self, row: int) -> None:
        key = self._ui.templateComboBox.itemData(row)
        node = None if key in ("", INDEPENDENT) else self._session.scene.GetNodeByID(key)
        self._choices.guideBy(node, independent=key == INDEPENDENT)

    def _askForTemplate(self) -> None:
        if node := askForTemplate(FitStore(self._session.scene)):
            self._choices.guideBy(node)

    def _askForNames(self) -> None:
        if path := qt.QFileDialog.getOpenFileName(slicer.util.mainWindow(), _("The names of the labels")):
            # A file that is no such table is refused now, rather than for every subject.
            label_names(path, path)
            self._choices.set(LABEL_TABLE, path)

    def _reset(self) -> None:
        parameters = self._session.parameters
        parameters.reset(parameters.study, parameters.fit)
        self._choices.reset()
