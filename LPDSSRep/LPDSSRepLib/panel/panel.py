"""The whole panel: its sections, kept in step with the scene."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import qt
import slicer
import vtk

from ..scene.nodes import isA
from .advanced import AdvancedSection
from .comparing import ComparingSection
from .correcting import CorrectingSection
from .exporting import ExportSection
from .fitting import FittingSection
from .inputs import InputSection
from .layers import LayerSection
from .parameters import Parameters
from .review import ReviewSection
from .session import Session
from .settings import widgetsOf
from .sweep import SweepSection

# A brush stroke or a dragged transform sends a burst of events, which this gathers into one refresh.
REFRESH_DELAY_MS = 100
MODIFIED = vtk.vtkCommand.ModifiedEvent


class Panel:
    def __init__(self, uiPath: str) -> None:
        self.widget = slicer.util.loadUI(uiPath)
        compareTab = slicer.util.loadUI(str(Path(uiPath).with_name("LPDSSRepCompare.ui")))
        self.widget.findChild(qt.QTabWidget, "tabs").addTab(compareTab, compareTab.windowTitle)
        self.ui = slicer.util.childWidgetVariables(self.widget)
        self.session = Session(self.ui, self.refresh)
        self._entered = self._refreshing = False
        self._guiTag: int | None = None
        self._watched: dict[tuple[Any, int], int] = {}
        self._timer = qt.QTimer()
        self._timer.setSingleShot(True)
        self._timer.setInterval(REFRESH_DELAY_MS)
        self._timer.connect("timeout()", self.refresh)

        session, scene = self.session, slicer.mrmlScene
        self._fitting, self._layers = FittingSection(session), LayerSection(session)
        self._sections: list[Any] = [InputSection(session), self._fitting, ReviewSection(session), self._layers]
        self._sections += [SweepSection(session), CorrectingSection(session, self._fitting.refit)]
        self.comparing = ComparingSection(session)
        self._sections += [ExportSection(session), self.comparing, AdvancedSection(session)]
        self._sceneTags = [
            scene.AddObserver(scene.StartCloseEvent, self._onSceneClosing),
            *(
                scene.AddObserver(event, self._refreshSoon)
                for event in (scene.NodeAddedEvent, scene.NodeRemovedEvent, scene.EndBatchProcessEvent)
            ),
        ]
        session.tell("")
        self._connectParameters()

    def enter(self) -> None:
        self._entered = True
        self.session.work.runner.warmUp()
        self.refresh()

    def exit(self) -> None:
        """Fits go on in the background, but an idle worker gives its memory back."""
        self.session.endPreview()
        self._entered = False
        if not self.session.work.busy:
            self.session.work.runner.close()

    def cleanup(self) -> None:
        self._entered = False
        self._timer.stop()
        self._onSceneClosing()
        self._disconnectParameters()
        self.session.work.runner.close()
        for tag in self._sceneTags:
            slicer.mrmlScene.RemoveObserver(tag)

    def refresh(self) -> None:
        if self._refreshing or slicer.mrmlScene.IsBatchProcessing():
            return
        self._refreshing = True
        try:
            self._connectParameters()
            self.session.presenter.tidy()
            for section in self._sections:
                section.refresh()
            self._watch(self._eventsOfInterest())
            self._timer.stop()
        finally:
            self._refreshing = False

    def _refreshSoon(self, *event: Any) -> None:
        if self._entered:
            self._timer.start()

    def _eventsOfInterest(self) -> set[tuple[Any, int]]:
        selection, drawing = self.session.selection, self._layers.drawing()
        node, vertices = selection.input, selection.vertices
        wanted = {(each, MODIFIED) for each in (selection.node, selection.fitNode, node) if each is not None}
        wanted |= {(model, model.DisplayModifiedEvent) for model in (drawing.models() if drawing else ())}
        for each in {node, *self.comparing.watchedNodes()} - {None}:
            wanted |= {(each, event) for event in (each.TransformModifiedEvent, *_shapeEvents(each))}
        if vertices is not None:
            events = (
                vertices.PointPositionDefinedEvent,
                vertices.PointPositionUndefinedEvent,
                vertices.PointRemovedEvent,
            )
            wanted |= {(vertices, event) for event in events}
        return wanted

    def _watch(self, wanted: set[tuple[Any, int]]) -> None:
        for node, event in set(self._watched) - wanted:
            node.RemoveObserver(self._watched.pop((node, event)))
        for node, event in wanted - set(self._watched):
            self._watched[node, event] = node.AddObserver(event, self._refreshSoon)

    def _connectParameters(self) -> None:
        """The node outlives a closed scene. A wrapper never stops observing it, so each node gets only one."""
        session = self.session
        if session.parameters is None or session.parameters.parameterNode is not session.selection.node:
            self._disconnectParameters()
            session.parameters = Parameters(session.selection.node)  # type: ignore[call-arg]
            self._guiTag = session.parameters.connectParametersToGui(widgetsOf(session.parameters, self.ui))

    def _disconnectParameters(self) -> None:
        if self.session.parameters is not None:
            self.session.parameters.disconnectGui(self._guiTag)

    def _onSceneClosing(self, *event: Any) -> None:
        self.session.work.abandon()
        self.session.tell("")
        self._fitting.listFailures([])
        self._watch(set())


def _shapeEvents(node: Any) -> tuple[int, ...]:
    if isA(node, "vtkMRMLSegmentationNode"):
        events = slicer.vtkSegmentation
        return events.SourceRepresentationModified, events.SegmentAdded, events.SegmentRemoved, events.SegmentModified
    return (node.MeshModifiedEvent,) if isA(node, "vtkMRMLModelNode") else (node.ImageDataModifiedEvent,)
