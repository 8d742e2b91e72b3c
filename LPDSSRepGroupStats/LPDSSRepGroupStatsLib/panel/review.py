"""The Review tab: each subject's fit, to be looked at, left out or flipped."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError
from lpdssrep.stats import OUTLIER_SCORE
from lpdssrep.study import SubjectRecord
from LPDSSRepLib.panel.widgets import setBanner
from LPDSSRepLib.scene.presenter import Presenter
from LPDSSRepLib.scene.store import FitStore

from ..scene.choices import Choices
from ..scene.cohort import Row
from ..scene.reviewing import FLIP_BUTTONS, handOver, modelOf, pendingFlips, surfaceOf
from ..scene.survey import State, stateOf
from .cohortTable import LEVELS
from .grid import Cell, Grid
from .session import Session
from .words import inPanelWords

# Those that need a look come first.
STATUS_ORDER = ("failed", "rejected", "check", "excluded", "good")


class ReviewSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui, self.grid = session, session.ui, Grid(session.ui.reviewTable, sortable=True)
        session.connect(self.grid.table, "itemSelectionChanged()", self._onSelected)
        session.onClick(self._ui.excludeButton, self._toggleIncluded)
        session.onClick(self._ui.correctButton, self._correct)
        session.onClick(self._ui.templateButton, self._openTemplate)
        self._flipButtons = {getattr(self._ui, f"{name}Button"): flips for name, flips in FLIP_BUTTONS.items()}
        for button, flips in self._flipButtons.items():
            session.onClick(button, partial(self._flip, flips))

    def refresh(self) -> None:
        ui, stored = self._ui, self._session.stored
        subjects = sorted(
            stored.result.subjects if stored else (),
            key=lambda each: (STATUS_ORDER.index(each.status), -(each.outlier_score or 0)),
        )
        headings = {
            _("Subject"): _("Click a heading to sort by it."),
            _("Group"): "",
            _("Status"): _("Good and check are in the statistics. Failed, rejected and excluded are not."),
            _("Quality"): _("The fit's strict score, from 0 to 1."),
            _("Outlier"): _("How far its shape is from the cohort's median, as a robust z-score."),
        }
        self.grid.show(headings, {each.id: _cells(each) for each in subjects})
        record, row = self._record(), self._row()
        if record is None:
            self.grid.select(None)
            setBanner(ui.reasonsLabel, _("Click a subject. Section 0, top and side must mark the same parts in all."))
        else:
            reasons = [*record.reasons, *([_("It entered as its mirror image.")] * record.mirrored)]
            if row and stored and pendingFlips(stored, row):
                reasons.append(_("It is shown with your flip, which counts from the next run."))
            text = inPanelWords(" ".join(reasons)) or _("Nothing is in doubt.")
            setBanner(ui.reasonsLabel, f"{record.id}: {text}", LEVELS.get(record.status, "neutral"))
        ui.excludeButton.enabled = row is not None
        ui.excludeButton.text = _("Include") if row and not row.include else _("Exclude")
        for button in self._flipButtons:
            button.enabled = row is not None and record is not None and record.included
        ui.correctButton.enabled = row is not None and row.node is not None
        isGuided = stored is not None and stored.result.template is not None
        ui.templateButton.visible = isGuided
        meaning = _(
            "One template guides all fits, and nobody gets a skeleton of their own. Accepting a subject vouches for "
            "its segmentation, and rejecting leaves it out. To change the skeletons, correct the template."
        )
        setBanner(ui.guidanceLabel, meaning if isGuided else "")

    def drawing(self) -> tuple[str, frozenset[str]] | None:
        """What tells one picture of a subject from another. None if no subject is selected."""
        record, row, stored = self._record(), self._row(), self._session.stored
        return None if record is None else (record.id, pendingFlips(stored, row) if row and stored else frozenset())

    def draw(self) -> None:
        stored, row, drawing = self._session.stored, self._row(), self.drawing()
        if stored and drawing:
            model = modelOf(stored.result, *drawing)
            surface = surfaceOf(row, self._state(row), stored.result.options.settings) if row else None
            self._session.presenter.showSubject(stored, drawing[0], model, surface)

    def _record(self) -> SubjectRecord | None:
        stored = self._session.stored
        return next((s for s in stored.result.subjects if s.id == self._session.subject), None) if stored else None

    def _row(self) -> Row | None:
        """A namesake in the cohort has nothing to do with a result from elsewhere."""
        session = self._session
        index = session.cohort.indexOf(session.subject) if session.stored and session.stored.inputs else None
        return None if index is None or self._record() is None else session.cohort.rows[index]

    def _state(self, row: Row) -> State:
        return stateOf(self._session.scene, self._session.cohort, row)

    def _onSelected(self) -> None:
        self._session.subject = next(iter(self.grid.selectedKeys), "")

    def _toggleIncluded(self) -> None:
        if row := self._row():
            self._replace(row, include=not row.include)

    def _flip(self, flips: frozenset[str]) -> None:
        if row := self._row():
            self._replace(row, flips=tuple(sorted(flips.symmetric_difference(row.flips))))

    def _replace(self, row: Row, **changes: Any) -> None:
        cohort = self._session.cohort
        rows = tuple(replace(each, **changes) if each is row else each for each in cohort.rows)
        self._session.setCohort(replace(cohort, rows=rows))

    def _openTemplate(self) -> None:
        scene, stored = self._session.scene, self._session.stored
        if stored is not None and (own := stored.result.template):
            # A result from elsewhere has no bearing on the cohort, and neither has its template.
            shown = Choices(scene).opened(own) if stored.inputs else FitStore(scene).put(own)
            slicer.util.selectModule("LPDSSRep")
            Presenter(scene).show(shown)

    def _correct(self) -> None:
        stored, row = self._session.stored, self._row()
        if stored is None or row is None:
            raise InputError(_("Click a subject first."))
        show = handOver(self._session.scene, stored, row, self._state(row))
        slicer.util.selectModule("LPDSSRep")
        show()


def _cells(subject: SubjectRecord) -> list[Cell]:
    score, outlier = subject.score, subject.outlier_score
    reasons = inPanelWords(" ".join(subject.reasons))
    return [
        Cell(subject.id, tip=subject.id),
        Cell(subject.group),
        Cell(subject.status, STATUS_ORDER.index(subject.status), reasons, LEVELS.get(subject.status, "")),
        Cell("" if score is None else f"{score:.3f}", score),
        Cell(
            "" if outlier is None else f"{round(outlier, 1) + 0.0:.1f}",
            outlier,
            level="check" * ((outlier or 0) > OUTLIER_SCORE),
        ),
    ]
