"""The tab of the paper's tests: which features are marked, their table, and DiProPerm."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from slicer.i18n import tr as _

from lpdssrep.stats import PartialTest
from lpdssrep.words import p_text

from ..scene.pieces import colorOf
from ..scene.plots import featureChart, globalChart, partialTable
from ..scene.words import effectDetail, effectText, featureName
from .grid import Cell, Grid
from .session import Session


class FindingsSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui, self.grid = session, session.ui, Grid(session.ui.findingsTable, sortable=True)
        self._listed: list[PartialTest] | None = None
        session.connect(self.grid.table, "itemSelectionChanged()", self._onSelected)
        session.onClick(self._ui.globalButton, lambda: self._show(globalChart, session.layouts.showChart))
        session.onClick(self._ui.partialButton, lambda: self._show(partialTable, session.layouts.showTable))

    def refresh(self) -> None:
        session, stored = self._session, self._session.stored
        if stored is None or stored.result.global_test is None:
            return
        result, options = stored.result, stored.result.options
        self._ui.paperLabel.text = _("DiProPerm of {what}: p = {p}, Z = {z:.1f}.").format(
            what=options.analysis.replace("-", " "),
            p=p_text(stored.result.global_test.p),
            z=stored.result.global_test.z,
        ) + (" " + _("All subjects are rescaled to one size here.")) * (options.analysis == "shape")
        self._ui.thicknessLabel.text = _("The colours show every difference of spoke length, significant or not.")
        self._ui.thicknessLabel.visible = session.view.thickness
        criteria = (
            _("Findings: p ≤ {alpha:g} and q ≤ {fdr:g} (Benjamini-Hochberg)"),
            _("Bonferroni-adjusted p ≤ {alpha:g}"),
            _("Raw p ≤ {alpha:g} (some by chance alone)"),
        )
        for index, text in enumerate(criteria):
            self._ui.criterionComboBox.setItemText(index, text.format(alpha=options.alpha, fdr=options.fdr))
        marked, local = session.view.marked(result), sum(bool(row.nodes) for row in result.partial)
        count = _(
            "{count} of {total} are marked: blue is less in {second} than in {first}, red more, and orange turned."
        )
        self._ui.countLabel.text = count.format(
            count=len(marked), total=local, first=result.groups[0], second=result.groups[1]
        )
        listed = sorted(result.partial, key=lambda row: row.p) if session.parameters.view.listAll else marked
        if listed != self._listed:
            self._listed = listed
            headings = {
                _("Feature"): _("With its section along the spine, and its position across the sheet."),
                _("Effect"): _("Sorted by relative size. Rest the mouse on a length for its confidence interval."),
                "p": _("Not adjusted."),
                "q": _("Adjusted by Benjamini and Hochberg's method."),
                _("Bonferroni"): "",
            }
            self.grid.show(headings, {row.feature: _cells(row) for row in listed})
        if session.feature not in self.grid.keys:
            session.feature = ""
            self.grid.select(None)

    def _show(self, make: Callable[..., Any], show: Callable[[Any], None]) -> None:
        """It is made afresh, since the user may have deleted it."""
        if stored := self._session.stored:
            show(make(self._session.scene, stored.result))

    def _onSelected(self) -> None:
        session = self._session
        session.feature = next(iter(self.grid.selectedKeys), "")
        if session.stored and (row := session.view.selected(session.stored.result)):
            session.layouts.showChart(featureChart(session.scene, session.stored.result, row))


def _cells(row: PartialTest) -> list[Cell]:
    return [
        Cell(featureName(row), tip=row.feature),
        Cell(effectText(row), row.relative, effectDetail(row), color=colorOf(row)),
        *(Cell(p_text(value), value) for value in (row.p, row.q, row.bonferroni)),
    ]
