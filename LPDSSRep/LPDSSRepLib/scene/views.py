"""Pointing the 3D and slice views at a result."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpdssrep.arrays import Array, length, rejection, unit

from .nodes import nodesOfClass

# From above the sheet and from its side, so that both the veins and the spokes can be seen.
ELEVATION = np.radians(42.0)
MARGIN_3D, MARGIN_SLICES = 1.08, 1.4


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
    for camera in nodesOfClass(scene, "vtkMRMLCameraNode"):
        wasModifying = camera.StartModify()
        camera.SetFocalPoint(*centre)
        camera.SetPosition(*(centre + toViewer * MARGIN_3D * radius / np.sin(np.radians(camera.GetViewAngle()) / 2)))
        camera.SetViewUp(*np.cross(toViewer, along))
        camera.SetParallelScale(MARGIN_3D * radius)
        camera.EndModify(wasModifying)
        camera.ResetClippingRange()
    for view in nodesOfClass(scene, "vtkMRMLSliceNode"):
        field = np.array(view.GetFieldOfView())
        view.SetXYZOrigin(0, 0, 0)
        view.JumpSliceByCentering(*centre)
        view.SetFieldOfView(*(field[:2] * 2 * MARGIN_SLICES * radius / field[:2].min()), field[2])
