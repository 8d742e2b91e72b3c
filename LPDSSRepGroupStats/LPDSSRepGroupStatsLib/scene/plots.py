"""A result as Slicer's own charts and tables."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from lpdssrep import StudyResult
from lpdssrep.arrays import Array
from lpdssrep.report import PARTIAL_COLUMNS
from lpdssrep.stats import Classification, PartialTest
from lpdssrep.words import p_text
from LPDSSRepLib.scene.drawing import Color
from LPDSSRepLib.scene.pieces import GREEN, GREY
from LPDSSRepLib.scene.tables import fillTable

from .outputs import CHART, SERIES, TABLE, output
from .pieces import RED
from .words import featureName, plain

# As in the report.
GROUP_COLORS = (GREEN, (0.48, 0.31, 0.71))
BINS = 30
BOX_HALF_WIDTH = 0.25
NUMBER_COLUMNS = ("effect", "relative", "p", "q", "bonferroni")


@dataclass(frozen=True, eq=False)
class Series:
    """Dots if it has `labels`, which name the subject under the mouse; else a line. The legend skips a blank name."""

    name: str
    x: Array
    y: Array
    color: Color
    labels: list[str] | None = None


def globalChart(scene: Any, result: StudyResult) -> Any:
    test = result.global_test
    assert test is not None
    counts, edges = np.histogram(test.permuted, BINS)
    top = 1.1 * counts.max()
    series = [
        Series("groups shuffled", np.repeat(edges, 2), np.r_[0, np.repeat(counts, 2), 0], GREY),
        Series("real groups", np.full(2, test.statistic), np.array([0, top]), RED),
    ]
    low, high = min(edges[0], test.statistic), max(edges[-1], test.statistic)
    title = f"DiProPerm: p = {p_text(test.p)}, Z = {test.z:.1f}"
    axes = ("Difference of the means along the DWD direction", "Permutations")
    return _chart(scene, "global", title, axes, series, (low - 0.05 * (high - low), high + 0.45 * (high - low)))


def volumeChart(scene: Any, result: StudyResult) -> Any:
    title = f"Volume: p = {p_text(result.volume.p)}"
    return _boxChart(scene, "volume", title, "Volume (mm³)", result.volumes, result)


def featureChart(scene: Any, result: StudyResult, row: PartialTest) -> Any:
    title = f"{featureName(row)}: p = {p_text(row.p)}, q = {p_text(row.q)}"
    scaled = row.unit == "mm" and row.kind != "size" and result.options.analysis == "shape"
    axis = "Angle from the mean (degrees)" if row.unit == "degrees" else "mm, at equal size" if scaled else "mm"
    return _boxChart(scene, "feature", title, axis, row.values, result)


def partialTable(scene: Any, result: StudyResult) -> Any:
    """The rows and columns of partial.csv."""
    rows = sorted(result.partial, key=lambda row: (not row.finding, -row.relative if row.finding else row.p))
    cells = {name: [getattr(row, name) for row in rows] for name in PARTIAL_COLUMNS}
    columns = {
        name: np.array(values)
        if name in NUMBER_COLUMNS
        else [f"{v:.6g}" if isinstance(v, float) else v for v in values]
        for name, values in cells.items()
    }
    return fillTable(output(scene, TABLE, "partial", "Partial tests"), columns)  # type: ignore[arg-type]


def classificationTable(scene: Any, result: StudyResult) -> Any:
    cells = {each.name: [getattr(row, each.name) for row in result.classification] for each in fields(Classification)}
    columns = {name: values if name == "method" else np.array(values) for name, values in cells.items()}
    return fillTable(output(scene, TABLE, "classification", "Classification"), columns)  # type: ignore[arg-type]


def _boxChart(scene: Any, key: str, title: str, axis: str, values: Array, result: StudyResult) -> Any:
    """Each subject as a dot, over its group's quartiles and range."""
    series, jitter = [], np.random.default_rng(0).uniform(-0.7, 0.7, len(values)) * BOX_HALF_WIDTH
    for index, (group, color) in enumerate(zip(result.groups, GROUP_COLORS)):
        rows = np.flatnonzero(result.in_second_group == bool(index))
        least, lower, median, upper, most = np.percentile(values[rows], [0, 25, 50, 75, 100])
        # One stroke draws the whole box, by going over some lines twice.
        x = np.array([0, 0, -1, -1, 1, -1, -1, 0, 0, 0, 1, 1, 0]) * BOX_HALF_WIDTH
        y = np.array([least, lower, lower, median, median, median, upper, upper, most, upper, upper, lower, lower])
        names = [result.included[row].id for row in rows]
        series.append(Series(f"{plain(group)} ({len(rows)})", index + 1 + jitter[rows], values[rows], color, names))
        series.append(Series("", index + 1 + x, y, color))
    note = (
        "The p-value is adjusted for covariates; the dots are not"
        if result.options.covariates
        else "Group, with its quartiles and range"
    )
    return _chart(scene, key, title, (note, axis), series, (0.5, 2.9))


def _chart(
    scene: Any, key: str, title: str, axes: tuple[str, str], series: list[Series], span: tuple[float, float]
) -> Any:
    chart = output(scene, CHART, key, f"{key.title()} plot")
    wasModifying = chart.StartModify()
    chart.RemoveAllPlotSeriesNodeIDs()
    for index, each in enumerate(series):
        chart.AddAndObservePlotSeriesNodeID(_seriesNode(scene, f"{key}/{index}", each).GetID())
    chart.SetTitle(title)
    chart.SetXAxisTitle(axes[0])
    chart.SetYAxisTitle(axes[1])
    for setSize in (chart.SetTitleFontSize, chart.SetAxisTitleFontSize, chart.SetLegendFontSize):
        setSize(13)
    chart.SetGridVisibility(False)
    low, high = min(each.y.min() for each in series), max(each.y.max() for each in series)
    margin = 0.06 * ((high - low) or 1)
    chart.SetXAxisRangeAuto(False)
    chart.SetYAxisRangeAuto(False)
    chart.SetXAxisRange(*span)
    chart.SetYAxisRange(low - margin, high + margin)
    chart.EndModify(wasModifying)
    return chart


def _seriesNode(scene: Any, key: str, series: Series) -> Any:
    node, isDots = output(scene, SERIES, key, series.name), series.labels is not None
    columns: dict[str, Any] = {"x": series.x, "y": series.y, **({"subject": series.labels} if isDots else {})}
    table = fillTable(output(scene, TABLE, key, f"Plot data {key.replace('/', ' ')}"), columns)
    wasModifying = node.StartModify()
    node.SetPlotType(node.PlotTypeScatter)
    node.SetMarkerStyle(node.MarkerStyleCircle if isDots else node.MarkerStyleNone)
    node.SetLineStyle(node.LineStyleNone if isDots else node.LineStyleSolid)
    node.SetLineWidth(2)
    node.SetColor(*series.color)
    node.SetXColumnName("x")
    node.SetYColumnName("y")
    node.SetLabelColumnName("subject" if isDots else "")
    node.SetAndObserveTableNodeID(table.GetID())
    node.EndModify(wasModifying)
    return node
