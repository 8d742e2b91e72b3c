"""Hotelling's T² and Student's t at equal covariates, for many features at once, by formula or by permutation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, stdtr, stdtrit

from ..arrays import TINY, Array, unit
from .catalogue import STILL
from .design import Design
from .diproperm import TIE
from .inference.contrast import CONFIDENCE
from .spheres import scatter

# A direction that moves along an arc seems to vary across it too, by a little and far from normally.
LEAST_RELATIVE_SPREAD = 0.02
PERMUTATIONS_AT_ONCE = 1000


@dataclass(frozen=True)
class ScalarTest:
    """A t-test. `means` are the two groups' at the average covariates; `low` and `high` bound their difference."""

    means: tuple[float, float]
    low: float
    high: float
    t: float
    freedom: int
    p: float

    @property
    def difference(self) -> float:
        return self.means[1] - self.means[0]


def t_test(values: Array, design: Design) -> ScalarTest:
    first, difference, error = (float(column[0]) for column in estimates(values[:, None], design))
    # Values that are all equal differ only by rounding.
    t = difference / max(error, 1e-9 * float(np.abs(values).max()), TINY)
    margin = confidence_margin(design) * error
    p = float(2 * stdtr(design.freedom, -abs(t)))
    return ScalarTest((first, first + difference), difference - margin, difference + margin, t, design.freedom, p)


def estimates(values: Array, design: Design) -> tuple[Array, Array, Array]:
    """For each column of `values`: the first group's mean, the difference, and its standard error."""
    difference = design.difference(values)
    errors = design.residuals(values - np.outer(design.second, difference))
    standard_error = np.sqrt((errors**2).sum(axis=0) / design.freedom * (design.contrast @ design.contrast))
    return values.mean(axis=0) - design.second.mean() * difference, difference, standard_error


def confidence_margin(design: Design) -> float:
    """Half the confidence interval, in standard errors."""
    return float(stdtrit(design.freedom, (1 + CONFIDENCE) / 2))


class Hotelling:
    """T² of each feature in `coordinates` (subjects, features, d), in the dimensions where the feature varies.

    Attributes
    ----------
    dimensions : (features,) how many those are. A feature with none has p = 1.
    explained : (features,) the share of variance that the group explains: T² / (T² + degrees of freedom)
    """

    def __init__(self, coordinates: Array, design: Design) -> None:
        residuals = design.residuals(coordinates)
        squares, axes = np.linalg.eigh(scatter(residuals))
        varies = (squares > len(residuals) * STILL**2) & (squares > LEAST_RELATIVE_SPREAD**2 * squares[:, -1:])
        principal = (residuals.transpose(1, 0, 2) @ axes).transpose(0, 2, 1)
        # No permutation changes the total scatter, so whitening once turns each T² into a sum of squares.
        self._whitened = design.to_exchangeable(principal[varies] / np.sqrt(squares[varies])[:, None])
        self._group = unit(design.to_exchangeable(design.contrast))
        self._design = design
        self.dimensions = varies.sum(axis=1)
        self.explained = self._explained(self._group[None])[0]

    def p(self) -> Array:
        """Exact for normal errors with one covariance in both groups."""
        used = np.maximum(self.dimensions, 1)
        return betainc((self._design.freedom + 1 - used) / 2, used / 2, np.clip(1 - self.explained, 1e-15, 1))

    def permutation_p(self, permutations: int, seed: int) -> Array:
        rng, reached = np.random.default_rng(seed), np.ones(len(self.explained))
        for done in range(0, permutations, PERMUTATIONS_AT_ONCE):
            orders = self._design.shuffles(min(PERMUTATIONS_AT_ONCE, permutations - done), rng)
            reached += (self._explained(self._group[orders]) >= self.explained * (1 - TIE)).sum(axis=0)
        return reached / (permutations + 1)

    def _explained(self, groups: Array) -> Array:
        explained, varies = np.zeros((len(groups), len(self.dimensions))), self.dimensions > 0
        if varies.any():
            starts = (np.cumsum(self.dimensions) - self.dimensions)[varies]
            explained[:, varies] = np.add.reduceat((groups @ self._whitened.T) ** 2, starts, axis=1)
        return explained
