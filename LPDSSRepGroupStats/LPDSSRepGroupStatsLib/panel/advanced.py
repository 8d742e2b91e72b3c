"""The Advanced section. Its widgets are tied to the parameters by their SlicerParameterName."""

from __future__ import annotations

from slicer.i18n import tr as _

from LPDSSRepLib.panel.settings import enableFitSettings, titleAdvanced

from .parameters import DEFAULTS
from .session import Session


class AdvancedSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        session.onClick(session.ui.resetButton, self._reset)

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
        enableFitSettings(ui, parameters.fit)
        ui.sharedDegreesCheckBox.enabled = not parameters.fit.fixDegrees
        titleAdvanced(ui, lambda: parameters.options() == DEFAULTS)

    def _reset(self) -> None:
        parameters = self._session.parameters
        parameters.reset(parameters.study, parameters.fit)
