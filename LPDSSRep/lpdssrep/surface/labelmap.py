"""From a binary mask to one clean closed surface.

Clean-up happens on the voxel grid, so the result does not depend on the object's pose.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..errors import InputError
from ..words import counted
from .cleanup import ROUTINE_VOLUME_SHARE, Cleanup
from .handles import report_handles
from .labels import Selection, select_label
from .pieces import largest_piece
from .smoothing import smooth_surface
from .surface import Surface, enclosed_volume
from .topology import edges_of
from .voxels import without_cavities, without_islands, without_narrow_tunnels

# Below three voxels each way there is no inside to fit; below the second figures, the grid shapes the fit.
FEWEST_VOXELS, FEWEST_SLICES = 27, 2
FEWEST_TRUSTED_VOXELS, FEWEST_TRUSTED_SLICES = 300, 4
# Where a rounded object ends by itself, its last slice has at most half the area of the one before.
GREATEST_TAPER = 0.6
# In mean thicknesses. Wider smoothing rounds the object off, and the fit would then match the wrong shape well.
WIDEST_SMOOTHING = 0.5


def surface_from_mask(mask: Array, affine: Array, smoothing: float | None = None) -> Surface:
    """The smooth surface of the object in `mask[i, j, k]`, with a record of the clean-up.

    Parameters
    ----------
    mask : 3D array, zero outside the object and one other value inside
    affine : (4, 4) array, from voxel indices to RAS millimetres
    smoothing : sigma in mm of the Gaussian that smooths it; None follows the voxel size
    """
    mask, affine = select_label(mask, affine)
    cleanup = Cleanup()
    mask = without_islands(np.pad(mask, 1), cleanup)
    _report_border(mask[1:-1, 1:-1, 1:-1], cleanup)
    mask, start = _cropped(mask)
    _check_resolution(mask, cleanup)
    mask = without_cavities(np.pad(mask, 1), cleanup)
    mask = without_narrow_tunnels(mask, np.linalg.norm(affine[:3, :3], axis=0), cleanup)
    affine[:3, 3] += affine[:3, :3] @ (start - 1)
    return _smoothed(mask[1:-1, 1:-1, 1:-1], affine, smoothing, cleanup)


def surface_from_selection(selection: Selection, smoothing: float | None = None) -> Surface:
    surface = surface_from_mask(selection.mask, selection.affine, smoothing)
    return replace(surface, notes=(*selection.notes, *surface.notes), warnings=(*selection.warnings, *surface.warnings))


def _cropped(mask: Array) -> tuple[Array, Array]:
    box = ndimage.find_objects(mask.view(np.uint8))[0]
    return mask[box], np.array([side.start for side in box])


def _report_border(mask: Array, cleanup: Cleanup) -> None:
    """Segmentations are often cropped to their extent, so touching the border is not yet being cut by it."""
    sides = [np.moveaxis(mask, axis, 0)[::way] for axis in range(3) for way in (1, -1)]
    outer = np.array([np.count_nonzero(side[0]) for side in sides])
    if outer.all():
        # No scan happens to fit its object on all six sides. It was cropped, and only a gross cut would show.
        inner = np.array([np.count_nonzero(side, axis=(1, 2)).max() for side in sides])
    else:
        inner = np.array([np.count_nonzero(side[:2][-1]) for side in sides])
    if (outer > GREATEST_TAPER * inner + 1).any():
        cleanup.warnings.append(
            "The object is cut off by the border of the image, and was closed flat there. "
            "Check that the image covers all of it."
        )
    elif outer.any():
        cleanup.notes.append("The object touches the border of the image, where it tapers off.")


def _check_resolution(mask: Array, cleanup: Cleanup) -> None:
    voxels, slices = int(np.count_nonzero(mask)), min(mask.shape)
    extent = f"The object has only {counted(voxels, 'voxel')} in {counted(slices, 'slice')}"
    if slices < FEWEST_SLICES:
        raise InputError(f"{extent}, so it has no 3D shape. Segment it in every slice that shows it.")
    if voxels < FEWEST_VOXELS:
        raise InputError(f"{extent}, too few to have a shape. Check the label, or segment it on a finer grid.")
    if voxels < FEWEST_TRUSTED_VOXELS or slices < FEWEST_TRUSTED_SLICES:
        cleanup.warnings.append(f"{extent}, so the voxel grid shapes the fit. A finer image would be more reliable.")


def _smoothed(mask: Array, affine: Array, smoothing: float | None, cleanup: Cleanup) -> Surface:
    points, triangles = smooth_surface(mask, affine, smoothing)
    if not len(triangles):
        raise InputError("The object is so thin that smoothing leaves nothing of it. Use less smoothing.")
    change = enclosed_volume(points, triangles) / (np.count_nonzero(mask) * abs(np.linalg.det(affine[:3, :3]))) - 1
    if abs(change) > ROUTINE_VOLUME_SHARE:
        cleanup.warnings.append(f"Smoothing changed the volume by {change:+.0%}: parts of the object are very thin.")
    # Smoothing pinches off threads, and seals pits into cavities.
    points, triangles = largest_piece(points, triangles, edges_of(triangles), cleanup)
    report_handles(points, triangles, cleanup)
    surface = cleanup.surface(points, triangles)
    if smoothing and smoothing > WIDEST_SMOOTHING * 2 * surface.volume / surface.area:
        cleanup.warnings.append(f"A smoothing of {smoothing:g} mm changes the shape of so thin an object. Use less.")
    voxel_size = tuple(sorted(round(float(size), 4) for size in np.linalg.norm(affine[:3, :3], axis=0)))
    return replace(surface, warnings=tuple(cleanup.warnings), voxel_size=voxel_size, voxel_moment=_moment(mask, affine))


def _moment(mask: Array, affine: Array) -> float:
    linear, indices = affine[:3, :3], np.array(np.nonzero(mask))
    return float(np.trace(linear @ np.cov(indices) @ linear.T) * indices.shape[1] * abs(np.linalg.det(linear)))
