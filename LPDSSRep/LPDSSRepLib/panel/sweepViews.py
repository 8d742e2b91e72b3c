"""The sweep as a heat map, and as the paper's goodness-of-fit table. Each cell carries its candidate's key."""

from __future__ import annotations

from typing import Any

import numpy as np
import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import Fit
from lpdssrep.fitting import best_of
from lpdssrep.model import HIGHEST_DEGREE, Candidate

from ..scene.drawing import SEQUENTIAL_COLORS
from ..scene.selection import candidateKey
from .widgets import plainToolTip

DEGREES = range(1, HIGHEST_DEGREE + 1)
MEASURES = ("coverage", "symmetry", "average_tidiness", "strict_tidiness", "score_average", "score_strict")
SLICING_COLUMN, NOTE_COLUMN = 1, len(MEASURES) + 2
# A few very poor candidates would otherwise leave the good ones all the same colour.
DARKEST_QUANTILE = 0.1


def prepare(heatMap: Any, table: Any) -> None:
    rowHeight = qt.QFontMetrics(heatMap.font).height() + 6
    heatMap.rowCount = heatMap.columnCount = len(DEGREES)
    heatMap.setVerticalHeaderLabels([_("Sheet {degree}").format(degree=degree) for degree in DEGREES])
    heatMap.setHorizontalHeaderLabels([_("Spine\n{degree}").format(degree=degree) for degree in DEGREES])
    for header in (heatMap.horizontalHeader(), heatMap.verticalHeader()):
        header.setMinimumSectionSize(10)
        header.setSectionResizeMode(qt.QHeaderView.Stretch)
        header.setSectionsClickable(False)
        header.highlightSections = False
    # The usual blue of a selection could pass for one of the map's colours.
    heatMap.styleSheet = "QTableWidget::item:selected { background: white; color: black; border: 2px solid #d55e00; }"
    font = table.font
    font.setPointSizeF(0.9 * font.pointSizeF())
    table.font = font
    table.horizontalHeader().connect("sectionClicked(int)", lambda column: _fitColumns(table))
    headings = [_("Sheet,\nspine"), _("Slicing"), _("Cover-\nage"), _("Sym-\nmetry"), _("Avg.\ntidiness")]
    headings += [_("Strict\ntidiness"), _("Avg.\nscore"), _("Strict\nscore"), _("Note")]
    table.columnCount = len(headings)
    table.setHorizontalHeaderLabels(headings)
    table.verticalHeader().visible = False
    table.verticalHeader().setMinimumSectionSize(rowHeight)
    table.verticalHeader().setDefaultSectionSize(rowHeight)
    table.horizontalHeader().highlightSections = False
    table.horizontalHeader().setSortIndicator(NOTE_COLUMN - 1, qt.Qt.DescendingOrder)
    for view in (heatMap, table):
        view.setFixedHeight((len(DEGREES) + 2) * rowHeight)


def fillHeatMap(heatMap: Any, fit: Fit, slicing: str) -> None:
    heatMap.clearContents()
    scores = {each: getattr(each.goodness, f"score_{fit.settings.score}") for each in fit.candidates if each.valid}
    low, high = np.quantile([*scores.values()] or [0], [DARKEST_QUANTILE, 1])
    marks = _marks(fit)
    for candidate in fit.candidates:
        if candidate.slicing == slicing:
            score = scores.get(candidate)
            item = _item(marks[candidate] + ("" if score is None else f"{score:.2f}".lstrip("0")), candidate)
            if score is not None:
                ground = _color(float(np.interp(score, [low, high], [0, 1])))
                item.setBackground(qt.QBrush(ground))
                item.setForeground(qt.QBrush(qt.QColor("black" if ground.greenF() > 0.55 else "white")))
            heatMap.setItem(candidate.degrees[0] - 1, candidate.degrees[1] - 1, item)


def fillTable(table: Any, fit: Fit) -> None:
    table.sortingEnabled = False
    table.clearContents()
    table.rowCount, marks = len(fit.candidates), _marks(fit)
    for row, candidate in enumerate(fit.candidates):
        # Numbers of one width sort correctly as text.
        numbers = [f"{getattr(candidate.goodness, name):.3f}" if candidate.valid else "" for name in MEASURES]
        note = candidate.problem or (_("Sections were tilted so that they don't cross.") if candidate.relaxed else "")
        degrees = f"{candidate.degrees[0]}, {candidate.degrees[1]} {marks[candidate]}".rstrip()
        for column, text in enumerate([degrees, candidate.slicing, *numbers, note]):
            table.setItem(row, column, _item(text, candidate, centred=0 < column < NOTE_COLUMN))
    table.setColumnHidden(SLICING_COLUMN, len({each.slicing for each in fit.candidates}) == 1)
    table.sortingEnabled = True
    _fitColumns(table)


def _fitColumns(table: Any) -> None:
    """Only the sorted column gets room for the arrow, so that all the scores fit in a narrow panel."""
    header = table.horizontalHeader()
    header.setSortIndicatorShown(False)
    table.resizeColumnsToContents()
    header.setSortIndicatorShown(True)
    table.resizeColumnToContents(header.sortIndicatorSection())


def select(view: Any, key: str) -> None:
    cells = ((row, column) for row in range(view.rowCount) for column in range(view.columnCount))
    item = next((each for cell in cells if (each := view.item(*cell)) and each.data(qt.Qt.UserRole) == key), None)
    if item is None:
        view.clearSelection()
    elif not item.isSelected():
        view.setCurrentItem(item)


def describe(candidate: Candidate) -> str:
    name = _("Sheet degree {sheet}, spine degree {spine}").format(
        sheet=candidate.degrees[0], spine=candidate.degrees[1]
    )
    if not candidate.valid or candidate.goodness is None:
        return _("{name} is invalid: {problem}").format(name=name, problem=candidate.problem)
    words = _("Coverage {coverage:.3f}, symmetry {symmetry:.3f}, strict score {score_strict:.3f}")
    return f"{name}\n{words.format(**candidate.goodness.as_dict())}"


def _marks(fit: Fit) -> dict[Candidate, str]:
    best, kept = best_of(fit.candidates, fit.settings.score), candidateKey(fit)
    return {
        each: "★" if each is best else "✓" if candidateKey(each) == kept else "" if each.valid else "×"
        for each in fit.candidates
    }


def _item(text: str, candidate: Candidate, centred: bool = True) -> Any:
    item = qt.QTableWidgetItem(text)
    item.setData(qt.Qt.UserRole, candidateKey(candidate))
    item.setToolTip(plainToolTip(describe(candidate)))
    if centred:
        item.setData(qt.Qt.TextAlignmentRole, int(qt.Qt.AlignCenter))
    return item


def _color(fraction: float) -> Any:
    colors, rgba = slicer.mrmlScene.GetNodeByID(SEQUENTIAL_COLORS), [fraction] * 4
    if colors is not None:
        colors.GetColor(round(fraction * (colors.GetNumberOfColors() - 1)), rgba)
    return qt.QColor.fromRgbF(*rgba[:3])
