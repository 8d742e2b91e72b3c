"""Keeping the one piece of a mesh that is the object."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, cross, dot, length
from .cleanup import Cleanup
from .surface import area_vectors
from .topology import Edges, components, without_unused_points

# A loose piece is tested for lying inside the object only if it is among this many largest.
MOST_PIECES_LOCATED = 20


def largest_piece(points: Array, triangles: Array, edges: Edges, cleanup: Cleanup) -> tuple[Array, Array]:
    """Each piece must be wound one way. Pieces meet nowhere, at points, or at edges with over two triangles."""
    count, piece = components(len(triangles), edges.first // 3, edges.second // 3)
    if count == 1:
        return points, triangles
    sizes = _sizes(points, triangles, piece, count)
    largest, *others = np.argsort(-sizes, kind="stable")
    kept = triangles[piece == largest]
    inner = [
        other
        for other in others[:MOST_PIECES_LOCATED]
        if _encloses(points[kept], points[triangles[np.argmax(piece == other)]].mean(axis=0))
    ]
    hollow = sizes[inner].sum()
    if inner:
        cleanup.filled_cavities(len(inner), min(hollow / sizes[largest], 1))
    if len(inner) < len(others):
        cleanup.removed_pieces(len(others) - len(inner), 1 - sizes[largest] / (sizes.sum() - hollow), "loose piece")
    return without_unused_points(points, kept)


def _sizes(points: Array, triangles: Array, piece: Array, count: int) -> Array:
    """Each piece's volume. A piece too flat or open to have one counts as a thin slab of its area."""
    normals, corners = area_vectors(points, triangles), points[triangles[:, 0]]
    centres = np.stack([np.bincount(piece, column) for column in corners.T], axis=1) / np.bincount(piece)[:, None]
    volumes = np.abs(np.bincount(piece, dot(corners - centres[piece], normals), count)) / 3
    return np.maximum(volumes, np.bincount(piece, length(normals), count) ** 1.5 / 100 + TINY)


def _encloses(corners: Array, point: Array) -> bool:
    """Whether the solid angle of triangles (m, 3, 3), seen from the point, is nearly the whole sphere."""
    a, b, c = (corners - point).transpose(1, 0, 2)
    la, lb, lc = length(a), length(b), length(c)
    halves = np.arctan2(dot(a, cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb)
    return bool(abs(halves.sum()) > 1.5 * np.pi)
