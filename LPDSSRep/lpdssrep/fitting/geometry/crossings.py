"""Where the lines of a unit grid cross a triangle mesh."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array

# Grid lines are nudged, so that none runs exactly through a vertex or an edge of a symmetric mesh.
NUDGE = (np.sqrt(2) * 1e-7, np.sqrt(3) * 1e-7)


@dataclass(frozen=True, eq=False)
class Crossings:
    """Line (`first`, `second`) meets `triangle` at `height`. `sign` is +1 where it leaves the solid, −1 entering."""

    first: Array
    second: Array
    height: Array
    sign: Array
    triangle: Array


def crossings(points: Array, triangles: Array, axis: int) -> Crossings:
    """Crossings of the lines along `axis`. The other two coordinates follow it cyclically."""
    corners = triangles.T
    x, y = points[:, (axis + 1) % 3] - NUDGE[0], points[:, (axis + 2) % 3] - NUDGE[1]
    (left, columns), (bottom, rows) = _lines_spanned(x, corners), _lines_spanned(y, corners)
    counts = columns * rows
    triangle = np.repeat(np.arange(len(triangles)), counts)
    row, column = np.divmod(np.arange(len(triangle)) - (np.cumsum(counts) - counts)[triangle], columns[triangle])
    first, second = left[triangle] + column, bottom[triangle] + row

    a, b, c = (corner[triangle] for corner in corners)
    ax, bx, cx, ay, by, cy = x[a] - first, x[b] - first, x[c] - first, y[a] - second, y[b] - second, y[c] - second
    weight_a, weight_b, weight_c = bx * cy - cx * by, cx * ay - ax * cy, ax * by - bx * ay
    hit = np.flatnonzero((weight_a * weight_b > 0) & (weight_a * weight_c > 0))
    weight_a, weight_b, weight_c, z = weight_a[hit], weight_b[hit], weight_c[hit], points[:, axis]
    total = weight_a + weight_b + weight_c
    height = (weight_a * z[a[hit]] + weight_b * z[b[hit]] + weight_c * z[c[hit]]) / total
    return Crossings(first[hit], second[hit], height, np.sign(total), triangle[hit])


def winding_numbers(columns: Crossings, shape: tuple[int, ...]) -> Array:
    """How often an outward-wound mesh encloses each node of a grid, given its crossings along z."""
    winding = np.zeros(shape, dtype=np.int8)
    np.add.at(winding, (columns.first, columns.second, np.ceil(columns.height).astype(int)), -columns.sign.astype("i1"))
    return winding.cumsum(axis=2, dtype=np.int8)


def _lines_spanned(coordinate: Array, corners: Array) -> tuple[Array, Array]:
    """For each triangle, the first whole number within its range of one coordinate, and how many there are."""
    above = np.ceil(coordinate).astype(np.int64)
    a, b, c = above[corners[0]], above[corners[1]], above[corners[2]]
    lowest = np.minimum(np.minimum(a, b), c)
    return lowest, np.maximum(np.maximum(a, b), c) - lowest
