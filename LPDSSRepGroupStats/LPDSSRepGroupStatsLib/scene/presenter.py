"""What the 3D view shows of a study: the mean shape with its findings, or one subject."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from lpdssrep import StudyResult
from lpdssrep.arrays import Array, rejection
from lpdssrep.model import Model, landmarks
from lpdssrep.surface import Surface
from LPDSSRepLib.scene.drawing import LAYER, OWNER, Drawing, drawnModels, removeModels
from LPDSSRepLib.scene.nodes import nodesOfClass
from LPDSSRepLib.scene.pieces import YELLOW
from LPDSSRepLib.scene.spotlight import spotlight
from LPDSSRepLib.scene.views import lookAt

from .maps import ALONG, MEAN_LAYER, UP, localRegions, towardViewer
from .outputs import LABELS, findOutput, marked, markOutputs, output, removeOutputs
from .overview import overviewMaps
from .pieces import FIRST_END, SUBJECT_LAYER, meanMarks, meanPieces, orientationMarks, subjectPieces
from .plots import OUTPUTS, outputsOf
from .store import StoredOverview, StoredResult, resultNode
from .view import View

LAYERS = (MEAN_LAYER, SUBJECT_LAYER)
# On a view node: whether its box and its axis labels were visible. It is saved in users' scenes.
AXES_BEFORE = "LPDSSRepGroupStats.AxesBefore"
# Room for the labels, the legend and a morph.
MEAN_ZOOM_OUT = 1.12


class Presenter:
    def __init__(self, scene: Any) -> None:
        self._scene = scene

    def showOutputs(self, result: StudyResult) -> None:
        """In place of an earlier result's charts and tables."""
        wanted = outputsOf(result)
        for key in ("feature", "region", *(key for key in OUTPUTS if key not in wanted)):
            removeOutputs(self._scene, key)
        for key in wanted:
            OUTPUTS[key](self._scene, result)

    def showMean(self, stored: StoredResult, view: View, *, moveCamera: bool = True) -> None:
        """The camera faces the selected region, or else the map's strongest."""
        result = stored.result
        Drawing(stored.node).draw("Mean shape of the study", meanPieces(result, view), LAYERS)
        self._label(meanMarks(result, view), throughSurfaces=not view.measure)
        if moveCamera:
            region = view.selectedRegion(result) or (
                next(iter(localRegions(result, view)), None) if view.measure else None
            )
            self._lookAt(view.shape(result), MEAN_ZOOM_OUT, towardViewer(result, region) if region else None)

    def showOverview(self, overview: StoredOverview) -> None:
        """The structures in their places, if the folder still holds that overview."""
        if (maps := overviewMaps(overview)) is not None:
            piece, points, marks = maps
            Drawing(overview.node).draw("Structures of the study", [piece], LAYERS)
            self._label(marks)
            # From above and behind, so that left is on the left.
            lookAt(self._scene, points, ALONG, UP)

    def showSubject(self, stored: StoredResult, name: str, model: Model | None, surface: Surface | None) -> None:
        """The camera follows the numbering, so a subject that is the wrong way round looks unlike the others."""
        Drawing(stored.node).draw(f"Review of {name}", subjectPieces(model, stored.result.tree, surface), LAYERS)
        self._label(orientationMarks(model) if model is not None else {})
        if model is not None:
            self._lookAt(model)
        elif surface is not None:
            lookAt(self._scene, surface.points)

    def hideOthers(self) -> None:
        """Segmentations and models lie in their own scanners' coordinates, and would be taken for part of this."""
        nodes = (*nodesOfClass(self._scene, "vtkMRMLSegmentationNode"), *nodesOfClass(self._scene, "vtkMRMLModelNode"))
        others = {node for node in nodes if not node.GetHideFromEditors() and node.GetAttribute(LAYER) not in LAYERS}
        spotlight(self._scene, (), others)
        # The mean shape lies along its own axes, so the letters R, A and S would mislead.
        for view in nodesOfClass(self._scene, "vtkMRMLViewNode"):
            if view.GetAttribute(AXES_BEFORE) is None:
                view.SetAttribute(AXES_BEFORE, f"{view.GetBoxVisible():d}{view.GetAxisLabelsVisible():d}")
            view.SetBoxVisible(False)
            view.SetAxisLabelsVisible(False)

    def hide(self) -> None:
        """Give the view back as it was."""
        removeModels(self._models())
        self._label({})
        spotlight(self._scene, ())
        for view in nodesOfClass(self._scene, "vtkMRMLViewNode"):
            if before := view.GetAttribute(AXES_BEFORE):
                view.RemoveAttribute(AXES_BEFORE)
                view.SetBoxVisible(before.startswith("1"))
                view.SetAxisLabelsVisible(before.endswith("1"))

    def markOutOfDate(self, stored: StoredResult, outOfDate: bool) -> None:
        markOutputs(self._scene, outOfDate)
        tree, folder = self._scene.GetSubjectHierarchyNode(), Drawing(stored.node).folder
        if folder:
            tree.SetItemName(folder, marked(tree.GetItemName(folder), outOfDate))

    def tidy(self) -> None:
        """Remove what belongs to a result that was deleted, or that an imported scene's has replaced."""
        node = resultNode(self._scene)
        removeModels([model for model in self._models() if node is None or model.GetNodeReference(OWNER) is not node])
        if node is None:
            removeOutputs(self._scene)

    def _models(self) -> list[Any]:
        return [model for model in drawnModels(self._scene) if model.GetAttribute(LAYER) in LAYERS]

    def _lookAt(self, model: Model, zoomOut: float = 1.0, toViewer: Array | None = None) -> None:
        grid, marks = landmarks(model), orientationMarks(model)
        points = grid.reshape(-1, 3)[np.isfinite(grid).all(axis=-1).ravel()]
        up = np.nansum(grid[:, :, 2] - grid[:, :, 0], axis=(0, 1))
        points = np.r_[points, [marks[FIRST_END]]]
        points += (zoomOut - 1) * (points - points.mean(axis=0))
        if toViewer is None:
            lookAt(self._scene, points, grid[-1, grid.shape[1] // 2, 1] - marks[FIRST_END], up)
        else:
            lookAt(self._scene, points, rejection(ALONG, toViewer), toViewer, flat=True)

    def _label(self, marks: Mapping[str, Array], *, throughSurfaces: bool = True) -> None:
        if not marks and findOutput(self._scene, LABELS, "labels") is None:
            return
        node = output(self._scene, LABELS, "labels", "Orientation marks")
        if node.GetDisplayNode() is None:
            node.CreateDefaultDisplayNodes()
        display = node.GetDisplayNode()
        display.SetSelectedColor(*YELLOW)
        display.SetGlyphScale(2.0)
        display.SetTextScale(3.8)
        display.SetVisibility2D(False)
        display.SetOccludedVisibility(throughSurfaces)
        display.SetOccludedOpacity(0.8)
        wasModifying = node.StartModify()
        node.RemoveAllControlPoints()
        for name, point in marks.items():
            node.AddControlPoint(point.tolist(), name)
        node.SetLocked(True)
        node.EndModify(wasModifying)
