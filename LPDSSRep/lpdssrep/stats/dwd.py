"""Distance Weighted Discrimination (Marron, Todd and Ahn, 2007), for many orders of the same rows at once.

DWD minimises Σ V(yᵢ(xᵢ·w + b)) over |w| ≤ 1, where V(u) = 1/u, continued along its tangent below u = 1/√C.
V is smooth, so accelerated projected gradient descent needs no cone solver, and all permutations share each
matrix product. Steps are scaled by the data's principal variances. The duality gap says when one is solved.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import squareform

from ..arrays import TINY, Array, dot, length
from .design import Design

# Marron's C, for data whose median distance is one.
PENALTY = 100.0
KNEE = PENALTY**-0.5
GREATEST_CURVATURE = 2 / KNEE**3
# Relative to the objective. It bounds the direction's error to about a thousandth of a radian.
GAP_TOLERANCE = 1e-7
MOST_STEPS = 5000
STEPS_BETWEEN_CHECKS = 5
# Relative to the greatest; smaller principal variances are rounding error.
LEAST_VARIANCE = 1e-12
# Two million distances fix their median well enough.
MOST_ROWS_FOR_MEDIAN = 2000


@dataclass(frozen=True, eq=False)
class Span:
    """Exchangeable rows on their principal axes, `points` (m, rank), in units of their median `distance`."""

    points: Array
    distance: float

    @classmethod
    def of(cls, rows: Array) -> Span:
        wide = rows.shape[1] >= len(rows)
        variances, axes = np.linalg.eigh(rows @ rows.T if wide else rows.T @ rows)
        kept = variances > LEAST_VARIANCE * variances[-1]
        points = axes[:, kept] * np.sqrt(variances[kept]) if wide else rows @ axes[:, kept]
        some = points[:: 1 + len(points) // MOST_ROWS_FOR_MEDIAN]
        norms = dot(some, some)
        squares = squareform(norms[:, None] + norms - 2 * some @ some.T, checks=False)
        distance = float(np.median(np.sqrt(squares[squares > LEAST_VARIANCE * squares.max()])))
        return cls(points / distance, distance)


def dwd_scores(span: Span, design: Design, orders: Array) -> tuple[Array, Array]:
    """Solve one DWD for each of `orders` (k, m) of the rows, against the design's groups.

    Returns
    -------
    scores : (k, n) projections on the unit direction, in the data's units; the second group lies higher
    converged : (k,)
    """
    signs = np.where(design.second, 1.0, -1.0)
    curvatures = GREATEST_CURVATURE * (span.points**2).sum(axis=0)
    scores, converged = np.zeros((len(orders), len(signs))), np.zeros(len(orders), dtype=bool)
    open_rows, problem = np.arange(len(orders)), _Shuffled(span.points, design, orders)
    # Each row is a direction, followed by its intercept.
    current, ahead = np.zeros((2, len(orders), len(curvatures) + 1))
    metric = np.r_[curvatures, GREATEST_CURVATURE * len(signs)]
    age, multipliers = np.zeros((2, len(orders)))
    for step in range(1, MOST_STEPS + 1):
        projections = problem.project(ahead[:, :-1])
        pulls = signs * _slopes(signs * (projections + ahead[:, -1:]))
        target = metric * ahead
        target[:, :-1] += problem.gather(pulls)
        following = np.empty_like(ahead)
        following[:, :-1], multipliers = _into_ball(target[:, :-1], curvatures, multipliers)
        following[:, -1] = (target[:, -1] + pulls.sum(axis=1)) / metric[-1]
        move = following - current
        # Momentum starts again wherever it points uphill.
        age = np.where(dot(metric * (ahead - following), move) > 0, 0, age + 1)
        current, ahead = following, following + (age / (age + 3))[:, None] * move
        if step % STEPS_BETWEEN_CHECKS:
            continue
        projections = problem.project(current[:, :-1])
        scores[open_rows] = projections / np.maximum(length(current[:, :-1]), TINY)[:, None]
        solved = _relative_gap(problem, signs, signs * (projections + current[:, -1:])) < GAP_TOLERANCE
        converged[open_rows] = solved
        if solved.all():
            break
        if solved.any():
            open_rows = open_rows[~solved]
            current, ahead, age, multipliers = (values[~solved] for values in (current, ahead, age, multipliers))
            problem = _Shuffled(span.points, design, orders[open_rows])
    return scores * span.distance, converged


class _Shuffled:
    """Products with the data matrix of each order, which is never formed."""

    def __init__(self, points: Array, design: Design, orders: Array) -> None:
        self._points, self._design = points, design
        starts = orders.shape[1] * np.arange(len(orders))[:, None]
        self._forward = orders + starts
        self._backward = np.empty_like(orders)
        np.put(self._backward, self._forward, np.arange(orders.size))

    def project(self, directions: Array) -> Array:
        return self._design.from_exchangeable((directions @ self._points.T).take(self._forward))

    def gather(self, weights: Array) -> Array:
        return self._design.to_exchangeable(weights).take(self._backward) @ self._points


def _slopes(margins: Array) -> Array:
    """−V′, which at the optimum are the dual variables."""
    return 1 / np.maximum(margins, KNEE) ** 2


def _into_ball(targets: Array, curvatures: Array, multipliers: Array) -> tuple[Array, Array]:
    """w = target / (curvature + λ) with the least λ ≥ 0 that gives |w| ≤ 1, by Newton's method from the last λ."""
    for _ in range(MOST_STEPS):
        stiffness = curvatures + multipliers[:, None]
        directions = targets / stiffness
        norms = length(directions)
        if ((np.abs(norms - 1) < GAP_TOLERANCE) | ((norms < 1) & (multipliers == 0))).all():
            break
        slopes = np.maximum(dot(directions, directions / stiffness), TINY)
        multipliers = np.maximum(multipliers + (norms - 1) * norms**2 / slopes, 0)
    return directions / np.where(multipliers > 0, norms, np.maximum(norms, 1))[:, None], multipliers


def _relative_gap(problem: _Shuffled, signs: Array, margins: Array) -> Array:
    clipped = np.maximum(margins, KNEE)
    primal = (1 / clipped + PENALTY * (clipped - margins)).sum(axis=1)
    # The dual asks that both groups pull equally, so the stronger one is scaled down.
    slopes = _slopes(margins)
    first, second = (slopes @ (signs < 0))[:, None], (slopes @ (signs > 0))[:, None]
    slopes *= np.minimum(first, second) / np.where(signs > 0, second, first)
    dual = 2 * np.sqrt(slopes).sum(axis=1) - length(problem.gather(signs * slopes))
    return 1 - dual / primal
