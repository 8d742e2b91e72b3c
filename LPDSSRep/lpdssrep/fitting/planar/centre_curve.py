"""Relaxing the 2D CVS into a smooth centre curve (paper, sections 4.1 and 6.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ...arrays import Array, length, unit
from ..geometry.loops import arc_lengths, evenly_spaced, interpolated
from .outline import Outline, left_of

CURVE_POINTS = 161
# Curves run on straight by this share of their length, so that they always cross the boundary.
OVERSHOOT = 0.4
ANCHOR_WEIGHT = 1e3

MIDLINE_DEGREE = 9
MIDLINE_CHORDS = 49
MIDLINE_PASSES = 30
# A pass that moves no point by more than this share of the length is the last.
MIDLINE_TOLERANCE = 2e-4
# An end that curls up can pull the curve in after it. Below this share of the CVS's length, the CVS is kept.
COLLAPSED = 0.6
# Wiggles shorter than about this many local half-widths are ironed out. With less, the spine curls into the uncus
# of some hippocampi and not of others.
STIFFNESS = 0.42
# Chords within this many half-widths of an end count less: across a blunt end their midpoints point into a corner.
END_ZONE = 1.3

_CHORDS_AT = np.linspace(-1, 1, MIDLINE_CHORDS)
_VALUES = legendre.legvander(_CHORDS_AT, MIDLINE_DEGREE)
_BENDS = legendre.legval(_CHORDS_AT, legendre.legder(np.eye(MIDLINE_DEGREE + 1), 2)).T
_DENSE = legendre.legvander(np.linspace(-1, 1, CURVE_POINTS), MIDLINE_DEGREE)


@dataclass(frozen=True, eq=False)
class Midline:
    """Points at equal arc length for a curve to pass near, with their weights and the local cost of bending."""

    points: Array
    weights: Array
    stiffness: Array

    def pinned(self) -> Midline:
        """The same, with the ends held where the most flexible curve has them."""
        ends = self.curve(MIDLINE_DEGREE)[[0, -1]]
        points = np.concatenate([ends[:1], self.points[1:-1], ends[1:]])
        return Midline(points, np.r_[ANCHOR_WEIGHT, self.weights[1:-1], ANCHOR_WEIGHT], self.stiffness)

    def curve(self, degree: int) -> Array:
        """The polynomial in arc length, as a dense polyline from end to end."""
        values, bends = _VALUES[:, : degree + 1], _BENDS[:, : degree + 1]
        weighted = values.T * self.weights
        system = weighted @ values + (bends.T * self.stiffness) @ bends
        return _DENSE[:, : degree + 1] @ np.linalg.solve(system, weighted @ self.points)


def graph_curve(cvs: Array, degree: int, anchored: bool = False) -> Array:
    """The paper's relaxed CVS: a polynomial over the CVS's long axis, as a dense polyline."""
    points = evenly_spaced(cvs, CURVE_POINTS)
    centre = points.mean(axis=0)
    axis = np.linalg.svd(points - centre, full_matrices=False)[2][0]
    axis *= 1 if axis @ (points[-1] - points[0]) >= 0 else -1
    x, y = (points - centre) @ axis, (points - centre) @ left_of(axis)
    basis = legendre.legvander(np.interp(x, [x.min(), x.max()], [-1, 1]), degree)
    weights = np.ones(CURVE_POINTS)
    weights[[0, -1]] = np.sqrt(ANCHOR_WEIGHT) if anchored else 1
    heights = _DENSE[:, : degree + 1] @ np.linalg.lstsq(basis * weights[:, None], y * weights, rcond=None)[0]
    return centre + np.linspace(x.min(), x.max(), CURVE_POINTS)[:, None] * axis + heights[:, None] * left_of(axis)


def midline(outline: Outline, cvs: Array, anchored: bool = False) -> Midline:
    """Move the CVS, pass by pass, to the midpoints of its own normal chords.

    The ends go where the curve leads, not where the outline happens to be most curved, unless they are `anchored`.
    """
    points = evenly_spaced(cvs, MIDLINE_CHORDS)
    found = start = _weighted(points, points, outline.distance(points), cvs if anchored else None)
    for _ in range(MIDLINE_PASSES):
        curve = found.curve(MIDLINE_DEGREE)
        previous, points = points, evenly_spaced(curve if anchored else to_outline(curve, outline), MIDLINE_CHORDS)
        if arc_lengths(points)[-1] < COLLAPSED * arc_lengths(cvs)[-1]:
            return start
        across = left_of(unit(np.gradient(points, axis=0)))
        left, right = outline.chords(points, across)
        targets = points + across * (left - right)[:, None] / 2
        found = _weighted(points, targets, (left + right) / 2, cvs if anchored else None)
        if length(points - previous).max() < MIDLINE_TOLERANCE * arc_lengths(points)[-1]:
            break
    return found


def _weighted(points: Array, targets: Array, half_widths: Array, anchors: Array | None) -> Midline:
    total = arc_lengths(points)[-1]
    half_widths = np.maximum(half_widths, 1e-3 * total)
    to_end = (1 - np.abs(_CHORDS_AT)) * total / 2
    closeness = np.minimum(to_end / (END_ZONE * half_widths), 1)
    weights = closeness**2 * (3 - 2 * closeness) + 1e-6
    # The stiffest neighbour rules, so that the tip of a blunt end is as stiff as the end.
    within_reach = np.abs(_CHORDS_AT - _CHORDS_AT[:, None]) * total / 2 < half_widths
    widest = (half_widths * within_reach).max(axis=1)
    if anchors is not None:
        targets = np.concatenate([anchors[:1], targets[1:-1], anchors[-1:]])
        weights[[0, -1]] = ANCHOR_WEIGHT
    return Midline(targets, weights, (STIFFNESS * widest / (total / 2)) ** 4)


def extended(curve: Array) -> Array:
    """The polyline, run on straight beyond both ends at its own spacing."""
    steps = np.arange(1, int(OVERSHOOT * len(curve)) + 1)[:, None] * arc_lengths(curve)[-1] / len(curve)
    before, after = curve[0] + steps * unit(curve[0] - curve[1]), curve[-1] + steps * unit(curve[-1] - curve[-2])
    return np.concatenate([before[::-1], curve, after])


def to_outline(curve: Array, outline: Outline) -> Array:
    """The curve cut back or run on, so that it ends on the outline."""
    coarse = evenly_spaced(curve, MIDLINE_CHORDS)
    inside = np.flatnonzero(outline.contains(coarse[1:-1])) + 1
    if len(inside) < 2:
        return curve
    last = inside[[0, -1]]
    outward = unit(coarse[last + np.array([-1, 1])] - coarse[last])
    ends = coarse[last] + outward * outline.chords(coarse[last], outward)[0][:, None]
    along = arc_lengths(curve)
    start, stop = last * along[-1] / (MIDLINE_CHORDS - 1)
    body = interpolated(np.linspace(start, stop, CURVE_POINTS), along, curve)
    return np.concatenate([ends[:1], body, ends[1:]])
