"""The editable table of the Cohort tab."""

from __future__ import annotations

import qt
from slicer.i18n import tr as _

from lpdssrep.study import SubjectRecord

from ..scene.cohort import Row
from ..scene.freshness import sameStamp
from ..scene.survey import FITTED, NOT_FITTED, State
from .grid import Cell, Grid
from .session import Session
from .words import inPanelWords

NAME, GROUP, SIDE, STATUS, FIRST_COVARIATE = range(5)
LEVELS = {"good": "good", "accepted": "good", "corrected": "good", "check": "check", "failed": "failed"}


class CohortTable:
    def __init__(self, session: Session) -> None:
        self._session, self.grid = session, Grid(session.ui.cohortTable)
        # Kept while the next survey is under way, so that the column doesn't flicker.
        self._statuses: dict[str, Cell] = {}
        session.connect(self.grid.table, "cellChanged(int,int)", self._onEdited)
        session.connect(self.grid.table, "itemSelectionChanged()", lambda: None)
        session.onClick(session.ui.removeButton, self._remove)

    def refresh(self) -> None:
        session, cohort = self._session, self._session.cohort
        if session.states is not None:
            records = {each.id: each for each in session.stored.result.subjects} if session.stored else {}
            pairs = zip(cohort.rows, session.states)
            self._statuses = {row.name: self._status(row, state, records.get(row.name)) for row, state in pairs}
        person = _("Rows with the same entry are of one person, and are never counted as independent.")
        covariate = _("It counts only if it is chosen under Test, or ticked under Adjust for.")
        headings = {
            _("Subject"): _("Untick a subject to leave it out. Double-click a cell to change it."),
            _("Group"): _("To change many at once, select their cells and type."),
            _("Side"): _("Left or right, where the cohort has both. Left is mirrored onto right."),
            _("Fit"): _("Rest the mouse on a cell for the reason."),
            # The space keeps a covariate that is called Fit apart from the column above.
            **{f"{name} ": person if name == cohort.personColumn else covariate for name in cohort.columns},
        }
        self.grid.show(headings, {index: self._cells(row) for index, row in enumerate(cohort.rows)})
        session.ui.removeButton.enabled = bool(self.grid.selectedKeys)

    def _cells(self, row: Row) -> list[Cell]:
        source = row.path or (row.node.GetName() if row.node else "")
        return [
            Cell(row.name, tip=source, editable=True, checked=row.include),
            Cell(row.group, editable=True),
            Cell(row.side, editable=True),
            self._statuses.get(row.name, Cell("…")),
            *(Cell(row.covariates.get(name, ""), editable=True) for name in self._session.cohort.columns),
        ]

    def _status(self, row: Row, state: State, record: SubjectRecord | None) -> Cell:
        """The last run's verdict, as long as it is about the subject as it is now."""
        if state.problem:
            return Cell(state.status, tip=inPanelWords(state.problem), level="failed" if row.include else "")
        stored = self._session.stored
        then = stored.inputs["subjects"].get(row.name) if stored and stored.inputs else None
        if state.status in (FITTED, NOT_FITTED) and record and then and sameStamp(then["stamp"], state.stamp):
            return Cell(record.status, tip=inPanelWords(" ".join(record.reasons)), level=LEVELS.get(record.status, ""))
        return Cell(state.status, level=LEVELS.get(state.status, ""))

    def _onEdited(self, index: int, column: int) -> None:
        """As in a spreadsheet, what is typed goes into all the selected cells of its column."""
        cohort, table = self._session.cohort, self.grid.table
        item = table.item(index, column)
        self.grid.forget(index, column)
        selected = [each.row() for each in table.selectedItems() if each.column() == column]
        rows, text = selected if index in selected else [index], item.text().strip()
        if column == NAME and (include := item.checkState() == qt.Qt.Checked) != cohort.rows[index].include:
            cohort = cohort.edited(rows, include=include)
        elif column == NAME:
            cohort = cohort.edited([index], name=text)
        elif column >= FIRST_COVARIATE:
            cohort = cohort.edited(rows, covariates={cohort.columns[column - FIRST_COVARIATE]: text})
        else:
            cohort = cohort.edited(rows, **{"group" if column == GROUP else "side": text})
        self._session.setCohort(cohort)

    def _remove(self) -> None:
        self._session.setCohort(self._session.cohort.without(self.grid.selectedKeys))
        self.grid.select(None)
