"""An even sample of the boundary, of bounded size, for the division and the Voronoi diagram."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Array, dot, length, unit
from ...surface.polydata import isosurface
from ...surface.surface import area_vectors
from ..geometry.solid import Solid

# Patches are the boundary's pieces within cubes. The cubes' faces would tile its area this many times.
TILES = (420, 1400)
TILES_THROUGH_THICKNESS = 2


@dataclass(frozen=True, eq=False)
class Patches:
    """The solid's surface mesh, grouped into small connected patches.

    Attributes
    ----------
    points, triangles, links : the mesh, and its sparse adjacency
    patch : (points,) the patch of each point
    centres, normals, areas : of each patch; centres are points of the mesh
    neighbours : sparse distances between the centres of adjacent patches
    """

    points: Array
    triangles: Array
    links: Any
    patch: Array
    centres: Array
    normals: Array
    areas: Array
    neighbours: Any


def patches_of(solid: Solid) -> Patches:
    points, triangles = isosurface(solid.field, 0.0)
    start, stop = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    tiles = np.clip(solid.area / (solid.thickness / TILES_THROUGH_THICKNESS) ** 2, *TILES)
    cube = np.floor((points - points.mean(axis=0)) / np.sqrt(solid.area / tiles)) @ [1e8, 1e4, 1]
    together = cube[start] == cube[stop]
    count, patch = connected_components(_adjacency(start[together], stop[together], len(points)), directed=False)

    vectors = np.repeat(area_vectors(points, triangles) / 3, 3, axis=0)
    normals = unit(_sums(patch[start], vectors, count))
    offsets = points - (_sums(patch, points, count) / np.bincount(patch)[:, None])[patch]
    by_closeness = np.lexsort((np.round(dot(offsets, offsets), 3), patch))
    centres = points[by_closeness[np.searchsorted(patch[by_closeness], np.arange(count))]]

    adjacent = _adjacency(patch[start[~together]], patch[stop[~together]], count).tocoo()
    apart = np.maximum(length(centres[adjacent.row] - centres[adjacent.col]), 1e-6)
    neighbours = csr_matrix((apart, (adjacent.row, adjacent.col)), shape=(count, count))
    areas = np.bincount(patch[start], length(vectors), count)
    links = _adjacency(start, stop, len(points))
    return Patches(points, triangles, links, patch, centres, normals, np.maximum(areas, 1e-6), neighbours)


def _adjacency(start: Array, stop: Array, count: int) -> Any:
    return csr_matrix((np.ones(len(start)), (start, stop)), shape=(count, count))


def _sums(groups: Array, vectors: Array, count: int) -> Array:
    return np.stack([np.bincount(groups, coordinate, count) for coordinate in vectors.T], axis=1)
