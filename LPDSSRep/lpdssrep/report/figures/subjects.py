"""Every subject's value of a measure, against what was tested."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ...arrays import Array
from ...cohort.levels import in_order
from ...study.result import StudyData
from ...words import spelling_key
from ..columns import column_of, persons_of
from .canvas import GROUP_COLOURS, INK, label, new_figure

# What a region's values are, by its measure.
MEASURES = {"size": "surface outside the mean’s", "bend": "bend from the mean", "twist": "twist from the mean"}
# More marks than these are drawn as pixels, to keep the file small.
MOST_VECTOR_MARKS = 500


def subjects_figure(result: StudyData) -> Any:
    """The first region, if there is one, and the volume."""
    panels = [("Volume", "mm³", result.volumes, result.effects[0].volume.effect if result.effects else 0.0)]
    if result.regions:
        region = result.regions[0]
        scaled = " at equal volume" * (result.options.adjust_size and region.unit == "mm")
        title = f"Region 1: {MEASURES.get(region.measure, region.measure)}"
        panels.insert(0, (title, region.unit + scaled, region.values, region.effect))
    figure = new_figure(3.1, layout=None)
    left, right = (0.085, 0.99) if result.regions else (0.3, 0.72)
    room = {"left": left, "right": right, "top": 0.9, "bottom": 0.18, "wspace": 0.22}
    for ax, (title, unit, values, slope) in zip(
        figure.subplots(1, len(panels), squeeze=False, gridspec_kw=room)[0], panels
    ):
        if result.question.is_number or result.question.within or len(result.question.variables) > 1:
            _against_tested(ax, result, values, slope)
        else:
            by_arm(ax, result, values)
        ax.set_title(title, weight="bold")
        ax.set_ylabel(unit)
    return figure


def by_arm(ax: Any, result: StudyData, values: Array) -> None:
    """A box plot, with every subject as a dot."""
    arms = _arm_codes(result)
    groups, places = [values[arms == code] for code in range(len(result.arms))], range(len(result.arms))
    ax.boxplot(groups, positions=places, widths=0.5, showfliers=False, medianprops={"color": INK, "linewidth": 1.6})
    jitter = np.random.default_rng(0)
    for x, (group, colour) in enumerate(zip(groups, GROUP_COLOURS)):
        _dots(ax, x + jitter.uniform(-0.17, 0.17, len(group)), group, colour)
    _name_classes(ax, [f"{label(name)} ({len(group)})" for name, group in zip(result.arms, groups)])


def _against_tested(ax: Any, result: StudyData, values: Array, slope: float) -> None:
    question, (name, x, classes) = result.question, _abscissa(result)
    arms, arm_names = _colour_classes(result, name)
    crossed = len(question.variables) > 1
    if crossed and classes:
        x = x + 0.4 * (arms - (len(arm_names) - 1) / 2) / len(arm_names)
    colours = np.full(len(x), INK) if question.is_number else np.take(GROUP_COLOURS, arms)
    if name in question.within:
        paths = _own_rows(result, name, x)
        lines = [np.c_[x[rows], values[rows]] for rows in paths]
        tints = [colours[rows[0]] if crossed else INK for rows in paths]
        many = len(lines) > MOST_VECTOR_MARKS
        ax.add_collection(LineCollection(lines, colors=tints, linewidths=0.7, alpha=0.35, rasterized=many))
    _dots(ax, x, values, list(colours))
    if question.is_number:
        ends = np.array([x.min(), x.max()])
        ax.plot(ends, values.mean() + slope * (ends - x.mean()), color=INK, linewidth=2)
    if crossed and not classes and name not in question.within:
        for code, colour in enumerate(GROUP_COLOURS[: len(arm_names)]):
            if len(set(own := x[arms == code])) > 1:
                ends = np.array([own.min(), own.max()])
                ax.plot(ends, np.polyval(np.polyfit(own, values[arms == code], 1), ends), color=colour, linewidth=2)
    if crossed:
        handles = [Line2D([], [], color=colour, linewidth=4) for colour in GROUP_COLOURS[: len(arm_names)]]
        ax.legend(handles, [f" {label(arm)}" for arm in arm_names], fontsize=8.5, frameon=True, handlelength=1)
    if classes:
        _name_classes(ax, [label(each) for each in classes])
        ax.set_xlim(-0.5, len(classes) - 0.5)
    ax.set_xlabel(label(name))


def _abscissa(result: StudyData) -> tuple[str, Array, tuple[str, ...]]:
    """Its name, each subject's place, and its classes. Of two variables, it is the one that the colours don't show."""
    question = result.question
    if len(question.variables) == 1 and not question.is_number:
        return question.variables[0], _arm_codes(result).astype(float), result.arms
    columns = {name: column_of(result, name) for name in question.variables}
    name = max(
        columns,
        key=lambda own: (isinstance(columns[own][0], float), own in question.within, own != question.variables[0]),
    )
    if isinstance(columns[name][0], float):
        return name, np.array(columns[name]), ()
    classes = in_order(set(columns[name]))
    return name, np.array([classes.index(cell) for cell in columns[name]], dtype=float), classes


def _colour_classes(result: StudyData, abscissa: str) -> tuple[Array, tuple[str, ...]]:
    """The arms; but where two numbers are crossed, the halves of the one that is not on the axis."""
    others = {name: column_of(result, name) for name in result.question.variables if name != abscissa}
    for name, column in others.items():
        if isinstance(column[0], float):
            middle = min(np.median(column), np.unique(column)[-2])
            return (np.array(column) > middle).astype(int), (f"{name} up to {middle:.4g}", f"{name} over {middle:.4g}")
    return _arm_codes(result), result.arms


def _own_rows(result: StudyData, name: str, x: Array) -> list[list[int]]:
    """The rows that one line joins, from left to right: one person's, of one side unless sides are compared."""
    persons, paths = persons_of(result), defaultdict(list)
    others = [column_of(result, other) for other in result.question.variables if other != name]
    for row in np.argsort(x, kind="stable").tolist():
        side = result.included[row].side if spelling_key(name) != "side" else ""
        classes = [column[row] for column in others if isinstance(column[row], str)]
        paths[(persons[row], side, *classes)].append(row)
    return list(paths.values())


def _arm_codes(result: StudyData) -> Array:
    return np.array([result.arms.index(subject.arm) for subject in result.included])


def _dots(ax: Any, x: Array, y: Array, colours: Any) -> None:
    ax.scatter(x, y, s=13, color=colours, alpha=0.65, linewidths=0, rasterized=len(x) > MOST_VECTOR_MARKS, zorder=2)


def _name_classes(ax: Any, names: list[str]) -> None:
    crowded = sum(map(len, names)) > 55
    ax.set_xticks(range(len(names)), names, **({"rotation": 15, "fontsize": 7.5, "ha": "right"} if crowded else {}))
