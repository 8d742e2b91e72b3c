"""The Compare tab: its buttons, and the answer."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import Assessment, InputError
from lpdssrep.io import file_stem
from lpdssrep.patient import FOR_RESEARCH, HEALTHY, MAPS, NO_REPORT, SAMPLE_PEOPLE, loads_reference, table_of

from ..jobs.comparing import compareObjects, sampleReference, writeReport
from ..scene.patient.references import referenceIn, referenceNodes, useReference
from ..scene.patient.sample import addSamplePatient
from ..scene.patient.store import OUT_OF_DATE, StoredComparison, findComparison, putComparison
from ..scene.patient.views import (
    OF_ASYMMETRY,
    lookAtRegion,
    mapNames,
    plotComparison,
    removePlot,
    showComparison,
    shownMap,
)
from ..scene.subjects import subjectOf
from .compareForm import CompareForm
from .packages import offerPackages
from .parameters import settingsOf
from .session import Session
from .widgets import fillComboBox, plainToolTip, setBanner, showChart
from .work import Report, Step

SAMPLE_NAME = "Generated reference"
# Qt's QWIDGETSIZE_MAX.
UNLIMITED = 2**24 - 1


class ComparingSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui, self.form = session, session.ui, CompareForm(session)
        self._turn = 0
        # The comparison that was last drawn, and whether it was out of date then.
        self._drawn: tuple[Any, bool] | None = None
        ui = session.ui
        session.onClick(ui.compareButton, self._compare)
        session.onClick(ui.samplePatientButton, self.loadSample)
        session.onClick(ui.showComparisonButton, self._showNext)
        session.onClick(ui.profileButton, self._plot)
        session.onClick(ui.reportButton, self._report)
        session.connect(ui.mapComboBox, "activated(int)", self._onMap)
        session.connect(ui.againstComboBox, "activated(int)", lambda row: self._show())
        session.connect(ui.tabs, "tabBarClicked(int)", self._onTab)
        ui.tabs.connect("currentChanged(int)", lambda index: self._fitHeight())
        self._fitHeight()

    @property
    def stored(self) -> StoredComparison | None:
        """That of the chosen input and kind."""
        subject = self.form.subject
        return findComparison(slicer.mrmlScene, subject, self.form.kind) if subject else None

    def watchedNodes(self) -> list[Any]:
        stored = self.stored
        return [each.node for each in (stored.request.subjects if stored else ()) if each.node is not None]

    def refresh(self) -> None:
        ui, session, stored = self._ui, self._session, self.stored
        self.form.refresh()
        ui.compareButton.enabled = session.selection.input is not None and not session.work.busy
        ui.reportButton.enabled = not session.work.busy
        ui.comparisonWidget.visible = stored is not None
        try:
            if stored is not None:
                self._tellAnswer(stored)
        except InputError as error:
            ui.comparisonWidget.visible, stored = False, None
            session.tell(str(error), "failed")
        # A map must never stand beside another input's answer, nor hide that it is out of date.
        drawn = session.presenter.comparison
        if drawn is None or stored is None:
            session.presenter.hideComparison()
            removePlot(slicer.mrmlScene)
        elif drawn is not stored.node or self._drawn != (drawn, stored.wasOutOfDate):
            self._show(moveViews=drawn is not stored.node)

    def loadSample(self) -> None:
        session, scene = self._session, slicer.mrmlScene
        if session.work.busy:
            raise InputError(_("Wait for the work that is under way, or cancel it, and try again."))
        session.selection.follow(None, subjectOf(addSamplePatient(scene)[0], "left hippocampus"))
        session.selection.against = HEALTHY
        self._ui.tabs.setCurrentWidget(self._ui.compareTab)
        slicer.util.resetThreeDViews()
        if known := [node for node in referenceNodes(scene) if node.GetName() == SAMPLE_NAME]:
            session.selection.reference = known[0]
            return

        def keep(text: str) -> None:
            useReference(scene, loads_reference(text), SAMPLE_NAME)

        step = Step(SAMPLE_NAME, sampleReference, lambda: {"count": SAMPLE_PEOPLE}, keep)
        self._start(step, lambda result: session.tell(_("The reference is ready. Press Compare.")))

    def _compare(self) -> None:
        request, settings, fingerprints = self.form.request(), settingsOf(self._session.parameters), list[str]()
        request.check()
        if request.kind == HEALTHY:
            # A damaged one is told here, by its name.
            referenceIn(request.reference)

        def arguments() -> dict[str, Any]:
            given, found = request.arguments(settings)
            fingerprints.extend(found)
            return given

        def show(stored: StoredComparison) -> None:
            # A user who has turned to something else meanwhile is not pulled away from it.
            if stored == self.stored:
                self._show(moveViews=self._ui.fitButton.visible)

        keep = partial(putComparison, slicer.mrmlScene, request, fingerprints=fingerprints)
        self._start(Step(request.subject.name, compareObjects, arguments, keep), show)

    def _start(self, step: Step, onResult: Callable[[Any], None]) -> None:
        def onEnd(report: Report) -> None:
            if report.results:
                onResult(report.results[0])
            else:
                self._session.tell(*((report.failures[0][1], "failed") if report.failures else (_("Cancelled."),)))

        self._session.work.start([step], onEnd)

    def _show(self, *, moveViews: bool = True) -> None:
        if (stored := self.stored) is not None:
            self._session.endPreview()
            self._drawn = stored.node, stored.isOutOfDate()
            with slicer.util.RenderBlocker():
                showComparison(stored)
                if moveViews:
                    self._turn = 0
                    lookAtRegion(stored)

    def _showNext(self) -> None:
        if (stored := self.stored) is None or self._session.presenter.comparison is None:
            self._show()
        else:
            self._turn += 1
            lookAtRegion(stored, self._turn)

    def _onMap(self, row: int) -> None:
        if (stored := self.stored) is not None:
            stored.chooseMap(self._ui.mapComboBox.itemData(row))
            self._show(moveViews=self._session.presenter.comparison is None)

    def _onTab(self, index: int) -> None:
        """The other tabs are about the skeleton, so each brings back its own drawing."""
        session, isDrawn = self._session, self._session.presenter.comparison is not None
        if self._ui.tabs.widget(index) is self._ui.compareTab:
            self._show(moveViews=not isDrawn)
        elif index >= 0 and isDrawn and session.selection.current and session.fit is not None:
            session.show(session.selection.current)

    def _fitHeight(self) -> None:
        """Tabs are all as high as the highest, and this one would push Advanced out of sight."""
        isCurrent = self._ui.tabs.currentWidget() is self._ui.compareTab
        self._ui.compareTab.setMaximumHeight(UNLIMITED if isCurrent else 0)

    def _plot(self) -> None:
        if (stored := self.stored) is not None:
            self._show(moveViews=False)
            showChart(plotComparison(stored), partial(lookAtRegion, stored))

    def _report(self) -> None:
        if (stored := self.stored) is None:
            return
        if not offerPackages(_("The report"), "matplotlib", "jinja2"):
            raise InputError(NO_REPORT)
        result = stored.forReport()
        start = Path(self._ui.folderEdit.currentPath).parent / f"{file_stem(result.name)}.html"
        if path := qt.QFileDialog.getSaveFileName(slicer.util.mainWindow(), _("Save the report"), str(start), "*.html"):
            self._start(Step(result.name, writeReport, lambda: {"result": result, "path": Path(path)}), self._open)

    def _open(self, path: Path) -> None:
        self._session.tell(_("Wrote {path}.").format(path=path))
        if not slicer.app.testingEnabled():
            qt.QDesktopServices.openUrl(qt.QUrl.fromLocalFile(str(path)))

    def _tellAnswer(self, stored: StoredComparison) -> None:
        ui, result, (shown, name) = self._ui, stored.result, shownMap(stored)
        doubts = [OUT_OF_DATE] * stored.isOutOfDate()
        if stored.request != self.form.request():
            doubts.append(_("This answer is for other choices than those above. Compare again."))
        setBanner(ui.comparisonDoubtsLabel, "\n".join([*doubts, *result.all_warnings]), "check")
        answer, *details = shown.sentences
        level = "neutral" if doubts or shown.p is None or not shown.can_flag else "failed" if shown.regions else "good"
        setBanner(ui.comparisonAnswerLabel, answer, level)
        if shown.asymmetry:
            details.append(shown.asymmetry.sentences[0].partition(":")[0] + ". " + _("See its maps below."))
        setBanner(ui.comparisonDetailsLabel, "\n".join(details))
        about = _("Against {other}.").format(other=shown.against)
        ui.comparisonAnswerLabel.toolTip = plainToolTip("\n".join([about, *result.notes, FOR_RESEARCH]))
        ui.comparisonTableLabel.text = _table(shown)
        items = [(each, _mapTitle(each)) for each in mapNames(result)]
        fillComboBox(ui.mapComboBox, items, name if shown is result else OF_ASYMMETRY + name)


def _mapTitle(name: str) -> str:
    title = MAPS[name.removeprefix(OF_ASYMMETRY)][0]
    return _("Asymmetry: {title}").format(title=title) if name.startswith(OF_ASYMMETRY) else title


def _table(result: Assessment) -> str:
    """Measures outside their range are bold."""
    outside, rows = [False, *(measure.is_outside for measure in result.measures.values())], []
    for cells, isOutside in zip(table_of(result), outside):
        style = f"white-space: nowrap; font-weight: {'bold' if isOutside else 'normal'}"
        aligned = zip(("left", *["right"] * len(cells)), map(html.escape, cells))
        rows.append("<tr>" + "".join(f'<td align="{a}" style="{style}">{text}</td>' for a, text in aligned) + "</tr>")
    return f'<table width="100%" cellspacing="0" style="font-size: 8pt">{"".join(rows)}</table>'
