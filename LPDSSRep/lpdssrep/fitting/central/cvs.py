"""The Central Voronoi Skeleton: the Voronoi faces between top and bottom samples (paper, section 3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, length, unit
from ...errors import FitError
from ...surface.surface import area_vectors
from ..geometry.solid import Solid
from ..geometry.voronoi import triangulate
from .patches import Patches

FEWEST_FACES = 20


@dataclass(frozen=True, eq=False)
class CentralVoronoiSkeleton:
    """A mesh in which each Voronoi face is a fan of triangles, and the faces' centres, areas and upward normals."""

    points: Array
    triangles: Array
    centres: Array
    areas: Array
    normals: Array


def central_voronoi_skeleton(solid: Solid, patches: Patches, top: Array) -> CentralVoronoiSkeleton:
    delaunay, vertices = triangulate(patches.centres)
    inside = solid.distance(vertices) < 0
    # A Voronoi edge joins two adjacent tetrahedra. It borders the faces dual to the edges of their shared triangle.
    one, corner = np.nonzero(delaunay.neighbors > np.arange(len(vertices))[:, None])
    other = delaunay.neighbors[one, corner]
    kept = inside[one] & inside[other]
    one, other, corner = np.repeat(one[kept], 3), np.repeat(other[kept], 3), corner[kept, None]
    a = delaunay.simplices[one, (corner + np.array([1, 2, 3])).ravel() % 4].astype(np.int64)
    b = delaunay.simplices[one, (corner + np.array([2, 3, 1])).ravel() % 4].astype(np.int64)
    central = top[a] != top[b]
    one, other, upper, lower = one[central], other[central], np.where(top[a], a, b), np.where(top[a], b, a)
    pairs, face = np.unique((upper * len(top) + lower)[central], return_inverse=True)
    if len(pairs) < FEWEST_FACES:
        raise FitError("The object has no central sheet between its top and bottom. Check it, or try another delta.")

    middles = (vertices[one] + vertices[other]) / 2
    centres = np.stack([np.bincount(face, axis) for axis in middles.T], axis=1) / np.bincount(face)[:, None]
    used, corners = np.unique(np.r_[one, other], return_inverse=True)
    points = np.concatenate([centres, vertices[used]])
    triangles = np.c_[face, len(centres) + corners.reshape(2, -1).T]
    normals = unit(patches.centres[pairs // len(top)] - patches.centres[pairs % len(top)])
    vectors = area_vectors(points, triangles)
    backward = (vectors * normals[face]).sum(axis=1) < 0
    triangles[backward] = triangles[backward, ::-1]
    return CentralVoronoiSkeleton(points, triangles, centres, np.bincount(face, length(vectors)), normals)
