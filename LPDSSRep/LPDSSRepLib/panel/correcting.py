"""The Correct tab: renumbering, and refitting through two placed vertices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import slicer
from slicer.i18n import tr as _

from lpdssrep import Fit, Settings

from ..scene import corrections
from ..scene.nodes import removeWithHelpers
from .parameters import settingsOf
from .session import Session

# On the markups node: what its points were placed for.
PLACED_FOR = "LPDSSRep.PlacedFor"


class CorrectingSection:
    def __init__(self, session: Session, startRefit: Callable[[Settings], None]) -> None:
        self._session, self._ui, self._startRefit = session, session.ui, startRefit
        session.onClick(self._ui.reverseButton, lambda: session.change(corrections.withHeadAndTailReversed))
        session.onClick(self._ui.swapButton, lambda: session.change(corrections.withUpAndDownSwapped))
        session.onClick(self._ui.placeButton, self._place)
        session.onClick(self._ui.refitButton, self._refit)

    def refresh(self) -> None:
        ui, session, key = self._ui, self._session, self._subjectKey()
        # Points that were placed for one case must never bend the next.
        if session.selection.vertices is not None and session.selection.vertices.GetAttribute(PLACED_FOR) != key:
            self._removeVertices()
        placed = len(self._points())
        ui.reverseButton.enabled = ui.swapButton.enabled = isinstance(session.fit, Fit) and not self._isGuided()
        ui.placeButton.enabled = bool(key)
        ui.refitButton.enabled = placed == 2 and not session.work.busy
        prompts = (
            _("Click on the object's head, in any view."),
            _("Now click on its tail."),
            _("Drag the points if need be, then refit."),
        )
        invitation = _("If the spine ends in the wrong place, show where it should end.")
        if self._isGuided():
            invitation = _(
                "A template guided this fit. Correcting it alone would part its places from those of the others, "
                "so correct the template and fit again."
            )
        ui.verticesLabel.text = invitation if session.selection.vertices is None else prompts[placed]

    def _isGuided(self) -> bool:
        return isinstance(self._session.fit, Fit) and bool(self._session.fit.template)

    def _subjectKey(self) -> str:
        """Empty where there is nothing to refit."""
        session, stored = self._session, self._session.selection.current
        if stored and stored.subject is None:
            return stored.node.GetID() if isinstance(session.fit, Fit) and session.fit.stages is not None else ""
        if not session.subjects() or session.selection.kind == "slice" or self._isGuided():
            return ""
        subject = session.chosenSubject()
        return f"{subject.node.GetName()} {subject.segmentId} {subject.labels} {subject.part}"

    def _points(self) -> list[tuple[float, ...]]:
        node = self._session.selection.vertices
        count = min(node.GetNumberOfControlPoints(), 2) if node else 0
        placed = [
            index for index in range(count) if node.GetNthControlPointPositionStatus(index) == node.PositionDefined
        ]
        return [tuple(node.GetNthControlPointPositionWorld(index)) for index in placed]

    def _place(self) -> None:
        self._removeVertices()
        node = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLMarkupsFiducialNode", _("LPDSSRep vertices"))
        node.SetAttribute(PLACED_FOR, self._subjectKey())
        node.CreateDefaultDisplayNodes()
        for label in (_("head"), _("tail")):
            node.UnsetNthControlPointPosition(node.AddControlPoint([0.0, 0.0, 0.0], label))
        node.SetFixedNumberOfControlPoints(True)
        self._session.selection.vertices = node
        slicer.modules.markups.logic().SetActiveList(node)
        _interaction().SetPlaceModePersistence(True)
        _interaction().SetCurrentInteractionMode(slicer.vtkMRMLInteractionNode.Place)

    def _refit(self) -> None:
        """Only the vertices change, so an earlier fit's own settings go before those under Advanced."""
        session = self._session
        _interaction().SwitchToViewTransformMode()
        settings = session.fit.settings if isinstance(session.fit, Fit) else settingsOf(session.parameters)
        self._startRefit(replace(settings, vertices=tuple(self._points())))

    def _removeVertices(self) -> None:
        if (node := self._session.selection.vertices) is not None:
            if slicer.app.applicationLogic().GetSelectionNode().GetActivePlaceNodeID() == node.GetID():
                _interaction().SwitchToViewTransformMode()
            removeWithHelpers(node)


def _interaction() -> Any:
    return slicer.app.applicationLogic().GetInteractionNode()
