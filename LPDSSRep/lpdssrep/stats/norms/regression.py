"""A linear model of the controls, which judges each of them as it would a newcomer: without them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ...arrays import Array, dot

# In mm, or as a ratio. Less than this is the rounding of coordinates, not anatomy.
LEAST_DEVIATION = 1e-6


@dataclass(frozen=True, eq=False)
class Norm:
    """`coefficients` (terms, values) give what is expected, and `deviations` (values,) the spread about it."""

    coefficients: Array
    deviations: Array


class Regression:
    """Of the controls' `design` (people, terms), which has full rank and includes the constant."""

    def __init__(self, design: Array) -> None:
        self._design = design
        self.inverse_gram: Array = np.linalg.inv(design.T @ design)
        self.leverages: Array = dot(design @ self.inverse_gram, design)
        self.freedom = design.shape[0] - design.shape[1]

    def norm(self, values: Array) -> Norm:
        deviations = np.sqrt((self.residuals(values) ** 2).sum(axis=0) / self.freedom)
        return Norm(self._coefficients(values), np.maximum(deviations, LEAST_DEVIATION))

    def residuals(self, values: Array) -> Array:
        return values - self._design @ self._coefficients(values)

    def errors(self, values: Array) -> Array:
        """How far the model of the others misses each person, scaled to the spread of people themselves."""
        return self.residuals(values) / np.sqrt(1 - self.leverages)[:, None]

    def left_out_t(self, values: Array) -> Array:
        """Each person's t against the others, with one degree of freedom less than a newcomer's."""
        errors = self.errors(values)
        variances = ((self.residuals(values) ** 2).sum(axis=0) - errors**2) / (self.freedom - 1)
        return errors / np.sqrt(np.maximum(variances, LEAST_DEVIATION**2))

    def _coefficients(self, values: Array) -> Array:
        return self.inverse_gram @ (self._design.T @ values)


def z_of(t: Array, freedom: int) -> Array:
    """The normal deviate that is as rare."""
    return np.sign(t) * stats.norm.isf(np.maximum(stats.t.sf(np.abs(t), freedom), 1e-300))
