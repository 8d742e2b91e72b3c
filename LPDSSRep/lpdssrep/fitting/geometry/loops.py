"""Closed curves: finding them on a mesh, and sampling curves by arc length."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, length


def zero_loops(points: Array, triangles: Array, values: Array) -> list[Array]:
    """The closed curves on which `values` (one for each point) is zero, longest first.

    Seen from outside the mesh, the negative side is on their left. They must not reach the mesh's rim.
    """
    negative = (values < 0)[triangles]
    mixed = (negative[:, 0] != negative[:, 1]) | (negative[:, 0] != negative[:, 2])
    starts, negative = triangles[mixed].astype(np.int64), negative[mixed]
    stops, stop_negative = np.roll(starts, -1, axis=1), np.roll(negative, -1, axis=1)
    entry, way_out = negative & ~stop_negative, ~negative & stop_negative
    low, high = starts[entry], stops[entry]
    share = values[low] / (values[low] - values[high])
    on_edges = points[low] + share[:, None] * (points[high] - points[low])
    entered_by = {edge: i for i, edge in enumerate((low * len(points) + high).tolist())}
    following = [entered_by.get(edge, -1) for edge in (stops[way_out] * len(points) + starts[way_out]).tolist()]

    loops, seen = [], [False] * len(following)
    for start in range(len(following)):
        loop, here = [], start
        while here >= 0 and not seen[here]:
            seen[here] = True
            loop.append(here)
            here = following[here]
        if len(loop) >= 3:
            loops.append(on_edges[loop])
    return sorted(loops, key=perimeter, reverse=True)


def closed(loop: Array) -> Array:
    return np.concatenate([loop, loop[:1]])


def perimeter(loop: Array) -> float:
    return float(arc_lengths(closed(loop))[-1])


def arc_lengths(curve: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(length(curve[1:] - curve[:-1]))])


def interpolated(at: Array, knots: Array, curve: Array) -> Array:
    """The polyline `curve`, whose points have the rising parameters `knots`, at other parameters."""
    return np.stack([np.interp(at, knots, coordinate) for coordinate in curve.T], axis=-1)


def evenly_spaced(curve: Array, count: int) -> Array:
    """`count` points at equal arc length along an open polyline, ends included."""
    along = arc_lengths(curve)
    return interpolated(np.linspace(0, along[-1], count), along, curve)
