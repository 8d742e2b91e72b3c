"""A result as Slicer's own charts and tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from lpdssrep import InputError, StudyResult
from lpdssrep.arrays import Array
from lpdssrep.report import PARTIAL_COLUMNS
from lpdssrep.stats import Classification, PartialTest, Region
from lpdssrep.words import p_text, spelling_key
from LPDSSRepLib.scene.drawing import Color, removeFromTree
from LPDSSRepLib.scene.pieces import BLACK, GREEN, GREY, ORANGE, PURPLE, SKY_BLUE
from LPDSSRepLib.scene.tables import fillTable

from .outputs import CHART, SERIES, TABLE, findOutput, output
from .pieces import MORE
from .words import featureName, plain, regionChange, regionPlace

# The first two are as in the report. A study has at most eight arms.
ARM_COLORS = (GREEN, (0.48, 0.31, 0.71), ORANGE, SKY_BLUE, PURPLE, BLACK, (0.55, 0.34, 0.29), (0.6, 0.6, 0.1))
# Slicer's plots can't fill an area, so a band is hatched with this many faint strokes.
BAND_STROKES, BAND_OPACITY = 800, 0.1
# Of the data's span, kept free on the right.
LEGEND_ROOM = 0.3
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
    opacity: float = 1.0


def outputsOf(result: StudyResult) -> list[str]:
    """Those keys of `OUTPUTS` that this result has."""
    keys = ["thickness", "width"] if result.overall else []
    keys += ["volume", *(["global", "partial"] if result.global_test else [])]
    return [*keys, "classification"] if result.classification else keys


def profileChart(scene: Any, result: StudyResult, measure: str) -> Any:
    profiles, lines, bands = result.profiles().get(measure), [], []
    if profiles is None or result.shapes is None:
        raise InputError("This result is from version 0.1.0, and has no profiles. Run the study again.")
    for (arm, profile), color in zip(profiles.items(), ARM_COLORS):
        sections = np.arange(len(profile.mean)) + result.shapes.first_section
        x = np.linspace(sections[0], sections[-1], BAND_STROKES)
        y = np.where(np.arange(len(x)) % 2, np.interp(x, sections, profile.high), np.interp(x, sections, profile.low))
        lines.append(Series(plain(arm), sections, profile.mean, color))
        bands.append(Series("", x, y, color, opacity=BAND_OPACITY))
    title = f"{measure.title()}: means with 95% intervals{', not adjusted' * bool(result.adjusted_for)}"
    axes = ("Section, from the {} to the {}".format(*result.anatomy.ends), _lengthAxis(result))
    return _chart(scene, measure, title, axes, [*bands, *lines], _withLegendRoom(lines[0].x))


def regionChart(scene: Any, result: StudyResult, region: Region) -> Any:
    title = f"{regionChange(result, region)}, {regionPlace(result, region)}: p = {p_text(region.p)}"
    axis = "Degrees from the mean" if region.unit == "degrees" else _lengthAxis(result)
    return _subjectsChart(scene, "region", title, axis, region.values, result)


def globalChart(scene: Any, result: StudyResult) -> Any:
    test = result.global_test
    if test is None:
        raise InputError("The paper's tests apply only to two groups of different people.")
    counts, edges = np.histogram(test.permuted, BINS)
    top = 1.1 * counts.max()
    series = [
        Series("groups shuffled", np.repeat(edges, 2), np.r_[0, np.repeat(counts, 2), 0], GREY),
        Series("real groups", np.full(2, test.statistic), np.array([0, top]), MORE),
    ]
    low, high = min(edges[0], test.statistic), max(edges[-1], test.statistic)
    title = f"DiProPerm: p = {p_text(test.p)}, Z = {test.z:.1f}"
    axes = ("Difference of the means along the DWD direction", "Permutations")
    return _chart(scene, "global", title, axes, series, (low - 0.05 * (high - low), high + 0.45 * (high - low)))


def volumeChart(scene: Any, result: StudyResult) -> Any:
    # Otherwise there is no one p, or the dots don't show what it tests.
    isPlain = len(result.effects) <= 1 and len(result.question.variables) == 1
    title = f"Volume: p = {p_text(result.volume.p)}" if isPlain else "Volume"
    return _subjectsChart(scene, "volume", title, "Volume (mm³)", result.volumes, result)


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
    columns = {
        name: values if name == "method" else np.array(values) for name, values in cells.items() if None not in values
    }
    return fillTable(output(scene, TABLE, "classification", "Classification"), columns)  # type: ignore[arg-type]


OUTPUTS: dict[str, Callable[[Any, StudyResult], Any]] = {
    "thickness": partial(profileChart, measure="thickness"),
    "width": partial(profileChart, measure="width"),
    "volume": volumeChart,
    "global": globalChart,
    "partial": partialTable,
    "classification": classificationTable,
}


def _lengthAxis(result: StudyResult) -> str:
    return "mm, at equal volume" if result.options.adjust_size else "mm"


def _withLegendRoom(x: Array) -> tuple[float, float]:
    return x.min() - 0.03 * np.ptp(x), x.max() + LEGEND_ROOM * np.ptp(x)


def _subjectsChart(scene: Any, key: str, title: str, axis: str, values: Array, result: StudyResult) -> Any:
    """Against the tested number, or else by arm."""
    if not result.question.is_number:
        return _boxChart(scene, key, title, axis, values, result)
    (name,) = result.question.variables
    cells = [{spelling_key(k): v for k, v in each.covariates.items()}[spelling_key(name)] for each in result.included]
    x = np.array([float(cell) for cell in cells])
    dots = Series("subjects", x, values, ARM_COLORS[0], [each.id for each in result.included])
    note = " (the dots are not adjusted for covariates)" * bool(result.adjusted_for)
    return _chart(scene, key, title, (plain(name) + note, axis), [dots], _withLegendRoom(x))


def _boxChart(scene: Any, key: str, title: str, axis: str, values: Array, result: StudyResult) -> Any:
    """Each subject as a dot, over its arm's quartiles and range."""
    series, jitter = [], np.random.default_rng(0).uniform(-0.7, 0.7, len(values)) * BOX_HALF_WIDTH
    for index, (group, color) in enumerate(zip(result.arms, ARM_COLORS)):
        rows = np.flatnonzero([subject.arm == group for subject in result.included])
        least, lower, median, upper, most = np.percentile(values[rows], [0, 25, 50, 75, 100])
        # One stroke draws the whole box, by going over some lines twice.
        x = np.array([0, 0, -1, -1, 1, -1, -1, 0, 0, 0, 1, 1, 0]) * BOX_HALF_WIDTH
        y = np.array([least, lower, lower, median, median, median, upper, upper, most, upper, upper, lower, lower])
        names = [result.included[row].id for row in rows]
        series.append(Series(f"{plain(group)} ({len(rows)})", index + 1 + jitter[rows], values[rows], color, names))
        series.append(Series("", index + 1 + x, y, color))
    note = (
        "The p-value is adjusted for covariates; the dots are not"
        if result.adjusted_for
        else "Each subject, with the quartiles and the range"
    )
    return _chart(scene, key, title, (note, axis), series, (0.5, 0.5 + (1 + LEGEND_ROOM) * len(result.arms)))


def _chart(
    scene: Any, key: str, title: str, axes: tuple[str, str], series: list[Series], span: tuple[float, float]
) -> Any:
    chart = output(scene, CHART, key, f"{key.title()} plot")
    wasModifying = chart.StartModify()
    chart.RemoveAllPlotSeriesNodeIDs()
    for index, each in enumerate(series):
        chart.AddAndObservePlotSeriesNodeID(_seriesNode(scene, f"{key}/{index}", each).GetID())
    # An earlier result may have had more arms.
    for index in range(len(series), 2 * len(ARM_COLORS)):
        if (spare := findOutput(scene, SERIES, f"{key}/{index}")) is None:
            break
        for node in filter(None, (spare.GetTableNode(), spare)):
            removeFromTree(node)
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
    node.SetOpacity(series.opacity)
    node.SetXColumnName("x")
    node.SetYColumnName("y")
    node.SetLabelColumnName("subject" if isDots else "")
    node.SetAndObserveTableNodeID(table.GetID())
    node.EndModify(wasModifying)
    return node
