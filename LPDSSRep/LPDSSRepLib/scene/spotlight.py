"""Making inputs translucent or hidden while a result is shown, and putting them back afterwards."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from .nodes import isA, nodesOfClass

# On a display node: the value that it had before. They are saved in users' scenes.
OPACITY_BEFORE = "LPDSSRep.OpacityBefore"
VISIBILITY_BEFORE = "LPDSSRep.VisibilityBefore"
TRANSLUCENT = 0.15


def spotlight(scene: Any, shown: Collection[Any], hidden: Collection[Any] = ()) -> None:
    """Make the nodes in `shown` translucent, hide those in `hidden`, and restore all others."""
    for node in (*nodesOfClass(scene, "vtkMRMLSegmentationNode"), *nodesOfClass(scene, "vtkMRMLModelNode")):
        display = node.GetDisplayNode()
        if display is not None:
            # All of a segmentation's segments fade, because an opaque neighbour would hide the skeleton too.
            opacity = "Opacity3D" if isA(node, "vtkMRMLSegmentationNode") else "Opacity"
            _limit(display, opacity, OPACITY_BEFORE, TRANSLUCENT if node in shown else None)
            _limit(display, "Visibility", VISIBILITY_BEFORE, 0 if node in hidden and node not in shown else None)


def showLabelMap(scene: Any, node: Any) -> None:
    """A slice view shows one label map at a time, and it must not be another subject's."""
    if isA(node, "vtkMRMLLabelMapVolumeNode"):
        for layers in nodesOfClass(scene, "vtkMRMLSliceCompositeNode"):
            node.CreateDefaultDisplayNodes()
            layers.SetLabelVolumeID(node.GetID())


def _limit(display: Any, name: str, attribute: str, most: float | None) -> None:
    now, before = getattr(display, f"Get{name}")(), display.GetAttribute(attribute)
    change = getattr(display, f"Set{name}")
    if most is not None and before is None and now > most:
        display.SetAttribute(attribute, repr(float(now)))
        change(most)
    elif most is None and before is not None:
        display.RemoveAttribute(attribute)
        change(type(now)(float(before)))
