"""What the sections of the panel share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError, LPDSSRepError
from LPDSSRepLib.panel.actions import Actions

from ..layouts import Layouts
from ..scene.cohort import Cohort
from ..scene.freshness import changeSince
from ..scene.plots import OUTPUTS, regionChart
from ..scene.presenter import Presenter
from ..scene.store import StoredOverview, StoredResult, readCohort, readOverview, readResult, writeCohort
from ..scene.survey import State, survey
from ..scene.view import View
from .activity import Activity
from .slices import Slices
from .words import inPanelWords


class Session(Actions):
    """`cohort` and `stored` are as the last `read` found them. `states` is None while the survey is under way."""

    def __init__(self, ui: Any, refresh: Callable[[], None]) -> None:
        super().__init__(ui, refresh)
        self.scene = slicer.mrmlScene
        self.presenter, self.layouts = Presenter(self.scene), Layouts()
        self.activity, self._surveying = Activity(ui, self.guard, self.act), Slices(self.guard)
        self.cohort = Cohort()
        self.stored: StoredResult | None = None
        self.overview: StoredOverview | None = None
        self.states: list[State] | None = None
        # Why the result is out of date, and why the scene's study can't be read.
        self.change = self.problem = ""
        # What is selected: a partial test, and a subject under review.
        self.feature = self.subject = ""
        # On the Answer tab: an index into the regions, and the key of the plot.
        self.region: int | None = None
        self.plot = ""
        # The `parameters.Parameters`, which the panel sets.
        self.parameters: Any = None

    def beforeAction(self) -> None:
        """A user's action works on the scene as it is now, and replaces the last message."""
        self.tell("")
        self.read()

    def act(self, action: Callable[[], None]) -> None:
        try:
            self.guard(action)
        finally:
            self.refresh()

    def guard(self, action: Callable[[], None]) -> None:
        with slicer.util.tryWithErrorDisplay(_("LPDSSRep Group Statistics met an unexpected error.")):
            try:
                action()
            except LPDSSRepError as error:
                self.tell(str(error), "failed")
                self.refresh()

    def tell(self, message: str, level: str = "") -> None:
        super().tell(inPanelWords(message), level)

    def read(self) -> None:
        before, result, self.problem = self.cohort, self.stored and self.stored.result, ""
        self.cohort, self.stored = self._readable(readCohort) or Cohort(), self._readable(readResult)
        if (self.stored and self.stored.result) is not result:
            self.region, self.plot = None, ""
        if self.cohort != before:
            self.states = None
            self._surveying.stop()
        self.overview = self._readable(readOverview)
        shown = self.overview or self.stored
        if shown is None or shown.inputs is None:
            self.change = ""
        elif self.states is not None:
            self.change = changeSince(shown.inputs, self.scene, self.cohort, self.states)

    def setCohort(self, cohort: Cohort) -> None:
        writeCohort(self.scene, cohort)

    def forgetStates(self) -> None:
        """Something in the scene has changed, perhaps a subject."""
        self.states = None
        self._surveying.stop()

    def startSurvey(self) -> None:
        if self.states is None and not self._surveying.busy:
            self._surveying.start(self._survey())

    def surveyNow(self) -> None:
        self._surveying.stop()
        self.states = list(survey(self.scene, self.cohort))
        self.read()

    @property
    def view(self) -> View:
        if self.stored is None:
            return View()
        return replace(self.parameters.viewOf(self.stored.result), feature=self.feature, region=self.region)

    def showPlot(self) -> None:
        """The Answer tab's. It is made afresh, since the user may have deleted it."""
        if self.stored is not None:
            result, region = self.stored.result, self.view.selectedRegion(self.stored.result)
            chart = (
                regionChart(self.scene, result, region)
                if region and self.plot == "region"
                else OUTPUTS[self.plot](self.scene, result)
            )
            self.layouts.showChart(chart)

    def _survey(self) -> Iterator[None]:
        states = []
        for state in survey(self.scene, self.cohort):
            states.append(state)
            yield
        self.states = states
        self.refresh()

    def _readable(self, reader: Callable[[Any], Any]) -> Any:
        try:
            return reader(self.scene)
        except InputError as error:
            self.problem = str(error)
            return None
