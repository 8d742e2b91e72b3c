"""From a clean binary mask to a smooth surface of the same volume."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from ..arrays import Array, transformed
from ..errors import InputError
from .polydata import isosurface
from .surface import enclosed_volume

# Sigmas, in voxels: the default removes the staircase, and no axis gets less, or thick slices would stay terraced.
DEFAULT_SIGMA = 0.85
LEAST_SIGMA = 0.6
# The smoothed mask is sampled on an even grid with about this many samples inside the object.
SAMPLES_INSIDE = (6_000, 40_000)
MOST_SAMPLES = 8_000_000
VOLUME_TOLERANCE = 1e-4
LEVEL_LIMITS = (0.02, 0.9)


def smooth_surface(mask: Array, affine: Array, smoothing: float | None = None) -> tuple[Array, Array]:
    """Points (RAS mm) and outward triangles around a cropped mask. `smoothing` is a Gaussian's sigma in mm."""
    spacing = np.linalg.norm(affine[:3, :3], axis=0)
    voxel, count = spacing.prod() ** (1 / 3), int(np.count_nonzero(mask))
    step = voxel * max((count / np.clip(count, *SAMPLES_INSIDE)) ** (1 / 3), (mask.size / MOST_SAMPLES) ** (1 / 3))
    wanted = DEFAULT_SIGMA * max(voxel, step) if smoothing is None else smoothing
    sigmas, steps = np.maximum(wanted, LEAST_SIGMA * np.maximum(spacing, step)) / spacing, step / spacing
    if (sigmas > np.array(mask.shape)).all():
        raise InputError(f"A smoothing of {wanted:g} mm is wider than the object. Use less, or leave it unset.")

    values, first = mask, np.empty(3)
    for axis in range(3):
        first[axis], weights = blur_and_resample(mask.shape[axis], sigmas[axis], steps[axis])
        # Slice by slice, so that a fine mask is never held as floats. Each pass moves its axis to the back.
        values = np.stack([values[:, j].T.astype(float) @ weights.T for j in range(values.shape[1])])
    points, triangles = _surface_of_volume(values, count / steps.prod())
    points = transformed(affine, first + points * steps)
    return points, triangles if np.linalg.det(affine[:3, :3]) > 0 else triangles[:, ::-1]


def blur_and_resample(size: int, sigma: float, step: float) -> tuple[float, Array]:
    """The first sample's index, and the (samples, size) weights. Samples are centred, so axis flips don't matter."""
    half = int(np.ceil((size / 2 + 3 * sigma) / step))
    samples = (size - 1) / 2 + step * np.arange(-half, half + 1)
    edges = np.arange(size + 1) - 0.5 - samples[:, None]
    # Twice a Gaussian less the Gaussian applied twice: unlike one Gaussian, it does not shrink crest and tips.
    weights = np.diff(2 * ndtr(edges / sigma) - ndtr(edges / (sigma * np.sqrt(2))), axis=1)
    weights[[0, -1]] = 0
    return float(samples[0]), weights


def _surface_of_volume(values: Array, volume: float) -> tuple[Array, Array]:
    """The isosurface that encloses `volume`."""
    level = float(np.clip(np.quantile(values, max(0.0, 1 - volume / values.size)), *LEVEL_LIMITS))
    slope = -np.count_nonzero(np.abs(values - level) < 0.1) / 0.2
    for _ in range(6):
        points, triangles = isosurface(values, level)
        excess = (enclosed_volume(points, triangles) if len(triangles) else 0.0) - volume
        if abs(excess) <= VOLUME_TOLERANCE * volume or slope == 0:
            break
        level = float(np.clip(level - excess / slope, *LEVEL_LIMITS))
    return points, triangles
