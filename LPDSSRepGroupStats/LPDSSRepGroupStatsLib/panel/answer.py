"""The Answer tab: the result in words, and how well the groups can be classified."""

from __future__ import annotations

import qt
from slicer.i18n import tr as _

from lpdssrep import StudyResult
from lpdssrep.report import NO_REPORT
from lpdssrep.stats import Classification
from LPDSSRepLib.panel.widgets import setBanner

from ..scene.plots import classificationTable
from ..scene.words import headlineAndDetails
from .grid import Cell, Grid
from .session import Session
from .words import inPanelWords


class AnswerSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui, self._grid = session, session.ui, Grid(session.ui.classificationTable)
        session.onClick(session.ui.classificationButton, self._showClassifiers)
        session.onClick(session.ui.methodsButton, self._copyMethods)

    def refresh(self) -> None:
        ui, stored = self._ui, self._session.stored
        if stored is None:
            return
        result = stored.result
        headline, details = headlineAndDetails(result)
        setBanner(ui.answerLabel, self._amongStructures(stored.origin).format(headline=headline), "neutral")
        setBanner(ui.detailsLabel, inPanelWords("\n".join(f"• {text}" for text in details)))
        setBanner(ui.warningsLabel, "\n".join(f"• {inPanelWords(text)}" for text in result.warnings), "check")
        notes = [note for note in result.notes if note != NO_REPORT]
        if doubted := sum(subject.status == "check" for subject in result.subjects):
            notes.insert(0, _("Subjects to check under Review: {count}.").format(count=doubted))
        setBanner(ui.notesLabel, inPanelWords(" ".join(notes)))
        self._listClassifiers(result)
        ui.classificationButton.visible = bool(result.classification)
        isOfTwoGroups = len(result.groups) == 2 and result.groups == result.arms and not result.question.within
        ui.classifyButton.visible = isOfTwoGroups and not result.classification and stored.inputs is not None

    def _amongStructures(self, folder: str) -> str:
        """What frames the headline. One of several structures must not be read without its correction."""
        overview = self._session.overview
        own = overview and overview.structures[overview.folders.index(folder)]
        if not own or own["differs"]:
            return "{headline}"
        return str(_("This structure is not significant after the correction for the others. Taken alone: {headline}"))

    def _listClassifiers(self, result: StudyResult) -> None:
        headings = {
            _("Classifier"): _("Scored by cross-validation. Shape adds something only where it beats volume alone."),
            _("AUC"): _("The area under the ROC curve, with its 95% interval. 0.5 is chance, and 1 is perfect."),
            _("Accuracy"): _("With its 95% interval. Rest the mouse on one for kappa, sensitivity and specificity."),
        }
        self._grid.show(headings, {row.method: _cells(row, result) for row in result.classification})
        self._grid.fitHeight(len(result.classification))

    def _showClassifiers(self) -> None:
        if stored := self._session.stored:
            self._session.layouts.showTable(classificationTable(self._session.scene, stored.result))

    def _copyMethods(self) -> None:
        if stored := self._session.stored:
            qt.QApplication.clipboard().setText(stored.result.methods)
            self._session.tell(_("The methods paragraph is on the clipboard."))


def _cells(row: Classification, result: StudyResult) -> list[Cell]:
    more = _("Kappa {row.kappa:.2f}\nRecognized: {row.sensitivity:.0%} of {1}, and {row.specificity:.0%} of {0}")
    return [
        Cell(row.method, tip=row.method),
        Cell(_withInterval(row.auc, row.auc_low, row.auc_high)),
        Cell(
            _withInterval(row.accuracy, row.accuracy_low, row.accuracy_high), tip=more.format(*result.groups, row=row)
        ),
    ]


def _withInterval(value: float | None, low: float | None, high: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.2f}" if low is None or high is None else f"{value:.2f} ({low:.2f} to {high:.2f})"
