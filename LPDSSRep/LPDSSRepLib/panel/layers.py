"""The Show tab. What is visible is kept in the display nodes, so the Data module and this tab always agree."""

from __future__ import annotations

from functools import partial

import qt
import slicer

from ..scene.drawing import Drawing
from ..scene.pieces import LAYERS
from ..scene.profile import plotProfile
from .session import Session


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
            layouts = slicer.app.layoutManager()
            # Left to itself, Slicer would put the plot in place of the 3D view.
            if not any(layouts.plotWidget(index).visible for index in range(layouts.plotViewCount)):
                layouts.setLayout(slicer.vtkMRMLLayoutNode.SlicerLayoutConventionalPlotView)
                qt.QTimer.singleShot(0, partial(self._session.presenter.lookAt, stored.fit))
            # ShowChartInLayout would trade any layout that it does not know for one without the 3D view.
            application, chart = slicer.app.applicationLogic(), plotProfile(slicer.mrmlScene, stored.fit, stored.name)
            application.GetSelectionNode().SetActivePlotChartID(chart.GetID())
            application.PropagatePlotChartSelection()

    def _centre(self) -> None:
        if stored := self._session.selection.current:
            self._session.show(stored)
