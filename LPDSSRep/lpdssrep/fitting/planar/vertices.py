"""The two vertices of a 2D object, which divide its boundary into a top and a bottom part (paper, section 4.1)."""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_matrix

from ...arrays import Array, dot
from ..geometry.spectral import cluster
from ..geometry.voronoi import triangulate
from .outline import Outline, left_of

# Distances are scaled so that the perimeter is that of a hippocampus's sheet in mm.
STANDARD_PERIMETER = 100.0


def vertices_by_division(outline: Outline, delta: float) -> Array:
    """Indices of the two corners where the spectral clusters meet, as in the paper."""
    count, normals = len(outline.points), outline.normals
    here = np.arange(count)
    ring = csr_matrix((np.full(count, STANDARD_PERIMETER / count), (here, (here + 1) % count)))
    starts = outline.points - normals * np.linalg.norm(outline.edges[0]) / 2
    opposite = outline.nearest(starts - outline.chords(starts, -normals)[0][:, None] * normals)
    top = cluster(ring + ring.T, normals, np.ones(count), opposite, delta).values > 0
    return np.flatnonzero(top != np.roll(top, 1))


def vertices_by_slowest_mode(outline: Outline) -> Array:
    """Indices of the two corners where the region's slowest vibration is extreme.

    That mode depends on the whole region and ignores the outline's small bumps, and it follows any bend.
    """
    triangles = triangulate(outline.points)[0].simplices
    corners = outline.points[triangles]
    sides = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    areas = np.abs(dot(left_of(sides[:, 0]), sides[:, 1])) / 2
    kept = outline.contains(corners.mean(axis=1)) & (areas > 1e-9 * areas.max())
    triangles, sides, areas = triangles[kept], sides[kept], areas[kept, None, None]
    stiffness, mass = np.zeros((2, len(outline.points), len(outline.points)))
    pairs = (triangles[:, :, None], triangles[:, None, :])
    np.add.at(stiffness, pairs, sides @ sides.transpose(0, 2, 1) / (4 * areas))
    np.add.at(mass, pairs, areas * (1 + np.eye(3)) / 12)
    used = np.unique(triangles)
    mode = eigh(stiffness[np.ix_(used, used)], mass[np.ix_(used, used)], subset_by_index=(1, 1))[1][:, 0]
    return np.sort(used[[mode.argmin(), mode.argmax()]])
