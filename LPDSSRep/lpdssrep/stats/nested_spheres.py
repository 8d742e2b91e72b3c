"""Principal Nested Spheres (Jung, Dryden and Marron, 2012), for many features at once.

Arrays are (subjects, features, coordinates). Each level fits a subsphere, keeps the signed distances to it
as one score, and carries the projected points to the next level, down to a circle and its mean.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Array, dot, length, unit
from .spheres import exp_map, mean_direction, scatter

GAUSS_NEWTON_STEPS = 8
# A round cluster is best fitted by a tiny circle about its middle, whose radius is 1.9 times the scatter about it.
# Angles round such a circle are noise, so a small sphere must be clearly wider than that.
LEAST_RADIUS_IN_SCATTERS = 4.0
# Radians. A great sphere that fits this closely is exact.
EXACT_FIT = 1e-7


@dataclass(frozen=True, eq=False)
class NestedSpheres:
    """`axes` (features, d + 1) and `radii` (features,) of each level's subsphere, and the last circle's mean."""

    axes: tuple[Array, ...]
    radii: tuple[Array, ...]
    mean: Array

    def scores(self, points: Array) -> Array:
        """(subjects, features, d) arcs on the original sphere, the main component first."""
        scores, scale = [], np.ones(points.shape[1])
        for axis, radius in zip(self.axes, self.radii):
            scores.append(scale * (_arcs(points, axis)[0] - radius))
            points, scale = _projected(points, axis), scale * np.sin(radius)
        sines = self.mean[:, 0] * points[..., 1] - self.mean[:, 1] * points[..., 0]
        scores.append(scale * np.arctan2(sines, dot(points, self.mean)))
        return np.stack(scores[::-1], axis=-1)


def nested_spheres(points: Array) -> NestedSpheres:
    axes, radii = [], []
    while points.shape[-1] > 2:
        axis, radius = _best_subsphere(points)
        axes.append(axis)
        radii.append(radius)
        points = _projected(points, axis)
    return NestedSpheres(tuple(axes), tuple(radii), mean_direction(points))


def _best_subsphere(points: Array) -> tuple[Array, Array]:
    """The great sphere, unless a small one is better by the Bayesian information criterion."""
    count = len(points)
    great_axis, great_radius, great_error = _subsphere(points, great=True)
    small_axis, small_radius, small_error = _subsphere(points, great=False)
    small = (
        (small_error**2 * count ** (1 / count) < great_error**2)
        & (np.sin(small_radius) > LEAST_RADIUS_IN_SCATTERS * np.maximum(small_error, EXACT_FIT))
        & (great_error > EXACT_FIT)
    )
    return np.where(small[:, None], small_axis, great_axis), np.where(small, small_radius, great_radius)


def _subsphere(points: Array, great: bool) -> tuple[Array, Array, Array]:
    """Axis, radius and root-mean-square distance of the least-squares subsphere, starting from the best plane."""
    axis = np.linalg.eigh(scatter(points if great else points - points.mean(axis=0)))[1][..., 0]
    for step in range(GAUSS_NEWTON_STEPS + 1):
        arcs, towards = _arcs(points, axis)
        radius = np.full(len(axis), np.pi / 2) if great else arcs.mean(axis=0)
        if step < GAUSS_NEWTON_STEPS:
            slopes = towards if great else towards - towards.mean(axis=0)
            pull = np.einsum("nf,nfi->fi", arcs - radius, slopes)
            inverse = np.linalg.pinv(scatter(slopes), 1e-12, hermitian=True)
            axis = exp_map(axis, np.einsum("fij,fj->fi", inverse, pull))
    return axis, radius, np.sqrt(((arcs - radius) ** 2).mean(axis=0))


def _arcs(points: Array, axis: Array) -> tuple[Array, Array]:
    """Each point's angle from the axis, and the unit tangent at the axis that points to it."""
    cosines = dot(points, axis)
    across = points - cosines[..., None] * axis
    return np.arctan2(length(across), cosines), unit(across)


def _projected(points: Array, axis: Array) -> Array:
    """Points moved onto the subsphere, written on a unit sphere of one dimension less."""
    mirror = axis.copy()
    mirror[:, -1] += np.where(axis[:, -1] < 0, -1, 1)
    reflected = points - (2 * dot(points, mirror) / np.maximum(dot(mirror, mirror), TINY))[..., None] * mirror
    return unit(reflected[..., :-1])
