"""A comparison in the views: its map on the object with the regions outlined, and its profile."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpdssrep import Assessment
from lpdssrep.patient import BANDS, MAPS, OTHERS, colour_limit, first_map

from .. import shapes
from ..drawing import COMPARISON_LAYER, DIVERGING_COLORS, Piece, Scale, removeFromTree
from ..nodes import markedNode, newMarkedNode, nodesOfClass
from ..overlay import showOverlay
from ..pieces import BLACK, BLUE, GREY, tubeRadius
from ..presenter import STALE_MARK, Presenter
from ..profile import NODE_CLASSES
from ..tables import fillTable
from ..views import lookAt
from .store import StoredComparison

# Before the name of a map that belongs to the asymmetry.
OF_ASYMMETRY = "asymmetry "
# Marks the chart, its series and its tables. It is saved in users' scenes.
PROFILE = "LPDSSRep.ComparisonProfile"
# Slicer's plots can't fill an area, so the band is hatched with this many faint strokes.
BAND_STROKES, BAND_OPACITY = 800, 0.12


def mapNames(result: Assessment) -> list[str]:
    own = [name for name in MAPS if name in result.maps]
    return own + [OF_ASYMMETRY + name for name in own if result.asymmetry]


def shownMap(stored: StoredComparison) -> tuple[Assessment, str]:
    """The result or its asymmetry, and the name of one of its maps."""
    result = stored.result
    name = stored.map if stored.map in mapNames(result) else first_map(result)
    if result.asymmetry and name.startswith(OF_ASYMMETRY):
        return result.asymmetry, name.removeprefix(OF_ASYMMETRY)
    return result, name


def showComparison(stored: StoredComparison) -> None:
    """In place of any skeleton or other comparison. An open plot follows."""
    (result, name), scene, stale = shownMap(stored), stored.node.GetScene(), stored.wasOutOfDate
    (points, triangles, values), limit, (title, low, high) = (
        result.on_boundary(name),
        colour_limit(result, name),
        MAPS[name],
    )
    legend = "\n".join(
        [*["Out of date"] * stale, *["Asymmetry"] * (result is not stored.result), title, f"blue: {low}"]
    )
    mesh = shapes.withValues(shapes.surface(points, triangles), values, f"{title}: {low} to {high}")
    scale = Scale(legend, -limit, limit, DIVERGING_COLORS)
    pieces = [Piece(COMPARISON_LAYER, "Comparison map", mesh, scale=scale)]
    outlines = [
        shapes.contour(points, triangles, result.region_shares(index), 0.5, 1.3 * tubeRadius(result.fit.skeleton))
        for index, region in enumerate(result.regions)
        if region.points
    ]
    if outlines:
        pieces.append(Piece(COMPARISON_LAYER, "Regions", shapes.joined(*outlines), BLACK))
    Presenter(scene).showComparison(stored.node, f"Comparison of {result.name}{STALE_MARK * stale}", pieces)
    showOverlay(stored.node, points, values, scale)
    if markedNode(scene, "vtkMRMLPlotChartNode", PROFILE, "chart") is not None:
        plotComparison(stored)


def lookAtRegion(stored: StoredComparison, turn: int = 0) -> None:
    """Face the regions that have a place, one for each `turn`, and put the slices through its peak."""
    result, scene = shownMap(stored)[0], stored.node.GetScene()
    skeleton, local = result.fit.skeleton, [index for index, region in enumerate(result.regions) if region.points]
    index = local[turn % len(local)] if local else None
    up = skeleton.normals.sum(axis=(0, 1)) * (-1 if index is not None and result.regions[index].face == "down" else 1)
    lookAt(scene, result.on_boundary("surface_mm")[0], skeleton.ends[1] - skeleton.ends[0], up, flat=True)
    if index is not None and (peak := result.region_peak(index)) is not None:
        for view in nodesOfClass(scene, "vtkMRMLSliceNode"):
            view.JumpSliceByOffsetting(*peak)


def plotComparison(stored: StoredComparison) -> Any:
    """The chart of the width under a map of the width, and else that of the thickness."""
    (result, name), scene = shownMap(stored), stored.node.GetScene()
    measure = "width" if name.startswith("width") else "thickness"
    profile, x = result.profiles[measure], result.stations
    fine, sides = np.linspace(x[0], x[-1], BAND_STROKES), np.resize([-1, 1], BAND_STROKES)
    band = np.interp(fine, x, profile.expected) + sides * np.interp(fine, x, profile.margin)
    chart = _node(scene, "vtkMRMLPlotChartNode", "chart")
    chart.RemoveAllPlotSeriesNodeIDs()
    for key, label, along, values, color in (
        ("band", "", fine, band, GREY),
        ("expected", OTHERS[result.kind], x, profile.expected, BLUE),
        ("own", "This one", x, profile.values, BLACK),
    ):
        table, series = _node(scene, "vtkMRMLTableNode", key), _node(scene, "vtkMRMLPlotSeriesNode", key)
        fillTable(table, {"Along the spine (mm)": along, "mm": values}, titled=False)
        series.SetName(label)
        series.SetPlotType(series.PlotTypeScatter)
        series.SetMarkerStyle(series.MarkerStyleCircle if key == "own" else series.MarkerStyleNone)
        series.SetLineStyle(series.LineStyleDash if key == "expected" else series.LineStyleSolid)
        series.SetColor(*color)
        series.SetOpacity(BAND_OPACITY if key == "band" else 1)
        series.SetXColumnName("Along the spine (mm)")
        series.SetYColumnName("mm")
        series.SetAndObserveTableNodeID(table.GetID())
        chart.AddAndObservePlotSeriesNodeID(series.GetID())
    chart.SetTitle(f"{result.name}{STALE_MARK * stored.wasOutOfDate}; grey: {BANDS[result.kind].lower()}")
    chart.SetTitleFontSize(12)
    chart.SetAxisTitleFontSize(13)
    chart.SetLegendFontSize(13)
    chart.SetXAxisTitle(f"Along the spine, from the {result.anatomy.ends[0]} (mm)")
    chart.SetYAxisTitle(f"{measure.capitalize()} (mm)")
    chart.SetYAxisRangeAuto(False)
    chart.SetYAxisRange(0, 1.25 * max(band.max(), profile.values.max()))
    return chart


def removePlot(scene: Any) -> None:
    for className in NODE_CLASSES:
        for node in nodesOfClass(scene, className):
            if node.GetAttribute(PROFILE):
                removeFromTree(node)


def _node(scene: Any, className: str, key: str) -> Any:
    node = markedNode(scene, className, PROFILE, key)
    return newMarkedNode(scene, className, PROFILE, key, f"LPDSSRep comparison {key}") if node is None else node
