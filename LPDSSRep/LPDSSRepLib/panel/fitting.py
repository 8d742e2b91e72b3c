"""The buttons that start fits, and what is said when they end."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import Fit, InputError, Settings
from lpdssrep.api import template_from
from lpdssrep.correspondence import identity_of

from ..jobs.tasks import divideObject, fitObject
from ..scene.batches import everyCase, everySegment, isStillValid
from ..scene.labelNames import partsOf
from ..scene.nodes import isA
from ..scene.orders import FitOrder, divisionArguments, refitArguments
from ..scene.store import StoredFit, inNameOrder
from ..scene.subjects import Subject, keyOf, segmentNames
from .packages import ensurePackage
from .parameters import settingsOf
from .session import Session
from .ticking import askForParts
from .widgets import confirm
from .work import Report, Step

FAILURE_LINES = 5
# An input with more segments or labels is likely an atlas, of which only some suit the method.
MOST_FITTED_UNASKED = 3
# The stems of the names that are ticked at first, as they stand in any atlas.
NUCLEI = ("thalamus", "caudate", "putamen", "pallid", "hippocamp", "amygdala", "accumbens")


class FittingSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self._ticked: list[str] = []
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
        if _partCount(selection.input) > MOST_FITTED_UNASKED:
            ui.fitSegmentsButton.text = _("Several…")
        ui.divideButton.enabled = ready and selection.kind != "slice"

    def start(
        self,
        subjects: Sequence[Subject],
        settings: Settings,
        lacking: Sequence[tuple[str, str]] = (),
        kept: int = 0,
        template: Fit | None = None,
    ) -> None:
        session = self._session
        if settings.flattening == "tsne" and not ensurePackage("sklearn", _("Flattening by t-SNE")):
            raise InputError(_("Flattening by t-SNE needs scikit-learn. Choose another flattening under Advanced."))
        self.listFailures([])
        orders = [FitOrder(session.store, subject, settings, template) for subject in subjects]
        steps = [Step(order.name, fitObject, order.arguments, partial(self._store, order)) for order in orders]
        onEnd = partial(self._onEnd, self._choice(), lacking, kept)
        if steps:
            session.work.start(steps, onEnd)
        else:
            onEnd(Report(0))

    def refit(self, settings: Settings) -> None:
        """The current fit or the chosen input, without a template. A fit that has no input has its own surface."""
        session, stored = self._session, self._session.selection.current
        if stored is None or stored.subject is not None:
            if self._mayReplace(subjects := [session.chosenSubject()]):
                self.start(subjects, settings)
            return

        def keep(fit: Fit) -> StoredFit:
            if stored.node.GetScene() is not None:
                stored.write(replace(fit, corrected=True))
                session.presenter.redraw(stored)
            return stored

        step = Step(stored.name, fitObject, partial(refitArguments, stored.fit, settings), keep)
        session.work.start([step], partial(self._onEnd, self._choice(), (), 0))

    def listFailures(self, failures: Sequence[tuple[str, str]]) -> None:
        lines = [message if message.startswith(name) else f"{name}: {message}" for name, message in failures]
        self._ui.failuresEdit.setPlainText("\n".join(lines))
        self._ui.failuresEdit.visible = bool(lines)

    def _fitChosen(self) -> None:
        """The template's own object is fitted on its own, since nothing can guide itself."""
        subjects, guide = self._session.selection.subjects(), self._session.selection.guide
        isGuide = guide is not None and guide.subject in subjects
        settings, template = (settingsOf(self._session.parameters), None) if isGuide else self._settingsAndTemplate()
        if self._mayReplace(subjects):
            self.start(subjects, settings, template=template)

    def _settingsAndTemplate(self) -> tuple[Settings, Fit | None]:
        parameters, guide = self._session.parameters, self._session.selection.guide
        if guide is None:
            return settingsOf(parameters), None
        if guide.isOutOfDate():
            raise InputError(_("The template is out of date. Fit its input again, or choose another under Advanced."))
        settings = Settings(smoothing=parameters.smoothing if parameters.fixSmoothing else None)
        return settings, template_from(guide.fit, settings)

    def _fitSegments(self) -> None:
        chosen = self._session.selection.subjects()
        subjects = [each for one in chosen for each in everySegment(one)]
        if _partCount(chosen[0].node) > MOST_FITTED_UNASKED:
            parts = partsOf(chosen[0].node)
            earlier = [part.key for part in parts if f"{part.title} {part.name}" in self._ticked]
            nuclei = [part.key for part in parts if _isNucleus(part.text)]
            if (keys := askForParts(parts, earlier or nuclei or [keyOf(chosen[0])])) is None:
                return
            self._ticked = [f"{part.title} {part.name}" for part in parts if part.key in keys]
            subjects = [each for each in subjects if keyOf(each) in keys]
        self._fitMany(subjects, [])

    def _fitCases(self) -> None:
        found = [everyCase(chosen) for chosen in self._session.selection.subjects()]
        self._fitMany([each for subjects, lacking in found for each in subjects], found[0][1])

    def _fitMany(self, subjects: Sequence[Subject], lacking: Sequence[tuple[str, str]]) -> None:
        (settings, template), fitted = self._settingsAndTemplate(), self._session.store.bySubject()
        guide, identity = self._session.selection.guide, identity_of(template) if template else ""
        with slicer.util.WaitCursor():
            due = [each for each in subjects if not isStillValid(fitted.get(each), settings, identity)]
        due = [each for each in due if guide is None or each != guide.subject]
        if self._mayReplace(due):
            self.start(due, settings, lacking, len(subjects) - len(due), template)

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


def _partCount(node: Any) -> int:
    if isA(node, "vtkMRMLSegmentationNode"):
        return len(segmentNames(node))
    return len(partsOf(node)) if isA(node, "vtkMRMLVolumeNode") else 1


def _isNucleus(name: str) -> bool:
    """A stem must start a word, or the hypothalamus and the parahippocampal gyrus would count."""
    return any(word.startswith(NUCLEI) for word in re.findall("[a-z]+", name.lower()))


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
