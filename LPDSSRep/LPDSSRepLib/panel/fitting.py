"""The buttons that start fits, and what is said when they end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError, Settings

from ..jobs.tasks import divideObject, fitObject
from ..scene.batches import everyCase, everySegment, isStillValid
from ..scene.nodes import isA
from ..scene.orders import FitOrder, divisionArguments
from ..scene.store import StoredFit, inNameOrder
from ..scene.subjects import Subject
from .packages import ensurePackage
from .parameters import settingsOf
from .session import Session
from .widgets import confirm
from .work import Report, Step

FAILURE_LINES = 5


class FittingSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        ui = session.ui
        font = ui.fitButton.font
        font.setBold(True)
        ui.fitButton.font = font
        ui.failuresEdit.setFixedHeight(FAILURE_LINES * qt.QFontMetrics(font).lineSpacing() + 12)
        self.listFailures([])
        session.onClick(ui.fitButton, self._fitChosen)
        session.onClick(ui.fitSegmentsButton, self._fitSegments)
        session.onClick(ui.fitCasesButton, self._fitCases)
        session.onClick(ui.divideButton, self._divide)
        session.onClick(ui.cancelButton, session.work.cancel)

    def refresh(self) -> None:
        ui, selection = self._ui, self._session.selection
        ready = selection.input is not None and not self._session.work.busy
        ui.fitButton.text = {"slice": _("Fit in 2D"), "halves": _("Fit both halves")}.get(selection.kind, _("Fit"))
        ui.fitButton.enabled = ui.fitCasesButton.enabled = ready
        ui.fitSegmentsButton.enabled = ready and not isA(selection.input, "vtkMRMLModelNode")
        ui.fitSegmentsButton.text = _("All labels") if isA(selection.input, "vtkMRMLVolumeNode") else _("All segments")
        ui.divideButton.enabled = ready and selection.kind != "slice"

    def start(
        self, subjects: Sequence[Subject], settings: Settings, lacking: Sequence[tuple[str, str]] = (), kept: int = 0
    ) -> None:
        session = self._session
        if settings.flattening == "tsne" and not ensurePackage("sklearn", _("Flattening by t-SNE")):
            raise InputError(_("Flattening by t-SNE needs scikit-learn. Choose another flattening under Advanced."))
        self.listFailures([])
        orders = [FitOrder(session.store, subject, settings) for subject in subjects]
        steps = [Step(order.name, fitObject, order.arguments, partial(self._store, order)) for order in orders]
        onEnd = partial(self._onEnd, self._choice(), lacking, kept)
        if steps:
            session.work.start(steps, onEnd)
        else:
            onEnd(Report(0))

    def startIfAgreed(self, subjects: Sequence[Subject], settings: Settings) -> None:
        if self._mayReplace(subjects):
            self.start(subjects, settings)

    def listFailures(self, failures: Sequence[tuple[str, str]]) -> None:
        lines = [message if message.startswith(name) else f"{name}: {message}" for name, message in failures]
        self._ui.failuresEdit.setPlainText("\n".join(lines))
        self._ui.failuresEdit.visible = bool(lines)

    def _fitChosen(self) -> None:
        self.startIfAgreed(self._session.selection.subjects(), settingsOf(self._session.parameters))

    def _fitSegments(self) -> None:
        self._fitMany([each for chosen in self._session.selection.subjects() for each in everySegment(chosen)], [])

    def _fitCases(self) -> None:
        found = [everyCase(chosen) for chosen in self._session.selection.subjects()]
        self._fitMany([each for subjects, lacking in found for each in subjects], found[0][1])

    def _fitMany(self, subjects: Sequence[Subject], lacking: Sequence[tuple[str, str]]) -> None:
        settings, fitted = settingsOf(self._session.parameters), self._session.store.bySubject()
        with slicer.util.WaitCursor():
            due = [each for each in subjects if not isStillValid(fitted.get(each), settings)]
        if self._mayReplace(due):
            self.start(due, settings, lacking, len(subjects) - len(due))

    def _mayReplace(self, subjects: Sequence[Subject]) -> bool:
        earlier = filter(None, map(self._session.store.bySubject().get, subjects))
        count = sum(stored.holdsUsersWork() and not stored.isOutOfDate() for stored in earlier)
        question = _("Fitting again will discard your review and corrections of {count} of the fits. Go on?")
        return not count or confirm(question.format(count=count))

    def _store(self, order: FitOrder, fit: Any) -> StoredFit:
        stored = order.finish(fit)
        self._session.presenter.redraw(stored)
        return stored

    def _choice(self) -> tuple[Any, ...]:
        return self._session.selection.current, self._session.subjects()

    def _onEnd(self, choice: tuple[Any, ...], lacking: Sequence[tuple[str, str]], kept: int, report: Report) -> None:
        session, failures = self._session, [*report.failures, *lacking]
        made = inNameOrder(stored for stored in report.results if stored.node.GetScene() is not None)
        if report.count == 1 and not lacking and not kept and not report.cancelled:
            session.tell(*((_withHint(failures[0][1]), "failed") if failures else ("",)))
        else:
            session.tell(_summary(made, len(failures), kept, report.cancelled), "check" if failures else "")
            self.listFailures(failures)
        # A user who has turned to something else meanwhile is not pulled away from it.
        if made and choice == self._choice():
            first = session.selection.current if session.selection.current in made else made[0]
            session.show(first or made[0], moveCamera=self._ui.fitButton.visible)

    def _divide(self) -> None:
        session = self._session
        subject, settings = session.chosenSubject(), settingsOf(session.parameters)

        def onEnd(report: Report) -> None:
            if report.failures:
                session.tell(report.failures[0][1], "failed")
            elif report.results and subject.exists:
                stages, doubts = report.results[0]
                session.presenter.showDivision(subject, stages)
                words = _("This is the division with delta {used:.2g}. Press Fit if it looks right.")
                if stages.delta != settings.delta:
                    words = _("Delta {asked:.2g} divided the boundary badly, so this is the division with {used:.2g}.")
                message = " ".join([words.format(used=stages.delta, asked=settings.delta), *doubts])
                session.tell(message, "check" if doubts else "neutral")

        session.work.start([Step(subject.name, divideObject, partial(divisionArguments, subject, settings))], onEnd)


def _withHint(message: str) -> str:
    hint = _("Or choose “2D object in one slice” under Advanced.")
    return f"{message} {hint}" if " in 1 slice" in message else message


def _summary(made: Sequence[StoredFit], failed: int, kept: int, cancelled: bool) -> str:
    levels = Counter(stored.status for stored in made)
    counts = [
        (levels["good"], _("{count} good")),
        (levels["check"], _("{count} to check")),
        (levels["failed"], _("{count} failed")),
        (kept, _("{count} already up to date")),
        (failed, _("{count} not fitted")),
    ]
    listed = ", ".join(words.format(count=count) for count, words in counts if count)
    if not listed:
        return _("Cancelled.") if cancelled else _("There was nothing to fit.")
    return (_("Cancelled after {listed}.") if cancelled else _("Done: {listed}.")).format(listed=listed)
