"""Means and tangent spaces of directions and rotations. Arrays are (subjects, features, coordinates)."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cross, dot, length, unit

# Radians. The iteration gains several digits a step on data that lie within a hemisphere.
MEAN_TOLERANCE = 1e-10
MOST_MEAN_STEPS = 100


def log_map(centres: Array, points: Array) -> Array:
    """Vectors tangent at `centres` that point to `points`, as long as the arcs between them."""
    cosines = dot(points, centres)
    across = points - cosines[..., None] * centres
    return unit(across) * np.arctan2(length(across), cosines)[..., None]


def exp_map(centres: Array, tangents: Array) -> Array:
    angles = length(tangents)[..., None]
    return unit(np.cos(angles) * centres + np.sin(angles) * unit(tangents))


def mean_direction(points: Array) -> Array:
    """The Fréchet mean: the point with the least sum of squared arcs to the subjects' points."""
    total = points.sum(axis=0)
    centres = np.where(length(total)[:, None] > MEAN_TOLERANCE, unit(total), points[0])
    moving = np.arange(len(centres))
    for _ in range(MOST_MEAN_STEPS):
        steps = log_map(centres[moving], points[:, moving]).mean(axis=0)
        centres[moving] = exp_map(centres[moving], steps)
        moving = moving[length(steps) > MEAN_TOLERANCE]
        if not len(moving):
            break
    return centres


def same_sign(quaternions: Array, centres: Array) -> Array:
    """q and −q are one rotation: take the one on the side of `centres`."""
    return quaternions * np.where(dot(quaternions, centres) < 0, -1.0, 1.0)[..., None]


def scatter(points: Array) -> Array:
    """(features, d, d): the sum over subjects of each point's outer product."""
    return points.transpose(1, 2, 0) @ points.transpose(1, 0, 2)


def mean_rotation(quaternions: Array) -> Array:
    # The leading axis of the scatter is blind to signs, so it can settle them.
    axes = np.linalg.eigh(scatter(quaternions))[1][..., -1]
    return mean_direction(same_sign(quaternions, axes))


def rotation_log(centres: Array, quaternions: Array) -> Array:
    """Rotation vectors in radians, along the axes of the frames `centres`, that turn them into `quaternions`."""
    relative = _product(centres * [-1, -1, -1, 1], same_sign(quaternions, centres))
    return 2 * unit(relative[..., :3]) * np.arctan2(length(relative[..., :3]), relative[..., 3])[..., None]


def rotation_exp(centres: Array, vectors: Array) -> Array:
    halves = length(vectors)[..., None] / 2
    return _product(centres, np.concatenate([np.sin(halves) * unit(vectors), np.cos(halves)], axis=-1))


def _product(first: Array, second: Array) -> Array:
    # SciPy's Rotation composes only flat stacks of equal length before version 1.17.
    u, a, v, b = first[..., :3], first[..., 3:], second[..., :3], second[..., 3:]
    return np.concatenate([a * v + b * u + cross(u, v), a * b - dot(u, v)[..., None]], axis=-1)
