"""From a clean binary mask to a smooth surface of the same volume."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import Array, transformed
from .polydata import isosurface
from .surface import enclosed_volume

SMOOTHING_IN_VOXELS = 0.7


def smooth_surface(mask: Array, affine: Array, smoothing: float | None = None) -> tuple[Array, Array]:
    """Points (RAS mm) and outward triangles around a cropped mask. `smoothing` is a Gaussian's sigma in mm."""
    spacing = np.linalg.norm(affine[:3, :3], axis=0)
    sigma = (SMOOTHING_IN_VOXELS * spacing.prod() ** (1 / 3) if smoothing is None else smoothing) / spacing
    margin = int(np.ceil(3 * sigma.max())) + 1
    blurred = ndimage.gaussian_filter(np.pad(mask.astype(float), margin), sigma)
    points, triangles = isosurface(blurred, 0.45)
    points = transformed(affine, points - margin)
    return points, triangles if enclosed_volume(points, triangles) > 0 else triangles[:, ::-1]
