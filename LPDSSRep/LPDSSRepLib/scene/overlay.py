"""Values on a surface as a coloured rim in the slice views. It is a volume, in their foreground while it is shown."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
import vtk
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import numpy_to_vtk

from lpdssrep.arrays import Array, length

from .drawing import OWNER, Scale, removeFromTree
from .nodes import markedNode, newMarkedNode, nodesOfClass

# They are saved in users' scenes: the volume's mark; and on a view, the foreground and its opacity from before.
OVERLAY, FOREGROUND_BEFORE = "LPDSSRep.Overlay", "LPDSSRep.ForegroundBefore"
VOLUME = "vtkMRMLScalarVolumeNode"
# Voxels along the diagonal of the surface's box, and on either side of the surface.
VOXELS_ALONG, RIM_VOXELS = 140, 3


def showOverlay(owner: Any, points: Array, values: Array, scale: Scale) -> None:
    scene, step = owner.GetScene(), float(length(np.ptp(points, axis=0))) / VOXELS_ALONG
    origin = points.min(axis=0) - RIM_VOXELS * step
    shape = np.ceil(np.ptp(points, axis=0) / step).astype(int) + 2 * RIM_VOXELS + 1
    places = origin + step * np.indices(shape).reshape(3, -1, order="F").T
    nearest = cKDTree(points).query(places, distance_upper_bound=RIM_VOXELS * step)[1]
    # Voxels off the rim get a value below the threshold.
    span, image = scale.high - scale.low, vtk.vtkImageData()
    image.SetDimensions(*shape.tolist())
    image.GetPointData().SetScalars(numpy_to_vtk(np.r_[values, scale.low - span][nearest].astype("f4"), deep=True))
    node = markedNode(scene, VOLUME, OVERLAY, "1") or newMarkedNode(scene, VOLUME, OVERLAY, "1", "Map in slices")
    node.SetNodeReferenceID(OWNER, owner.GetID())
    node.SetOrigin(*origin)
    node.SetSpacing(step, step, step)
    node.CreateDefaultDisplayNodes()
    display = node.GetDisplayNode()
    display.SetAutoWindowLevel(False)
    node.SetAndObserveImageData(image)
    display.SetAndObserveColorNodeID(scale.colorNodeId)
    display.SetWindowLevelMinMax(scale.low, scale.high)
    display.SetThreshold(scale.low - span / 2, scale.high + span / 2)
    display.SetApplyThreshold(True)
    display.SetInterpolate(False)
    for layers in nodesOfClass(scene, "vtkMRMLSliceCompositeNode"):
        if layers.GetForegroundVolumeID() != node.GetID():
            layers.SetNodeReferenceID(FOREGROUND_BEFORE, layers.GetForegroundVolumeID())
            layers.SetAttribute(FOREGROUND_BEFORE, repr(layers.GetForegroundOpacity()))
            layers.SetForegroundVolumeID(node.GetID())
            layers.SetForegroundOpacity(1.0)


def removeOverlay(scene: Any, keep: Collection[Any]) -> None:
    """Unless its owner is among `keep`. The views get their foreground back."""
    node = markedNode(scene, VOLUME, OVERLAY, "1")
    if node is None or node.GetNodeReference(OWNER) in keep:
        return
    for layers in nodesOfClass(scene, "vtkMRMLSliceCompositeNode"):
        if layers.GetForegroundVolumeID() == node.GetID():
            layers.SetForegroundVolumeID(layers.GetNodeReferenceID(FOREGROUND_BEFORE))
            layers.SetForegroundOpacity(float(layers.GetAttribute(FOREGROUND_BEFORE) or 0))
    removeFromTree(node)
