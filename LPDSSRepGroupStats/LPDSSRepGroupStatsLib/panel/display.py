"""Keeping the views in step with the panel: the subject under review, or else the mean shape."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import slicer

from LPDSSRepLib.scene.nodes import nodesOfClass

from ..scene.outputs import CHART, findOutput
from ..scene.view import HALFWAY
from .review import ReviewSection
from .session import Session


class Display:
    """The views are ours only while the module is open."""

    def __init__(self, session: Session, review: ReviewSection, refreshSoon: Callable[[], None]) -> None:
        self._session, self._review, self._refreshSoon = session, review, refreshSoon
        self._result: Any = None
        self._tab: Any = None
        # What is drawn, and the subject that the camera was pointed at, or "" for the mean.
        self._drawn: Any = None
        self._framed: Any = None
        # Where that left the cameras. Once the user has moved one, a new layout leaves it alone.
        self._places: list[Any] = []

    def welcome(self) -> None:
        """A new result starts with its answer."""
        session, stored = self._session, self._session.stored
        if (stored and stored.result) is not self._result:
            session.presenter.tidy()
            self.leave(keepHidden=stored is not None)
            self._result, session.feature = stored and stored.result, ""
            if stored is not None:
                session.presenter.showOutputs(stored.result)
                session.ui.tabs.setCurrentWidget(session.ui.answerTab)

    def refresh(self) -> None:
        session, ui, stored = self._session, self._session.ui, self._session.stored
        if stored is None:
            return
        tab = ui.tabs.currentWidget()
        subject = self._review.drawing() if tab is ui.reviewTab else None
        view = session.view if tab is ui.findingsTab else replace(session.view, feature="")
        if tab is not ui.shapesTab:
            # Only that tab says that a shape is exaggerated.
            view = replace(view, morph=HALFWAY, deviations=0.0)
        with slicer.util.RenderBlocker():
            if self._tab is None:
                session.presenter.hideOthers()
            if tab is not self._tab:
                self._tab = tab
                isAsFramed = _cameraPlaces() == self._places
                if self._arrangeViews():
                    if isAsFramed:
                        self._drawn = self._framed = None
                    # The camera must wait until Qt has given the views their new sizes.
                    self._refreshSoon()
                    return
            if (subject or view) != self._drawn:
                moveCamera, self._drawn, self._framed = (subject or "") != self._framed, subject or view, subject or ""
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
        self._result = self._tab = self._drawn = self._framed = None
        self._session.layouts.restore()

    def _arrangeViews(self) -> bool:
        """Whether the layout has changed."""
        session, before = self._session, slicer.app.layoutManager().layout
        charts = {session.ui.answerTab: "global", session.ui.findingsTab: "feature" if session.feature else "global"}
        if chart := charts.get(self._tab) and findOutput(session.scene, CHART, charts[self._tab]):
            session.layouts.showChart(chart)
        else:
            session.layouts.show3D()
        return bool(slicer.app.layoutManager().layout != before)


def _cameraPlaces() -> list[Any]:
    return [camera.GetPosition() for camera in nodesOfClass(slicer.mrmlScene, "vtkMRMLCameraNode")]
