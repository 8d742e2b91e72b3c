"""The Show tab. What is visible is kept in the display nodes, so the Data module and this tab always agree."""

from __future__ import annotations

from functools import partial

import slicer

from ..scene.drawing import Drawing
from ..scene.pieces import LAYERS
from ..scene.profile import plotProfile
from .session import Session
from .widgets import showChart


class LayerSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self._checkBoxes = {layer: getattr(session.ui, f"{layer}CheckBox") for layer in LAYERS}
        for layer, checkBox in self._checkBoxes.items():
            session.connect(checkBox, "clicked(bool)", partial(session.presenter.setLayerVisible, layer))
        session.onClick(session.ui.plotButton, self._plot)
        session.onClick(session.ui.centreButton, self._centre)

    def drawing(self) -> Drawing | None:
        stored = self._session.selection.current
        return Drawing(stored.node) if stored else self._session.presenter.trial

    def refresh(self) -> None:
        drawing = self.drawing()
        drawn, visible = (drawing.layers, drawing.visibleLayers) if drawing else (set(), set())
        for layer, checkBox in self._checkBoxes.items():
            checkBox.enabled, checkBox.checked = layer in drawn, layer in visible
        self._ui.plotButton.enabled = self._ui.centreButton.enabled = self._session.fit is not None

    def _plot(self) -> None:
        stored = self._session.selection.current
        if stored is not None:
            chart = plotProfile(slicer.mrmlScene, stored.fit, stored.name)
            showChart(chart, partial(self._session.presenter.lookAt, stored.fit))

    def _centre(self) -> None:
        if stored := self._session.selection.current:
            self._session.show(stored)
