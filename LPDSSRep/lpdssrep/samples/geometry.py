"""What generated objects are made of: a sphere's points, laid along a curve, and turned into voxels."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Array, dot
from ..fitting.geometry.crossings import crossings, winding_numbers
from ..surface.surface import Surface, area_vectors, enclosed_volume

SPHERE_POINTS = 4000


@cache
def unit_sphere() -> tuple[Array, Array]:
    """Evenly spread points on the unit sphere, with outward triangles."""
    x = 1 - (2 * np.arange(SPHERE_POINTS) + 1) / SPHERE_POINTS
    around = np.sqrt(1 - x**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(SPHERE_POINTS))
    points = np.r_[np.c_[x, around.real, around.imag], [[1, 0, 0], [-1, 0, 0]]]
    triangles = ConvexHull(points).simplices.astype(np.int64)
    inward = dot(area_vectors(points, triangles), points[triangles[:, 0]]) < 0
    triangles[inward] = triangles[inward, ::-1]
    triangles.setflags(write=False)
    return points, triangles


def swept(along: Array, sideways: Array, upward: Array, heading: Callable[[Array], Array]) -> Surface:
    """The sphere's points laid along a curve in the xy plane, whose `heading` is a function of arc length."""
    stations = np.linspace(along.min(), along.max(), 1001)
    curve = np.r_[0, np.cumsum(np.exp(1j * heading((stations[1:] + stations[:-1]) / 2)) * np.diff(stations))]
    flat = np.interp(along, stations, curve - curve[500]) + 1j * np.exp(1j * heading(along)) * sideways
    return Surface(np.c_[flat.real, flat.imag, upward], unit_sphere()[1])


def voxels(points: Array, spacing: float) -> tuple[Array, Array]:
    """The mask and the affine of the sphere's points, moved to `points`."""
    affine, shape = grid_around(points, spacing)
    return inside(points, affine, shape).astype(np.uint8), affine


def grid_around(points: Array, spacing: float) -> tuple[Array, tuple[int, ...]]:
    affine = np.diag([spacing, spacing, spacing, 1.0])
    affine[:3, 3] = np.floor(points.min(axis=0)) - 3 * spacing
    return affine, tuple(np.ceil((points.max(axis=0) - affine[:3, 3]) / spacing).astype(int) + 4)


def inside(points: Array, affine: Array, shape: tuple[int, ...]) -> Array:
    indices = (points - affine[:3, 3]) / affine[0, 0]
    return winding_numbers(crossings(indices, closed(points).triangles, axis=2), shape) > 0


def closed(points: Array) -> Surface:
    """The sphere's points, moved to `points` and perhaps mirrored, wound outward."""
    triangles = unit_sphere()[1]
    return Surface(points, triangles[:, :: 1 if enclosed_volume(points, triangles) > 0 else -1])
