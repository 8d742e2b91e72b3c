"""A surface as a few hundred even patches, which is all that registration looks at."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, dot, length, transformed, unit
from ..fitting.geometry.solid import Solid
from ..surface.polydata import isosurface
from ..surface.surface import area_vectors

# The faces of the cubes that cut the surface into patches would tile it this many times: 2 mm on a hippocampus.
TILES = 400
# A patch below this share of a cube's face is a sliver, and would cost as much time as a whole one.
SLIVER = 0.2
# Patches whose tangent planes stand for the surface near a point.
NEAR_PATCHES = 4
# In sizes of the object: closest points this far apart count half (3 mm on a hippocampus).
REACH = 0.2


@dataclass(frozen=True, eq=False)
class Cloud:
    """Patches in RAS millimetres: centres (n, 3), outward unit normals (n, 3), and shares of the area (n,)."""

    points: Array
    normals: Array
    weights: Array
    volume: float

    @property
    def centre(self) -> Array:
        return self.weights @ self.points

    @property
    def size(self) -> float:
        """The side of a cube of the same volume."""
        return float(self.volume ** (1 / 3))

    @property
    def scatter(self) -> Array:
        offsets = self.points - self.centre
        return (offsets.T * self.weights) @ offsets

    @property
    def axes(self) -> Array:
        """The principal axes, as the columns of a rotation, the longest first."""
        axes = np.linalg.eigh(self.scatter)[1][:, ::-1]
        axes = axes * np.where(self.weights @ ((self.points - self.centre) @ axes) ** 3 < 0, -1, 1)
        return axes * [1, 1, np.sign(np.linalg.det(axes))]

    def moved(self, similarity: Array) -> Cloud:
        linear = similarity[:3, :3]
        volume = self.volume * abs(np.linalg.det(linear))
        return Cloud(transformed(similarity, self.points), unit(self.normals @ linear.T), self.weights, volume)


def cloud_of(solid: Solid) -> Cloud:
    """The patches follow the solid's own frame, so they are the same in any pose and at any scale."""
    points, triangles = isosurface(solid.field, 0.0)
    centres, vectors = points[triangles].mean(axis=1), area_vectors(points, triangles)
    areas, side = length(vectors), np.sqrt(solid.area / TILES)
    cube = np.unique(np.floor((centres - centres.mean(axis=0)) / side) @ [1e8, 1e4, 1], return_inverse=True)[1]
    # The two faces of a thin part may share a cube.
    largest = np.zeros(cube.max() + 1, dtype=np.int64)
    by_area = np.argsort(np.round(areas, 6), kind="stable")
    largest[cube[by_area]] = by_area
    patch = 2 * cube + (dot(vectors, vectors[largest[cube]]) < 0)
    sums = np.stack([np.bincount(patch, column) for column in np.c_[centres * areas[:, None], vectors, areas].T], 1)
    sums = sums[sums[:, 6] > SLIVER * side**2]
    own = Cloud(sums[:, :3] / sums[:, 6:], unit(sums[:, 3:6]), sums[:, 6] / sums[:, 6].sum(), solid.volume)
    return own.moved(solid.to_world)


def to_surface(centres: cKDTree, normals: Array, points: Array) -> tuple[Array, Array, Array]:
    """How far `points` lie under the surface, its normal there, and the distance to the nearest of the `centres`."""
    apart, near = centres.query(points, NEAR_PATCHES)
    weights = 1 / (apart + 0.2 * apart.mean()) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    depths = dot(centres.data[near] - points[:, None], normals[near])
    return dot(depths, weights), (normals[near] * weights[..., None]).sum(axis=1), apart[:, 0]


def within_reach(apart: Array) -> Array:
    """The weight of pairs so many sizes apart. It fades where only one surface has a part, such as a long tail."""
    return 1 / (1 + (apart / REACH) ** 4)
