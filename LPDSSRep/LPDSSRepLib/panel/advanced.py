"""The Advanced section. Its widgets are tied to `Parameters` by their SlicerParameterName."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import Settings
from lpdssrep.api import template_from
from lpdssrep.io import bare_name
from lpdssrep.model import SUFFIX

from ..scene.store import FitStore, inNameOrder
from .parameters import DEFAULTS, settingsOf
from .session import Session
from .settings import enableFitSettings, restoreDefaults, titleAdvanced
from .widgets import fillComboBox

SETTLED_BY_TEMPLATE = (
    *(f"{name}SpinBox" for name in ("delta", "sections", "veinFrames")),
    *(f"{name}DegreeSpinBox" for name in ("lowest", "highest", "sheet", "spine")),
    *(f"{name}ComboBox" for name in ("score", "method", "slicing", "flattening")),
    "fixDegreesCheckBox",
)


class AdvancedSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        session.onClick(session.ui.resetButton, self._reset)
        session.connect(session.ui.templateComboBox, "activated(int)", self._onTemplate)
        session.onClick(session.ui.templateButton, self._askForTemplate)

    def refresh(self) -> None:
        ui, parameters = self._ui, self._session.parameters
        selection = self._session.selection
        guide = selection.guide
        fits = [(each.node.GetID(), each.name) for each in inNameOrder(self._session.store.all()) if not each.isFlat]
        fillComboBox(
            ui.templateComboBox, [("", _("None: fit each on its own")), *fits], guide.node.GetID() if guide else ""
        )
        ui.templateComboBox.enabled = ui.templateButton.enabled = selection.kind != "slice"
        for name in SETTLED_BY_TEMPLATE:
            getattr(ui, name).enabled = guide is None
        if guide is None:
            enableFitSettings(ui, parameters)
        ui.smoothingSpinBox.enabled = parameters.fixSmoothing
        titleAdvanced(ui, lambda: settingsOf(parameters) == DEFAULTS and selection.parts == ("",))
        if guide is not None:
            ui.advancedButton.text = _("Advanced (a template guides the fits)")

    def _onTemplate(self, row: int) -> None:
        key = self._ui.templateComboBox.itemData(row)
        self._session.selection.template = slicer.mrmlScene.GetNodeByID(key) if key else None

    def _askForTemplate(self) -> None:
        if node := askForTemplate(self._session.store):
            self._session.selection.template = node

    def _reset(self) -> None:
        parameters = self._session.parameters
        with slicer.util.NodeModify(parameters):
            restoreDefaults(parameters, keep={"keepOthers"})
            self._session.selection.kind = "solid"
            self._session.selection.template = None


def askForTemplate(store: FitStore) -> Any:
    """The node of a saved fit that the user picks, which is added to the scene. None on Cancel."""
    kinds = _("Saved fits") + f" (*{SUFFIX})"
    path = qt.QFileDialog.getOpenFileName(slicer.util.mainWindow(), _("Choose a template"), "", kinds)
    fit = template_from(path or None, Settings())
    return store.put(replace(fit, name=fit.name or bare_name(path))).node if fit else None
