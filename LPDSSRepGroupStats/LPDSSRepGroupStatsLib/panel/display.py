"""Keeping the views in step with the panel: the subject under review, or else the mean shape."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import slicer

from LPDSSRepLib.scene.nodes import nodesOfClass

from ..scene.outputs import CHART, findOutput
from ..scene.view import HALFWAY, View
from .review import ReviewSection
from .session import Session


class Display:
    """The views are ours only while the module is open."""

    def __init__(self, session: Session, review: ReviewSection, refreshSoon: Callable[[], None]) -> None:
        self._session, self._review, self._refreshSoon = session, review, refreshSoon
        self._result: Any = None
        self._tab: Any = None
        self._plotted: Any = None
        self._overview: Any = None
        # What is drawn, and what the camera was pointed at.
        self._drawn: Any = None
        self._framed: Any = None
        # Where that left the cameras. Once the user has moved one, a new layout leaves it alone.
        self._places: list[Any] = []

    def welcome(self) -> None:
        """A new result starts with its answer."""
        session, stored = self._session, self._session.stored
        overview = session.overview and (session.overview.folder, session.overview.digest)
        if (stored and stored.result) is not self._result or overview != self._overview:
            session.presenter.tidy()
            self.leave(keepHidden=bool(stored or overview))
            self._overview = overview
            self._result, session.feature = stored and stored.result, ""
            if stored is not None:
                session.presenter.showOutputs(stored.result)
            if stored or overview:
                session.ui.tabs.setCurrentWidget(session.ui.answerTab)

    def refresh(self) -> None:
        session, ui, stored = self._session, self._session.ui, self._session.stored
        if stored is None:
            self._refreshOverview()
            return
        tab = ui.tabs.currentWidget()
        subject = self._review.drawing() if tab is ui.reviewTab else None
        view = self._viewOn(tab)
        aim = subject or (bool(view.measure), view.contrast, view.region)
        plotted = (session.plot, session.region) if tab is ui.answerTab else None
        with slicer.util.RenderBlocker():
            if self._tab is None:
                session.presenter.hideOthers()
            if tab is not self._tab or plotted != self._plotted:
                self._tab, self._plotted = tab, plotted
                isAsFramed = _cameraPlaces() == self._places
                if self._arrangeViews():
                    if isAsFramed:
                        self._drawn = self._framed = None
                    # The camera must wait until Qt has given the views their new sizes.
                    self._refreshSoon()
                    return
            if (subject or view) != self._drawn:
                moveCamera, self._drawn, self._framed = aim != self._framed, subject or view, aim
                if subject:
                    self._review.draw()
                else:
                    session.presenter.showMean(stored, view, moveCamera=moveCamera)
                self._places = _cameraPlaces() if moveCamera else self._places
            session.presenter.markOutOfDate(stored, bool(session.change))

    def leave(self, *, keepHidden: bool = False) -> None:
        if self._tab is not None and not keepHidden:
            with slicer.util.RenderBlocker():
                self._session.presenter.hide()
                self._session.layouts.restore()
        self._tab = self._drawn = self._framed = None

    def forget(self) -> None:
        """The scene is closing, and takes our nodes with it."""
        self._result = self._overview = self._tab = self._drawn = self._framed = None
        self._session.layouts.restore()

    def _refreshOverview(self) -> None:
        session = self._session
        if session.overview is None or self._drawn is not None:
            return
        if self._tab is None:
            self._tab = session.ui.answerTab
            session.presenter.hideOthers()
            session.layouts.show3D()
            self._refreshSoon()
        else:
            self._drawn = session.overview.digest
            session.presenter.showOverview(session.overview)

    def _viewOn(self, tab: Any) -> View:
        session, ui = self._session, self._session.ui
        view = session.view
        if tab is ui.shapesTab:
            measure = "" if session.parameters.view.showInside else view.measure
            return replace(view, measure=measure, skeleton=view.skeleton or bool(view.measure), feature="", region=None)
        # Only that tab says that a shape is exaggerated.
        view = replace(view, morph=HALFWAY, exaggeration=1.0, deviations=0.0)
        if tab is ui.findingsTab:
            return replace(view, measure="", region=None)
        if tab is ui.answerTab and session.stored and view.showsTurn(session.stored.result):
            view = replace(view, morph=ui.turnSlider.value)
        return replace(view, feature="", region=view.region if tab is ui.answerTab else None)

    def _arrangeViews(self) -> bool:
        """Whether the layout has changed."""
        session, before = self._session, slicer.app.layoutManager().layout
        ofPaper = findOutput(session.scene, CHART, "feature" if session.feature else "global")
        if self._tab is session.ui.answerTab:
            session.showPlot()
        elif self._tab is session.ui.findingsTab and ofPaper:
            session.layouts.showChart(ofPaper)
        else:
            session.layouts.show3D()
        return bool(slicer.app.layoutManager().layout != before)


def _cameraPlaces() -> list[Any]:
    return [camera.GetPosition() for camera in nodesOfClass(slicer.mrmlScene, "vtkMRMLCameraNode")]
