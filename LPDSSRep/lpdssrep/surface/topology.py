"""How the triangles of a mesh hang together.

Half-edge 3t + c runs from corner c of triangle t to its next corner; the same number names that corner.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Edges:
    """Half-edges, sorted by how many triangles share their edge.

    Attributes
    ----------
    first, second : the two half-edges of each edge that exactly two triangles share
    opposed : whether those two run opposite ways, as they do where the winding agrees
    open : half-edges with no partner
    crowded : the number of edges that three or more triangles share
    """

    first: Array
    second: Array
    opposed: Array
    open: Array
    crowded: int

    @property
    def closed(self) -> bool:
        return len(self.open) == 0 and self.crowded == 0


def next_corner(corners: Array) -> Array:
    return corners + np.where(corners % 3 == 2, -2, 1)


def edges_of(triangles: Array) -> Edges:
    tails, heads = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    # The keys outgrow 32 bits from 46,341 points on, and that is NumPy 1's default integer on Windows.
    keys = np.minimum(tails, heads).astype(np.int64) * (int(tails.max()) + 1) + np.maximum(tails, heads)
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    sharing = np.diff(np.r_[starts, len(keys)])
    paired = starts[sharing == 2]
    first, second = order[paired], order[paired + 1]
    return Edges(first, second, tails[first] != tails[second], order[starts[sharing == 1]], int((sharing > 2).sum()))


def components(count: int, one: Array, other: Array) -> tuple[int, Array]:
    """The number of groups that the links `one`–`other` make of `count` things, and each thing's group."""
    graph = coo_matrix((np.ones(len(one), bool), (one, other)), shape=(count, count))
    groups, group = connected_components(graph, directed=False)
    return groups, group.astype(np.int64)


def without_unused_points(points: Array, triangles: Array) -> tuple[Array, Array]:
    used = np.zeros(len(points), bool)
    used[triangles] = True
    return (points, triangles) if used.all() else (points[used], (np.cumsum(used, dtype=np.int64) - 1)[triangles])


def handle_count(points: Array, triangles: Array) -> int:
    """The genus of one closed piece without unused points."""
    return max((2 - len(points) + len(triangles) // 2) // 2, 0)
