"""The plot of thickness and width along the spine. A scene has one, which follows the fit that was shown last."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpdssrep import Fit, Fit2D
from lpdssrep.arrays import Array, length

from .drawing import removeFromTree
from .nodes import markedNode, newMarkedNode, nodesOfClass
from .pieces import BLUE, VERMILION
from .tables import fillTable

# Marks the chart, its series and its table. It is saved in users' scenes.
PROFILE = "LPDSSRep.Profile"
POSITION, WIDTH, THICKNESS = "From the head (mm)", "Width (mm)", "Thickness (mm)"
COLORS = {WIDTH: BLUE, THICKNESS: VERMILION}
NODE_CLASSES = ("vtkMRMLPlotChartNode", "vtkMRMLPlotSeriesNode", "vtkMRMLTableNode")


def profileColumns(fit: Fit | Fit2D) -> dict[str, Array]:
    if isinstance(fit, Fit2D):
        return {POSITION: fit.straightened()[1:-1, 0, 0], WIDTH: fit.chord_lengths}
    skeleton = fit.skeleton
    along = np.cumsum(length(np.diff(skeleton.spine, axis=0)))[:-1]
    return {POSITION: along, WIDTH: skeleton.widths, THICKNESS: skeleton.thicknesses}


def profileChart(scene: Any) -> Any:
    """None if no fit has been plotted."""
    return markedNode(scene, "vtkMRMLPlotChartNode", PROFILE, "chart")


def plotProfile(scene: Any, fit: Fit | Fit2D, title: str) -> Any:
    columns = profileColumns(fit)
    table = _node(scene, "vtkMRMLTableNode", "table", "LPDSSRep profile")
    chart = _node(scene, "vtkMRMLPlotChartNode", "chart", "LPDSSRep profile chart")
    chart.RemoveAllPlotSeriesNodeIDs()
    fillTable(table, columns, titled=False)
    for name in list(columns)[1:]:
        series = _node(scene, "vtkMRMLPlotSeriesNode", name, name)
        series.SetPlotType(series.PlotTypeScatter)
        series.SetMarkerStyle(series.MarkerStyleCircle if name == WIDTH else series.MarkerStyleSquare)
        series.SetColor(*COLORS[name])
        series.SetXColumnName(POSITION)
        series.SetYColumnName(name)
        series.SetAndObserveTableNodeID(table.GetID())
        chart.AddAndObservePlotSeriesNodeID(series.GetID())
    chart.SetTitle(title)
    chart.SetTitleFontSize(12)
    chart.SetAxisTitleFontSize(13)
    chart.SetLegendFontSize(13)
    chart.SetXAxisTitle("Along the spine, from the head (mm)")
    chart.SetYAxisTitle("mm")
    chart.SetYAxisRangeAuto(False)
    chart.SetYAxisRange(0, 1.35 * max(float(values.max()) for values in list(columns.values())[1:]))
    return chart


def removeProfile(scene: Any) -> None:
    for className in NODE_CLASSES:
        for node in nodesOfClass(scene, className):
            if node.GetAttribute(PROFILE):
                removeFromTree(node)


def _node(scene: Any, className: str, key: str, name: str) -> Any:
    node = markedNode(scene, className, PROFILE, key)
    return newMarkedNode(scene, className, PROFILE, key, name) if node is None else node
