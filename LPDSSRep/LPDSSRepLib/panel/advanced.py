"""The Advanced section. Its widgets are tied to `Parameters` by their SlicerParameterName."""

from __future__ import annotations

import slicer

from .parameters import DEFAULTS, settingsOf
from .session import Session
from .settings import enableFitSettings, restoreDefaults, titleAdvanced


class AdvancedSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        session.onClick(session.ui.resetButton, self._reset)

    def refresh(self) -> None:
        ui, parameters = self._ui, self._session.parameters
        enableFitSettings(ui, parameters)
        titleAdvanced(ui, lambda: settingsOf(parameters) == DEFAULTS and self._session.selection.parts == ("",))

    def _reset(self) -> None:
        parameters = self._session.parameters
        with slicer.util.NodeModify(parameters):
            restoreDefaults(parameters, keep={"keepOthers"})
            self._session.selection.kind = "solid"
