"""The smooth deformation that lays the template's surface on a subject's.

It is the most probable one under a Gaussian process, given that closest points lie on each other's tangent planes.
Surfaces say nothing about sliding along them, so points slide as little as they must.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Array, dot, length, transformed, unit
from .cloud import Cloud, within_reach
from .pose import NORMAL_LEVER

# The process is a sum of Gaussians: (width, standard deviation), in sizes of the object (15 mm for a hippocampus).
SCALES = ((1.2, 0.1), (0.3, 0.05))
MODES = 100
# How far the surfaces may stay apart, in sizes of the object, in each step: stiff at first, so that nothing folds.
TOLERANCES = np.geomspace(0.12, 0.015, 6)
# The surface counts as this many independent measurements.
MEASUREMENTS = 60
# Costs beside that of leaving the surface: of sliding away from the closest point, which draws the template into a
# long tail; and of sliding at all, which keeps a rater's small errors from moving the sections.
SLIDING, HOLDING = 0.02, 0.15
UPPER = np.triu_indices(3)


class Deformations:
    """The smoothest ways in which one template can deform. Making them is the costly part, so it is done once."""

    def __init__(self, template: Cloud) -> None:
        self.template = template
        self._knots = template.points[::2]
        variances, vectors = eigh(self._kernel(self._knots))
        self._to_modes = vectors[:, -MODES:] / np.sqrt(variances[-MODES:])
        self._at_points = self.modes(template.points)
        tangential = np.eye(3) - template.normals[:, :, None] * template.normals[:, None]
        self._holding = HOLDING * template.weights * tangential[:, UPPER[0], UPPER[1]].T

    def modes(self, points: Array) -> Array:
        """(n, modes): millimetres moved by one standard deviation of each mode."""
        return self._kernel(points) @ self._to_modes

    def onto(self, subject: Cloud, similarity: Array) -> list[Warp]:
        """The warps of all steps, from the stiffest to the closest."""
        template, target, modes = self.template, subject.moved(np.linalg.inv(similarity)), self._at_points
        lever, count = NORMAL_LEVER * template.size, len(template.points)
        theirs = np.c_[target.points, lever * target.normals]
        tree, weights = cKDTree(theirs), np.r_[template.weights, target.weights] / 2
        moved, warps = template.points, []
        for tolerance in TOLERANCES:
            ours = np.c_[moved, lever * template.normals]
            own = np.r_[np.arange(count), cKDTree(ours).query(theirs)[1]]
            other = np.r_[tree.query(ours)[1], np.arange(len(theirs))]
            normals = unit(template.normals[own] + target.normals[other])
            trust = weights * within_reach(length(target.points[other] - moved[own]) / template.size)
            metrics = (normals[:, :, None] * normals[:, None] + SLIDING * np.eye(3)) * trust[:, None, None]
            pulls = dot(metrics, (target.points[other] - template.points[own])[:, None])
            summed = np.stack([np.bincount(own, c, count) for c in np.c_[metrics[:, UPPER[0], UPPER[1]], pulls].T])
            summed[:6] += self._holding
            blocks = np.zeros((3, modes.shape[1], 3, modes.shape[1]))
            for i, j, metric in zip(*UPPER, summed):
                blocks[i, :, j] = (modes.T * metric) @ modes
            system = blocks.reshape(3 * modes.shape[1], -1)
            system[np.diag_indices(len(system))] += (tolerance * template.size) ** 2 / MEASUREMENTS
            coefficients = cho_solve(cho_factor(system), (summed[6:] @ modes).ravel()).reshape(3, -1).T
            moved = template.points + modes @ coefficients
            warps.append(Warp(self, coefficients, similarity))
        return warps

    def _kernel(self, points: Array) -> Array:
        squares, size = cdist(points, self._knots, "sqeuclidean"), self.template.size
        return np.sum([(sd * size) ** 2 * np.exp(-squares / (2 * (w * size) ** 2)) for w, sd in SCALES], axis=0)


@dataclass(frozen=True, eq=False)
class Warp:
    """From the template's coordinates to the subject's: a deformation, and then the pose."""

    deformations: Deformations
    coefficients: Array
    similarity: Array

    def deformed(self, points: Array) -> Array:
        return points + (self.deformations.modes(points.reshape(-1, 3)) @ self.coefficients).reshape(points.shape)

    def __call__(self, points: Array) -> Array:
        return transformed(self.similarity, self.deformed(points))
