"""Telling the small handles that a fit passes over from a hole through the object."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkImagingStencil import vtkImageStencilToImage, vtkPolyDataToImageStencil

from ..arrays import Array, length
from ..words import counted
from .cleanup import Cleanup
from .polydata import to_polydata
from .surface import area_vectors, enclosed_volume
from .topology import handle_count
from .voxels import ALL_NEIGHBOURS, euler_number

# A handle is small if it vanishes under a Gaussian whose sigma is this share of the cube root of the volume:
# 1 mm for a hippocampus.
BLUR = 0.07
VOXELS_PER_SIGMA = 1.5
MOST_VOXELS_ALONG = 160


def report_handles(points: Array, triangles: Array, cleanup: Cleanup) -> None:
    """For one closed piece, wound outward."""
    count = handle_count(points, triangles)
    if count == 0:
        return
    if _has_wide_handle(points, triangles):
        cleanup.warnings.append(
            "A wide hole runs through the object, which a swept skeleton can't describe. Check the segmentation."
        )
    else:
        cleanup.notes.append(f"The surface has {counted(count, 'small handle')}, left in place.")


def _has_wide_handle(points: Array, triangles: Array) -> bool:
    local = _in_principal_axes(points, triangles)
    sigma = BLUR * np.cbrt(enclosed_volume(points, triangles))
    step = max(sigma / VOXELS_PER_SIGMA, np.abs(local).max() * 2 / MOST_VOXELS_ALONG)
    reach = np.ceil(np.abs(local).max(axis=0) / step).astype(int) + 2
    inside = _voxelised(local / step + reach, triangles, 2 * reach + 1)
    blurred = np.pad(ndimage.gaussian_filter(inside.astype(np.float32), sigma / step) > 0.5, 1)
    pieces, cavities = ndimage.label(blurred, ALL_NEIGHBOURS)[1], ndimage.label(~blurred)[1] - 1
    return bool(pieces + cavities > euler_number(blurred))


def _in_principal_axes(points: Array, triangles: Array) -> Array:
    areas, middles = length(area_vectors(points, triangles)), points[triangles].mean(axis=1)
    centre = np.average(middles, axis=0, weights=areas)
    return (points - centre) @ np.linalg.eigh(np.cov(middles.T, aweights=areas))[1]


def _voxelised(points: Array, triangles: Array, shape: Array) -> Array:
    stencil = vtkPolyDataToImageStencil()
    stencil.SetInputData(to_polydata(points, triangles))
    stencil.SetOutputWholeExtent([bound for size in shape for bound in (0, int(size) - 1)])
    image = vtkImageStencilToImage()
    image.SetInputConnection(stencil.GetOutputPort())
    image.Update()
    return vtk_to_numpy(image.GetOutput().GetPointData().GetScalars()).reshape(shape[::-1]) > 0
