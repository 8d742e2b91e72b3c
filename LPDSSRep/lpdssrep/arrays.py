"""Vector arithmetic along the last axis, shared by every layer."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TINY = 1e-300


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Vectors scaled to length one; zero vectors stay zero."""
    return vectors / np.maximum(length(vectors), TINY)[..., None]


def cross(a: Array, b: Array) -> Array:
    """`np.cross` for 3-vectors, without its overhead on small arrays."""
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)


def rejection(vectors: Array, axes: Array) -> Array:
    """The part of each vector that is perpendicular to its unit axis."""
    return vectors - dot(vectors, axes)[..., None] * axes


def transformed(affine: Array, points: Array) -> Array:
    """Points (..., 3) mapped by a 4 × 4 matrix."""
    return points @ affine[:3, :3].T + affine[:3, 3]
