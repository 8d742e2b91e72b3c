"""Noticing what happens in the scene to the cohort's subjects, their fits and the study's own nodes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import slicer
import vtk

from LPDSSRepLib.scene.nodes import isA, nodesOfClass
from LPDSSRepLib.scene.store import FitStore

from ..scene.cohort import Cohort
from ..scene.gathering import isSubjectNode
from ..scene.store import COHORT, OVERVIEW, RESULT

MODIFIED = vtk.vtkCommand.ModifiedEvent


class Watch:
    """`onSubjects` is called when the subjects may have changed; `onStudy`, for the cohort, result and settings."""

    def __init__(self, onSubjects: Callable[[], None], onStudy: Callable[[], None]) -> None:
        self._onSubjects, self._onStudy = lambda *event: onSubjects(), lambda *event: onStudy()
        self._tags: dict[tuple[Any, int], int] = {}

        @vtk.calldata_type(vtk.VTK_OBJECT)
        def onNode(scene: Any, event: str, node: Any) -> None:
            # Our own drawings come and go all the time, and change no subject.
            if isSubjectNode(node) or _isOurs(node):
                onSubjects()

        self._onNode = onNode

    def follow(self, cohort: Cohort, parameterNode: Any) -> None:
        scene = slicer.mrmlScene
        wanted = {(scene, event): self._onNode for event in (scene.NodeAddedEvent, scene.NodeRemovedEvent)}
        wanted[scene, scene.EndBatchProcessEvent] = self._onSubjects
        for node in (*nodesOfClass(scene, "vtkMRMLScriptedModuleNode"), *nodesOfClass(scene, "vtkMRMLTextNode")):
            if node is parameterNode or _isOurs(node):
                wanted[node, MODIFIED] = self._onStudy
        wanted |= {(stored.node, MODIFIED): self._onSubjects for stored in FitStore(scene).all()}
        for node in (row.node for row in cohort.rows if isA(row.node, "vtkMRMLDisplayableNode")):
            wanted |= dict.fromkeys([(node, node.TransformModifiedEvent), *_edits(node)], self._onSubjects)
        self._keep(wanted)

    def stop(self) -> None:
        self._keep({})

    def _keep(self, wanted: dict[tuple[Any, int], Any]) -> None:
        for key in self._tags.keys() - wanted.keys():
            key[0].RemoveObserver(self._tags.pop(key))
        for key in wanted.keys() - self._tags.keys():
            self._tags[key] = key[0].AddObserver(key[1], wanted[key])


def _isOurs(node: Any) -> bool:
    return any(map(node.GetAttribute, (COHORT, RESULT, OVERVIEW)))


def _edits(node: Any) -> list[tuple[Any, int]]:
    if isA(node, "vtkMRMLModelNode"):
        return [(node, node.MeshModifiedEvent)]
    if not isA(node, "vtkMRMLSegmentationNode"):
        return [(node, node.ImageDataModifiedEvent), (node, MODIFIED)]
    names = ("SourceRepresentationModified", "SegmentAdded", "SegmentRemoved", "SegmentModified")
    # The node does not always pass on what a script has written straight into its voxels.
    layers = map(node.GetSegmentation().GetLayerDataObject, range(node.GetSegmentation().GetNumberOfLayers()))
    return [*((node, getattr(slicer.vtkSegmentation, name)) for name in names), *((x, MODIFIED) for x in layers if x)]
