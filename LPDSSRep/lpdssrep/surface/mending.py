"""The steps that make a faulty triangle mesh closed and consistently wound."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, length
from ..errors import InputError
from ..words import counted
from .cleanup import Cleanup, percent
from .surface import area_vectors
from .topology import Edges, components, edges_of, next_corner, without_unused_points

# Points on the two sides of a crack are one point if they are closer than this share of a typical edge.
CRACK_WIDTH = 0.01
# Shares of the closed surface's area. The first is a hole of 3 mm in a hippocampus; the second, its head cut off.
ROUTINE_HOLE_SHARE = 0.005
GREATEST_HOLE_SHARE = 0.08


def welded(points: Array, triangles: Array, cleanup: Cleanup) -> tuple[Array, Array]:
    """Points that coincide become one, and triangles that are then empty or repeated go."""
    point_count, triangle_count = len(points), len(triangles)
    triangles = _distinct_triangles(_first_equal_rows(points)[triangles])
    if len(triangles) and len(cracks := edges_of(triangles).open):
        triangles = _distinct_triangles(_across_cracks(points, triangles, cracks)[triangles])
    if len(triangles) == 0:
        raise InputError("Every triangle of the mesh has collapsed to a line or a point. Export the surface again.")
    points, triangles = without_unused_points(points, triangles)
    if len(points) < point_count:
        cleanup.notes.append(f"Merged {counted(point_count - len(points), 'duplicate point')}.")
    if len(triangles) < triangle_count:
        cleanup.notes.append(f"Removed {counted(triangle_count - len(triangles), 'empty or repeated triangle')}.")
    return points, triangles


def wound_alike(triangles: Array, edges: Edges, cleanup: Cleanup) -> Array:
    """In each piece, the fewer triangles are turned to agree with the rest."""
    count, one, other = len(triangles), edges.first // 3, edges.second // 3
    # Node t is triangle t as it is, and node count + t is the same triangle turned over.
    turn = np.where(edges.opposed, 0, count)
    _, side = components(2 * count, np.r_[one, one + count], np.r_[other + turn, other + count - turn])
    kept, turned = side[:count], side[count:]
    if (kept == turned).any():
        raise InputError("The mesh is twisted so that it has no inside and outside. Make it again from a label map.")
    votes = np.bincount(kept, minlength=side.max() + 1)
    wrong = (votes[kept] < votes[turned]) | ((votes[kept] == votes[turned]) & (kept > turned))
    cleanup.notes.append(f"Turned {counted(int(wrong.sum()), 'triangle')} that faced the other way.")
    return np.where(wrong[:, None], triangles[:, ::-1], triangles)


def unpinched(points: Array, triangles: Array) -> tuple[Array, Array]:
    """Where the surface touches itself at a point or an edge, each side gets points of its own."""
    edges = edges_of(triangles)
    first, second = edges.first[edges.opposed], edges.second[edges.opposed]
    count, fan = components(triangles.size, np.r_[first, next_corner(first)], np.r_[next_corner(second), second])
    if count == len(points):
        return points, triangles
    split = np.empty((count, 3))
    split[fan] = points[triangles.ravel()]
    return split, fan.reshape(-1, 3)


def with_holes_filled(points: Array, triangles: Array, cleanup: Cleanup) -> tuple[Array, Array]:
    """Each hole of an unpinched mesh gets a fan of triangles round its centre."""
    rim = edges_of(triangles).open
    if len(rim) == 0:
        return points, triangles
    tails, heads = triangles.ravel()[rim], triangles.ravel()[next_corner(rim)]
    _, hole = np.unique(components(len(points), tails, heads)[1][tails], return_inverse=True)
    centres = np.stack([np.bincount(hole, column) for column in points[tails].T], axis=1) / np.bincount(hole)[:, None]
    patches = np.c_[heads, tails, len(points) + hole]
    points, triangles = np.r_[points, centres], np.r_[triangles, patches]
    areas = length(area_vectors(points, triangles))
    share = float(areas[-len(patches) :].sum() / areas.sum()) if areas.any() else 1.0
    if share > GREATEST_HOLE_SHARE:
        raise InputError(
            f"The surface is open: closing it would make up {percent(share)} of its area. "
            "A skeleton needs a closed surface. Close it, or give the label map that it was made from."
        )
    sentence = f"Closed {counted(len(centres), 'hole')} ({percent(share)} of the area)."
    cleanup.record(sentence, doubtful=share > ROUTINE_HOLE_SHARE)
    return points, triangles


def _first_equal_rows(rows: Array) -> Array:
    """For each row, the index of the first row that equals it."""
    order = np.lexsort(rows.T)
    ordered = rows[order]
    starts = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]
    first = np.empty(len(rows), np.int64)
    first[order] = order[starts][np.cumsum(starts) - 1]
    return first


def _distinct_triangles(triangles: Array) -> Array:
    corners = np.sort(triangles, axis=1)
    proper = (corners[:, 0] != corners[:, 1]) & (corners[:, 1] != corners[:, 2])
    return triangles[proper & (_first_equal_rows(corners) == np.arange(len(corners)))]


def _across_cracks(points: Array, triangles: Array, cracks: Array) -> Array:
    """For each point, the point that stands for it once the cracks are shut."""
    tails, heads = triangles.ravel()[cracks], triangles.ravel()[next_corner(cracks)]
    rim = np.unique(np.r_[tails, heads])
    reach = CRACK_WIDTH * np.median(length(points[heads] - points[tails]))
    # A bounded number of neighbours, so that a heap of near-equal points can't take all the memory.
    _, near = cKDTree(points[rim]).query(points[rim], k=8, distance_upper_bound=reach)
    found = near < len(rim)
    _, group = components(len(rim), np.nonzero(found)[0], near[found])
    standing_for = np.arange(len(points))
    standing_for[rim] = rim[np.unique(group, return_index=True)[1]][group]
    return standing_for
