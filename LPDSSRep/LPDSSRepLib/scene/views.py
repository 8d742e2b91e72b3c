"""Pointing the 3D and slice views at a result."""

from __future__ import annotations

from typing import Any

import numpy as np
import slicer

from lpdssrep.arrays import Array, length, rejection, unit

from .nodes import nodesOfClass

# From above the sheet and from its side, so that both the veins and the spokes can be seen.
ELEVATION = np.radians(42.0)
# The first leaves room for a legend on each side.
MARGIN_3D, MARGIN_SLICES = 1.3, 1.15
WIDEST_ASPECT = 2.2


def lookAt(scene: Any, points: Array, along: Array | None = None, up: Array | None = None, flat: bool = False) -> None:
    """Fill the views with `points` (n, 3), with `along` running left to right and `up` tilted to the viewer.

    Both default to principal axes. A `flat` object is seen face on.
    """
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = float(length(points - centre).max())
    axes = np.linalg.eigh(np.cov(points.T))[1].T
    along = unit(axes[2] if along is None else along)
    up = unit(rejection(axes[0] if up is None else up, along))
    elevation = np.pi / 2 if flat else ELEVATION
    toViewer = np.sin(elevation) * up + np.cos(elevation) * np.cross(along, up)
    across, upward, nearer = np.array([along, np.cross(toViewer, along), toViewer]) @ (points - centre).T
    for camera in nodesOfClass(scene, "vtkMRMLCameraNode"):
        heights = MARGIN_3D * np.maximum(np.abs(across) / _aspect(camera), np.abs(upward))
        distance = (nearer + heights / np.tan(np.radians(camera.GetViewAngle()) / 2)).max()
        wasModifying = camera.StartModify()
        camera.SetFocalPoint(*centre)
        camera.SetPosition(*(centre + toViewer * distance))
        camera.SetViewUp(*np.cross(toViewer, along))
        camera.SetParallelScale(heights.max())
        camera.EndModify(wasModifying)
        camera.ResetClippingRange()
    for view in nodesOfClass(scene, "vtkMRMLSliceNode"):
        field = np.array(view.GetFieldOfView())
        view.SetXYZOrigin(0, 0, 0)
        view.JumpSliceByCentering(*centre)
        view.SetFieldOfView(*(field[:2] * 2 * MARGIN_SLICES * radius / field[:2].min()), field[2])


def _aspect(camera: Any) -> float:
    """Width over height of the camera's view, which only the application knows."""
    layouts: Any = slicer.app.layoutManager() if hasattr(slicer, "app") else None
    for index in range(layouts.threeDViewCount if layouts else 0):
        view = layouts.threeDWidget(index).threeDView()
        if view.visible and view.mrmlViewNode().GetLayoutName() == camera.GetLayoutName():
            return float(np.clip(view.width / max(view.height, 1), 1 / WIDEST_ASPECT, WIDEST_ASPECT))
    return 1.0
