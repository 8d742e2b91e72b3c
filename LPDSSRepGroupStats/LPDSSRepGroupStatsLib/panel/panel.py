"""The whole panel: its sections, kept in step with the scene."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from LPDSSRepLib.panel.widgets import setBanner

from ..scene.samples import plantedIn
from ..scene.store import parameterNode
from .adding import AddingSection
from .advanced import AdvancedSection
from .answer import AnswerSection
from .cohortTable import CohortTable
from .covariates import CovariatesSection
from .design import DesignSection
from .display import Display
from .files import FilesSection
from .findings import FindingsSection
from .parameters import Parameters
from .reference import ReferenceSection
from .regions import RegionsSection
from .review import ReviewSection
from .running import RunningSection
from .session import Session
from .shapes import ShapesSection
from .structures import StructuresSection
from .watching import Watch

# Gathers a burst of events into one refresh, and is short enough for a slider to feel direct.
REFRESH_DELAY_MS = 20
# Each has a .ui file, whose window title is the text on the tab.
TABS = ("Cohort", "Review", "Answer", "Shapes", "Findings", "Files")


class Panel:
    def __init__(self, resourcePath: Callable[[str], str]) -> None:
        self.widget = _loadWidget(resourcePath)
        self.ui = slicer.util.childWidgetVariables(self.widget)
        self.session = session = Session(self.ui, self.refresh)
        self._entered = self._refreshing = False
        self._timer = qt.QTimer()
        self._timer.setSingleShot(True)
        self._timer.connect("timeout()", self.refresh)

        self.adding = AddingSection(session, resourcePath("UI/LPDSSRepGroupStatsAdd.ui"))
        self.covariates = CovariatesSection(session, resourcePath("UI/LPDSSRepGroupStatsCovariates.ui"))
        self._running, review = RunningSection(session), ReviewSection(session)
        self.reference = ReferenceSection(
            session, resourcePath("UI/LPDSSRepGroupStatsReference.ui"), self._running.workFolder
        )
        self._display = Display(session, review, self._refreshSoon)
        self._watch = Watch(self._onSubjectsChanged, self._refreshSoon)
        self._sections: list[Any] = [self._running, CohortTable(session), DesignSection(session), review]
        self._sections += [
            AnswerSection(session),
            RegionsSection(session),
            FindingsSection(session),
            ShapesSection(session),
        ]
        self._sections += [StructuresSection(session), FilesSection(session), self.reference, AdvancedSection(session)]
        paper = _("DiProPerm and the partial tests, for two groups of different people.")
        self.ui.tabs.setTabToolTip(self.ui.tabs.indexOf(self.ui.findingsTab), paper)
        self.ui.tabs.connect("currentChanged(int)", lambda index: self.refresh())
        self._closeTag = slicer.mrmlScene.AddObserver(slicer.mrmlScene.StartCloseEvent, self._onSceneClosing)
        session.tell("")

    @property
    def settled(self) -> bool:
        """Whether the panel has caught up with the scene."""
        return not self._timer.active and self.session.states is not None

    def enter(self) -> None:
        self._entered = True
        self.session.forgetStates()
        self.refresh()

    def exit(self) -> None:
        """A run goes on in the background."""
        self._entered = False
        self._watch.stop()
        self.session.forgetStates()
        self._display.leave()

    def cleanup(self) -> None:
        self.exit()
        self._onSceneClosing()
        self._timer.stop()
        slicer.mrmlScene.RemoveObserver(self._closeTag)
        if self.session.parameters is not None:
            self.session.parameters.disconnect()
        for section in (self.adding, self.covariates, self.reference):
            section.dialog.close()

    def refresh(self) -> None:
        session = self.session
        if not session.activity.busy:
            session.activity.cancel()
        if self._refreshing or not self._entered or session.scene.IsBatchProcessing():
            return
        self._refreshing = True
        try:
            self._timer.stop()
            self._connectParameters()
            session.read()
            self._enableTabs()
            self._tellPlanted()
            self._display.welcome()
            for section in self._sections:
                section.refresh()
            self._watch.follow(session.cohort, session.parameters.node)
            session.startSurvey()
            session.guard(self._display.refresh)
        finally:
            self._refreshing = False

    def _refreshSoon(self) -> None:
        if not self._timer.active:
            self._timer.start(REFRESH_DELAY_MS)

    def _onSubjectsChanged(self) -> None:
        self.session.forgetStates()
        self._refreshSoon()

    def _enableTabs(self) -> None:
        ui, stored = self.ui, self.session.stored
        usable = dict.fromkeys((ui.reviewTab, ui.shapesTab), stored is not None)
        usable[ui.answerTab] = bool(stored or self.session.overview)
        usable[ui.findingsTab] = stored is not None and stored.result.global_test is not None
        if not usable.get(ui.tabs.currentWidget(), True):
            ui.tabs.setCurrentWidget(ui.answerTab if usable[ui.answerTab] else ui.cohortTab)
        for page, enabled in usable.items():
            ui.tabs.setTabEnabled(ui.tabs.indexOf(page), enabled)

    def _tellPlanted(self) -> None:
        """So that what is found in the sample can be held against it. A result from elsewhere is of other people."""
        planted, shown = plantedIn(self.session.cohort), self.session.overview or self.session.stored
        text = _("Generated people. Planted in the patients: {planted}.").format(planted=planted)
        setBanner(self.ui.plantedLabel, text if planted and (shown is None or shown.inputs) else "")

    def _connectParameters(self) -> None:
        """A wrapper never stops observing its node, so each node gets only one."""
        session, node = self.session, parameterNode(self.session.scene)
        if session.parameters is None or session.parameters.node is not node:
            if session.parameters is not None:
                session.parameters.disconnect()
            session.parameters = Parameters(node, self.ui)

    def _onSceneClosing(self, *event: Any) -> None:
        session = self.session
        session.activity.cancel()
        session.forgetStates()
        session.tell("")
        session.feature = session.subject = ""
        self._running.forgetScene()
        self._display.forget()
        self._refreshSoon()


def _loadWidget(resourcePath: Callable[[str], str]) -> Any:
    """The parts are added from top to bottom, which is the order that the Tab key then takes."""

    def load(part: str) -> Any:
        return slicer.util.loadUI(resourcePath(f"UI/LPDSSRepGroupStats{part}.ui"))

    widget = load("")
    tabs = slicer.util.findChild(widget, "tabs")
    for name in TABS:
        page = load(f"{name}Tab")
        tabs.addTab(page, page.windowTitle)
    widget.layout().addWidget(load("Advanced"))
    return widget
