"""A set of model nodes in one subject-hierarchy folder, redrawn in place and removed as a whole.

A layer is what a user switches on and off. It is made of pieces, each one model node.
The attributes and the reference below are saved in users' scenes.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import slicer

from .nodes import nodesOfClass, removeWithHelpers

OWNER = "LPDSSRep.Owner"
LAYER = "LPDSSRep.Layer"
PIECE = "LPDSSRep.Piece"
FOLDER = "LPDSSRep.Folder"
# The attribute of a comparison's node, which holds its kind; and the layer of its models.
COMPARISON, COMPARISON_LAYER = "LPDSSRep.Comparison", "comparison"

# Slicer's own colour tables. Both can be read with any colour blindness.
SEQUENTIAL_COLORS = "vtkMRMLColorTableNodeFileViridis.txt"
DIVERGING_COLORS = "vtkMRMLColorTableNodeFileDivergingBlueRed.txt"

Color = tuple[float, float, float]


@dataclass(frozen=True)
class Scale:
    """Colours a piece by its point scalars, with a legend. Legends in slot 0 stand on the right; in 1, on the left."""

    title: str
    low: float
    high: float
    colorNodeId: str = SEQUENTIAL_COLORS
    slot: int = 0


@dataclass(frozen=True)
class Piece:
    """`name` is the model node's, and is unique within its drawing."""

    layer: str
    name: str
    mesh: Any
    color: Color = (1.0, 1.0, 1.0)
    opacity: float = 1.0
    inSlices: bool = False
    scale: Scale | None = None


class Drawing:
    """The models that refer to `owner`, which may be any node. It holds no state, so make one whenever needed."""

    def __init__(self, owner: Any) -> None:
        self.owner, self._scene = owner, owner.GetScene()

    def models(self, layer: str | None = None) -> list[Any]:
        mine = [model for model in drawnModels(self._scene) if model.GetNodeReference(OWNER) is self.owner]
        return [model for model in mine if layer in (None, model.GetAttribute(LAYER))]

    @property
    def layers(self) -> set[str]:
        return {model.GetAttribute(LAYER) for model in self.models()}

    @property
    def visibleLayers(self) -> set[str]:
        return {model.GetAttribute(LAYER) for model in self.models() if model.GetDisplayVisibility()}

    @property
    def folder(self) -> int:
        """The subject-hierarchy item, or 0 if there is none."""
        tree = self._scene.GetSubjectHierarchyNode()
        return next(filter(None, (_folderOf(tree, node) for node in self.models())), 0)

    def draw(self, title: str, pieces: Iterable[Piece], visibleLayers: Collection[str]) -> None:
        """Models that are there already keep the colour and opacity that the user may have given them."""
        tree = self._scene.GetSubjectHierarchyNode()
        folder = self.folder or _newFolder(tree)
        tree.SetItemName(folder, title)
        earlier = {model.GetAttribute(PIECE): model for model in self.models()}
        for piece in pieces:
            if piece.mesh.GetNumberOfCells():
                model = earlier.pop(piece.name, None) or self._newModel(piece, folder)
                model.SetAndObservePolyData(piece.mesh)
                if piece.scale:
                    _applyScale(model, piece.scale)
                _setVisible(model, piece.layer in visibleLayers)
        for model in earlier.values():
            removeFromTree(model)

    def setVisible(self, layer: str, visible: bool) -> None:
        for model in self.models(layer):
            _setVisible(model, visible)

    def handOver(self, owner: Any) -> None:
        """In a large scene, adding and removing nodes takes far longer than redrawing them."""
        for model in self.models():
            model.SetNodeReferenceID(OWNER, owner.GetID())

    def remove(self) -> None:
        removeModels(self.models())

    def _newModel(self, piece: Piece, folder: int) -> Any:
        model = slicer.vtkMRMLModelNode()
        # The Save dialog names files after nodes, so the pieces of two drawings must not be namesakes.
        names = (f"{piece.name} {number}" if number > 1 else piece.name for number in itertools.count(1))
        model.SetName(next(name for name in names if self._scene.GetFirstNodeByName(name) is None))
        model.SetAttribute(LAYER, piece.layer)
        model.SetAttribute(PIECE, piece.name)
        model.SetNodeReferenceID(OWNER, self.owner.GetID())
        display = slicer.vtkMRMLModelDisplayNode()
        display.SetColor(*piece.color)
        display.SetOpacity(piece.opacity)
        display.SetAmbient(0.4)
        display.SetDiffuse(0.65)
        display.SetBackfaceCulling(False)
        display.SetBackfaceColorHSVOffset(0, 0, 0)
        display.SetVisibility2D(piece.inSlices)
        display.SetSliceIntersectionThickness(2)
        display.SetVisibility(False)
        model.SetAndObserveDisplayNodeID(self._scene.AddNode(display).GetID())
        self._scene.AddNode(model)
        moveIntoFolder(model, folder)
        return model


