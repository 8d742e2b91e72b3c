"""The Answer tab: the result in words, its plots, and its tables."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import qt
from slicer.i18n import tr as _

from lpdssrep.report import NO_REPORT
from LPDSSRepLib.panel.widgets import setBanner

from ..scene import plots
from .grid import Cell, Grid
from .session import Session
from .words import inPanelWords

SCORES = ("accuracy", "kappa", "sensitivity", "specificity")


class AnswerSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui, self._grid = session, session.ui, Grid(session.ui.classificationTable)
        layouts, ui = session.layouts, session.ui
        outputs = (
            (ui.globalButton, plots.globalChart, layouts.showChart),
            (ui.volumeButton, plots.volumeChart, layouts.showChart),
            (ui.partialButton, plots.partialTable, layouts.showTable),
            (ui.classificationButton, plots.classificationTable, layouts.showTable),
        )
        for button, make, show in outputs:
            session.onClick(button, partial(self._show, make, show))
        session.onClick(ui.methodsButton, self._copyMethods)

    def refresh(self) -> None:
        ui, stored = self._ui, self._session.stored
        if stored is None:
            return
        result = stored.result
        setBanner(ui.answerLabel, result.answer, "neutral")
        setBanner(ui.warningsLabel, "\n".join(f"• {inPanelWords(text)}" for text in result.warnings), "check")
        notes = [note for note in result.notes if note != NO_REPORT]
        if doubted := sum(subject.status == "check" for subject in result.subjects):
            notes.insert(0, _("Subjects to check under Review: {count}.").format(count=doubted))
        setBanner(ui.notesLabel, " ".join(notes))
        positive = _("The share of {group} that is recognized.")
        headings = {
            _("Classifier"): _("Scored by cross-validation. Compare each with the majority baseline."),
            _("Accuracy"): "",
            _("Kappa"): _("0 is chance, and 1 is perfect."),
            _("Sensitivity"): positive.format(group=result.groups[1]),
            _("Specificity"): positive.format(group=result.groups[0]),
        }
        rows = {
            row.method: [Cell(row.method), *(Cell(f"{getattr(row, name):.2f}") for name in SCORES)]
            for row in result.classification
        }
        self._grid.show(headings, rows)
        table = ui.classificationTable
        table.setFixedHeight(table.horizontalHeader().sizeHint.height() + table.verticalHeader().length() + 4)
        table.visible = ui.classificationButton.enabled = bool(rows)
        ui.classifyButton.visible = not rows and stored.inputs is not None

    def _show(self, make: Callable[..., Any], show: Callable[[Any], None]) -> None:
        """It is made afresh, since the user may have deleted it."""
        if stored := self._session.stored:
            show(make(self._session.scene, stored.result))

    def _copyMethods(self) -> None:
        if stored := self._session.stored:
            qt.QApplication.clipboard().setText(stored.result.methods)
            self._session.tell(_("The methods paragraph is on the clipboard."))
