"""The Advanced section. Its widgets are tied to `Parameters` by their SlicerParameterName."""

from __future__ import annotations

import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError

from .parameters import DEFAULTS, settingsOf
from .session import Session


class AdvancedSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        session.onClick(session.ui.resetButton, self._reset)

    def refresh(self) -> None:
        ui, parameters = self._ui, self._session.parameters
        ui.sheetDegreeSpinBox.enabled = ui.spineDegreeSpinBox.enabled = parameters.fixDegrees
        ui.lowestDegreeSpinBox.enabled = ui.highestDegreeSpinBox.enabled = not parameters.fixDegrees
        ui.smoothingSpinBox.enabled = parameters.fixSmoothing
        try:
            unchanged = settingsOf(parameters) == DEFAULTS and self._session.selection.parts == ("",)
        except InputError:
            unchanged = False
        # The section is usually closed, and what is hidden there changes the results.
        ui.advancedButton.text = _("Advanced") if unchanged else _("Advanced (changed from the defaults)")

    def _reset(self) -> None:
        parameters = self._session.parameters
        with slicer.util.NodeModify(parameters):
            for name in set(parameters.allParameters) - {"keepOthers"}:
                parameters.setValue(name, parameters.default(name).value)
            self._session.selection.kind = "solid"