def drawnModels(scene: Any) -> list[Any]:
    """The models of all drawings. They are results, and should not be offered as inputs."""
    return [model for model in nodesOfClass(scene, "vtkMRMLModelNode") if model.GetAttribute(LAYER)]


def removeModels(models: list[Any]) -> None:
    """Remove drawn models, and their folders unless the user has put something else there."""
    if not models:
        return
    tree = models[0].GetScene().GetSubjectHierarchyNode()
    folders = {_folderOf(tree, model) for model in models} - {0}
    for model in models:
        removeFromTree(model)
    for folder in folders:
        if tree.GetNumberOfItemChildren(folder) == 0:
            tree.RemoveItem(folder)


def moveIntoFolder(node: Any, folder: int) -> None:
    tree = node.GetScene().GetSubjectHierarchyNode()
    if item := tree.GetItemByDataNode(node):
        tree.SetItemParent(item, folder)
    else:
        tree.CreateItem(folder, node)


def removeFromTree(node: Any) -> None:
    """Without the application's plug-ins, a removed node's item would stay in the subject hierarchy."""
    tree = node.GetScene().GetSubjectHierarchyNode()
    if item := tree.GetItemByDataNode(node):
        tree.RemoveItem(item, False, False)
    removeWithHelpers(node)


def _folderOf(tree: Any, node: Any) -> int:
    item = tree.GetItemByDataNode(node)
    parent = item and tree.GetItemParent(item)
    return int(parent) if parent and tree.HasItemAttribute(parent, FOLDER) else 0


def _newFolder(tree: Any) -> int:
    folder = tree.CreateFolderItem(tree.GetSceneItemID(), "LPDSSRep")
    tree.SetItemAttribute(folder, FOLDER, "1")
    tree.SetItemExpanded(folder, False)
    return int(folder)


def _setVisible(model: Any, visible: bool) -> None:
    """A legend is a display node too, and goes with its model."""
    for index in range(model.GetNumberOfDisplayNodes()):
        model.GetNthDisplayNode(index).SetVisibility(visible)


def _applyScale(model: Any, scale: Scale) -> None:
    display = model.GetDisplayNode()
    display.SetActiveScalar(model.GetPolyData().GetPointData().GetScalars().GetName(), 0)
    display.SetAndObserveColorNodeID(scale.colorNodeId)
    display.SetScalarRangeFlag(display.UseManualScalarRange)
    display.SetScalarRange(scale.low, scale.high)
    display.SetScalarVisibility(True)
    legend = slicer.vtkSlicerColorLogic.AddDefaultColorLegendDisplayNode(display)
    legend.SetTitleText(scale.title)
    legend.SetLabelFormat("%.1f" if scale.high - scale.low >= 1 else "%.2g")
    legend.SetPosition((0.99, 0.01)[scale.slot], 0.5)
    legend.SetSize(0.09, 0.5)
    for text in (legend.GetTitleTextProperty(), legend.GetLabelTextProperty()):
        text.SetFontFamilyToArial()
        text.SetFontSize(15)
    # In the slice views it would hide the image.
    legend.SetVisibility2D(False)
